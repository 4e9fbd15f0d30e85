//! Reads `.npy` files as a stream of elements in C order.
//!
//! Nothing is allocated on the word of a header: a file may claim any size.

mod element;
mod header;
mod long_double;

pub(in crate::text) use element::Element;
pub(in crate::text) use header::{Class, Dtype, Header, MAGIC, tuple, write_header};

use self::long_double::LongDouble;
use crate::error::error;
use crate::text::Source;
use crate::text::decode::vector::suggest_signed;
use crate::{Error, Result, Twisted, Word};

/// The most bytes of a Fortran-order array that are turned over at once.
const SLAB: u64 = 8 << 20;

/// The refusal of a word that is negative, in a job that reads blocks as signed or could.
pub(in crate::text) fn negative_word(value: i128, is_signed: bool) -> Error {
    let error = Error::out_of_range(format!("value {value}"), "is negative".into());
    let rule = ": words may be negative only in a dtype exactly as wide as a binary law";
    if is_signed { error.advise(rule.into()) } else { suggest_signed(error) }
}

pub(in crate::text) struct Npy {
    pub(in crate::text) source: Source,
    pub(in crate::text) header: Header,
    data_start: u64,
    /// Elements handed out.
    done: u64,
    /// For Fortran order: the coming elements in C order, of which `slab_used` bytes are handed out.
    slab: Vec<u8>,
    slab_used: usize,
    raw: Vec<u8>,
    /// The format of long doubles, once the elements have shown it.
    long_double: Option<LongDouble>,
}

impl Npy {
    pub(in crate::text) fn open(mut source: Source) -> Result<Self> {
        let header = Header::read(&mut source).map_err(|error| error.within(source.name()))?;
        let data_start = source.position();
        if header.fortran {
            source.seek(data_start)?;
        }
        let npy = Self {
            source,
            header,
            data_start,
            done: 0,
            slab: Vec::new(),
            slab_used: 0,
            raw: Vec::new(),
            long_double: None,
        };
        match npy.source.remaining() {
            Some(bytes) if bytes != npy.data_bytes() => Err(npy.wrong_size(bytes)),
            _ => Ok(npy),
        }
    }

    /// If the dtype is signed and exactly as wide as a binary law, reads the elements as their bits
    /// from now on, and returns the dtype for a result.
    pub(in crate::text) fn read_as_bits(&mut self, operation: &Twisted) -> Option<Dtype> {
        let Dtype { class, size, .. } = self.header.dtype;
        let is_as_wide =
            operation.shape.is_binary() && operation.word_bits() == Some(8 * size as u32);
        (class == Class::Signed && is_as_wide).then(|| {
            self.header.dtype.class = Class::Unsigned;
            Dtype::native(class, size)
        })
    }

    fn data_bytes(&self) -> u64 {
        self.header.len * self.header.dtype.size as u64
    }

    fn wrong_size(&self, found: u64) -> Error {
        let (needed, shape) = (self.data_bytes(), tuple(&self.header.shape));
        let error = match found < needed {
            true => error!(
                Mismatch,
                "the file is truncated: shape {shape} needs {needed} bytes of data, but there are {found}"
            ),
            false => {
                error!(Mismatch, "more data follows the {needed} bytes that shape {shape} needs")
            }
        };
        error.within(self.source.name())
    }

    /// Gives an error the name of the file and the index of an element, counted in C order.
    pub(in crate::text) fn locate(&self, error: Error, mut element: u64) -> Error {
        let mut index = self.header.shape.clone();
        index
            .iter_mut()
            .rev()
            .for_each(|axis| (element, *axis) = (element / *axis, element % *axis));
        let place = if let [index] = index[..] { index.to_string() } else { tuple(&index) };
        error.at(format_args!("index {place}")).within(self.source.name())
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        let short = self.source.fill(bytes)? < bytes.len();
        if short { Err(self.wrong_size(self.source.position() - self.data_start)) } else { Ok(()) }
    }

    /// Reads the box of elements that comes next in C order: fixed indices on the axes before
    /// `axis`, a range on it, and all on those after. The file is read from front to back.
    fn turn_slab(&mut self, first: u64) -> Result<()> {
        let (shape, size) = (self.header.shape.clone(), self.header.dtype.size as u64);
        let c_stride = |axis: usize| shape[axis + 1..].iter().product::<u64>();
        let file_stride = |axis: usize| shape[..axis].iter().product::<u64>() * size;
        let index = |axis: usize| first / c_stride(axis) % shape[axis];
        let axis = (0..shape.len()).find(|&axis| c_stride(axis) * size <= SLAB).unwrap_or(0);
        let (inner, step) = (c_stride(axis), file_stride(axis));
        let count =
            (shape[axis] - index(axis)).min(SLAB / (inner * size)).min((SLAB / step).max(1));
        let corner =
            self.data_start + (0..=axis).map(|axis| index(axis) * file_stride(axis)).sum::<u64>();
        let mut span = vec![0; ((count - 1) * step + size) as usize];
        self.slab.resize((count * inner * size) as usize, 0);
        for column in 0..inner {
            let (_, place) = (axis + 1..shape.len()).fold((column, 0), |(rest, place), axis| {
                (rest / shape[axis], place * shape[axis] + rest % shape[axis])
            });
            self.source.seek(corner + column * step * shape[axis])?;
            self.fill(&mut span)?;
            let targets = self.slab[(place * size) as usize..].chunks_mut((inner * size) as usize);
            for (target, element) in targets.zip(span.chunks(step as usize)) {
                target.iter_mut().zip(&element[..size as usize]).for_each(|(to, from)| *to = *from);
            }
        }
        self.slab_used = 0;
        Ok(())
    }

    /// The bytes of the next elements, as the file has them.
    fn read_bytes(&mut self, bytes: &mut [u8]) -> Result<()> {
        let size = self.header.dtype.size;
        let mut filled =
            if self.header.fortran { 0 } else { self.fill(bytes).map(|()| bytes.len())? };
        while filled < bytes.len() {
            if self.slab_used == self.slab.len() {
                self.turn_slab(self.done + (filled / size) as u64)?;
            }
            let count = (bytes.len() - filled).min(self.slab.len() - self.slab_used);
            bytes[filled..][..count].copy_from_slice(&self.slab[self.slab_used..][..count]);
            (filled, self.slab_used) = (filled + count, self.slab_used + count);
        }
        self.done += (bytes.len() / size) as u64;
        if self.done == self.header.len && !self.header.fortran && self.source.fill(&mut [0])? > 0 {
            return Err(self.wrong_size(u64::MAX));
        }
        Ok(())
    }

    fn long_double(&mut self, raw: &[u8]) -> LongDouble {
        let dtype = self.header.dtype;
        if self.long_double.is_none() && dtype.part_size() == 16 {
            let parts = raw.chunks(16).map(|part| long_double::bits(part, dtype.big_endian));
            self.long_double = LongDouble::of(parts);
            if self.long_double == Some(LongDouble::Binary128) {
                self.source.note("read its long doubles as IEEE binary128, not as x87's 80 bits");
            }
        }
        self.long_double.unwrap_or_default()
    }

    /// Fills `out` with the next elements, each passed through `convert`.
    pub(in crate::text) fn read_with<T>(
        &mut self,
        out: &mut [T],
        mut convert: impl FnMut(Element) -> Result<T>,
    ) -> Result<()> {
        let (dtype, first, mut raw) = (self.header.dtype, self.done, std::mem::take(&mut self.raw));
        raw.resize(out.len() * dtype.size, 0);
        self.read_bytes(&mut raw)?;
        let long_double = (dtype.part_size() > 8).then(|| self.long_double(&raw));
        for (i, (out, bytes)) in out.iter_mut().zip(raw.chunks_exact(dtype.size)).enumerate() {
            let element = match long_double {
                Some(format) => Element::decode_long(bytes, dtype, format),
                None => Element::decode(bytes, dtype),
            };
            *out = convert(element).map_err(|error| self.locate(error, first + i as u64))?;
        }
        self.raw = raw;
        Ok(())
    }

    /// Visits all elements. An error gets the element's place.
    #[cfg(feature = "fourier")]
    pub(in crate::text) fn for_each(
        &mut self,
        mut visit: impl FnMut(Element) -> Result<()>,
    ) -> Result<()> {
        while self.done < self.header.len {
            let count = (self.header.len - self.done).min(4096) as usize;
            self.read_with(&mut [(); 4096][..count], &mut visit)?;
        }
        Ok(())
    }

    /// Fills `out` with the next elements, which must be integers from 0 to `largest`.
    pub(in crate::text) fn read_words<T: Word>(
        &mut self,
        out: &mut [T],
        largest: T,
        refuse: impl Fn(i128) -> Error,
    ) -> Result<()> {
        let check = |element: Element| {
            let value = element.integer()?;
            let fits = u128::try_from(value).ok().filter(|&value| value <= largest.into());
            fits.map(T::from_low_bits).ok_or_else(|| refuse(value))
        };
        let (dtype, first) = (self.header.dtype, self.done);
        let signed = dtype == Dtype::native(Class::Signed, size_of::<T>())
            && largest.into() >> (T::BITS - 1) == 0;
        if !signed && dtype != Dtype::native(Class::Unsigned, size_of::<T>()) {
            return self.read_with(out, check);
        }
        self.read_bytes(bytemuck::cast_slice_mut(out))?;
        if out.iter().fold(largest, |top, &word| top.max(word)) > largest {
            for (i, word) in (first..).zip(out) {
                check(Element::decode(bytemuck::bytes_of(word), dtype))
                    .map_err(|error| self.locate(error, i))?;
            }
        }
        Ok(())
    }
}
