//! A file of vectors in another layout or format. Its vectors are held as words, since a `.npy` file
//! states their number before the first.

use std::io::Write;

use num_traits::ToPrimitive;

use super::arithmetic::PIECE_BYTES;
use super::printing::Printer;
use super::text::BATCH;
use crate::error::{ensure, error, reserve, zeros};
use crate::plan::shape::largest;
use crate::simd::lanes::by_size;
use crate::text::decode::numeral::small;
use crate::text::decode::plain::Spelling;
use crate::text::decode::rows::Rows;
use crate::text::readers::batch::Batch;
use crate::text::readers::npy::{Class, Dtype, Npy, tuple, write_header};
use crate::text::readers::vectors::{Vector, Vectors};
use crate::text::{Format, Layout, Source};
use crate::{Error, Result, Twisted};

/// Rewrites the vectors of `source`, which have at most 64 bits, from one format and layout to
/// another. [`Format::Raw`] is the bits layout, and goes with [`Layout::Bits`] or [`Layout::Words`].
///
/// It holds 8 bytes for each vector. Text gets packed words in hex, and all else in decimal.
///
/// ```
/// use carrywise::text::{Format, Layout, Source, convert_file};
///
/// let (pixels, mut out) = (Source::from_reader("pixels", &b"0x7bff\n"[..]), Vec::new());
/// let [from, to] = [Layout::Words, Layout::Blocks].map(|layout| (Format::Text, layout));
/// convert_file(&"5+6+5".parse()?, pixels, from, to, &mut out)?;
/// assert_eq!(out, b"31,31,15\n");
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For a layout that the operation or the format cannot have, a file that cannot be read, and a value
/// out of range. Nothing has been written by then.
pub fn convert_file(
    operation: &Twisted,
    source: Source,
    from: (Format, Layout),
    to: (Format, Layout),
    mut out: impl Write,
) -> Result<()> {
    let (from, to) = (Stored::new(operation, from)?, Stored::new(operation, to)?);
    to.write(&from.read(source)?, &mut out)
}

struct Stored<'a> {
    operation: &'a Twisted,
    format: Format,
    layout: Layout,
    /// Elements in a vector.
    width: usize,
}

fn grow(words: &mut Vec<u64>, count: usize) -> Result<&mut [u64]> {
    reserve(words, count)?;
    let start = words.len();
    words.resize(start + count, 0);
    Ok(&mut words[start..])
}

impl<'a> Stored<'a> {
    fn new(operation: &'a Twisted, (format, layout): (Format, Layout)) -> Result<Self> {
        let shape = &operation.shape;
        ensure!(
            operation.word_bits().is_some_and(|bits| bits <= 64),
            Limit,
            "{} vectors are past the limit of 64 bits for converting a file",
            shape.describe_size()
        );
        let is_raw_words = (format, layout) == (Format::Raw, Layout::Words);
        let layout = if is_raw_words { Layout::Bits } else { layout };
        format.check_layout(layout)?;
        let width = match layout {
            Layout::Words => 1,
            Layout::Bits | Layout::BitsHighFirst => shape.check_binary().map(|_| 1)?,
            Layout::Packed => shape.packed_limit().map(|_| 1)?,
            Layout::Digits => shape.length,
            Layout::Blocks => shape.block_count(),
        };
        Ok(Self { operation, format, layout, width: width as usize })
    }

    fn has_rows(&self) -> bool {
        matches!(self.layout, Layout::Digits | Layout::Blocks)
    }

    /// An error has the index of its element.
    fn to_words(&self, elements: &[u64], words: &mut [u64]) -> Result<()> {
        match self.layout {
            Layout::Words | Layout::Bits | Layout::BitsHighFirst => {
                words.copy_from_slice(elements);
                self.operation.words()?.check(words)
            }
            Layout::Packed => self.operation.from_packed_words(elements, words),
            Layout::Digits => self.operation.from_digit_rows(elements, words),
            Layout::Blocks => self.operation.from_block_rows(elements, words),
        }
    }

    fn to_elements(&self, words: &[u64]) -> Result<Vec<u64>> {
        let mut elements = zeros(words.len() * self.width)?;
        match self.layout {
            Layout::Words | Layout::Bits | Layout::BitsHighFirst => elements.copy_from_slice(words),
            Layout::Packed => self.operation.to_packed_words(words, &mut elements)?,
            Layout::Digits => self.operation.to_digit_rows(words, &mut elements)?,
            Layout::Blocks => self.operation.to_block_rows(words, &mut elements)?,
        }
        Ok(elements)
    }

    fn read(&self, source: Source) -> Result<Vec<u64>> {
        match (self.format, self.layout) {
            (Format::Raw, _) => self.read_bits(source),
            (Format::Text | Format::TabbedText, Layout::Blocks) => self.read_block_rows(source),
            (Format::Text | Format::TabbedText, _) => self.read_lines(source),
            _ => self.read_array(Npy::open(source)?),
        }
    }

    fn read_bits(&self, mut source: Source) -> Result<Vec<u64>> {
        let bits = self.operation.packed_bits() as usize;
        let (mut words, mut piece) = (Vec::new(), zeros(PIECE_BYTES.next_multiple_of(bits))?);
        loop {
            let len = source.fill(&mut piece)?;
            let converter = self.operation.converter(self.layout, Layout::Words)?;
            converter.convert(&piece[..len], grow(&mut words, 8 * len / bits)?)?;
            let spare = 8 * len % bits;
            if spare >= 8 || spare > 0 && piece[len - 1] & self.layout.bits_after(8 - spare) != 0 {
                source
                    .note(format_args!("skipped its last {spare} bits, which are no whole vector"));
            }
            if len < piece.len() {
                return Ok(words);
            }
        }
    }

    fn read_lines(&self, source: Source) -> Result<Vec<u64>> {
        let mut file = Vectors::open(source, self.operation, Some(self.layout))?;
        let (mut words, mut batch) = (Vec::new(), Batch::default());
        while file.advance()? {
            let value = match file.read()? {
                Vector::Value(value, _) => value,
                Vector::Digits(digits) => self.operation.from_digits(&digits)?,
            };
            grow(&mut words, 1)?[0] = value.to_u64().unwrap_or_default();
            batch.refill(&mut file, BATCH);
            let (count, more) = (batch.len(), grow(&mut words, batch.len())?);
            match self.layout {
                _ if batch.has_digits() => {
                    self.operation.from_digit_rows(batch.take_rows(count), more)?
                }
                Layout::Packed => self.to_words(batch.take_values(count).0, more)?,
                _ => more.copy_from_slice(batch.take_values(count).0),
            }
        }
        Ok(words)
    }

    fn read_block_rows(&self, source: Source) -> Result<Vec<u64>> {
        let (shape, mut rows) = (&self.operation.shape, Rows::new(source)?);
        let (mut words, mut values) = (Vec::new(), Vec::new());
        loop {
            let is_row = rows.next_data()?;
            if !is_row || values.len() >= BATCH {
                self.to_words(&values, grow(&mut words, values.len() / self.width)?)?;
                values.clear();
            }
            if !is_row {
                return Ok(words);
            }
            let (cells, count) = (rows.len(), self.width);
            if cells != count {
                let error = error!(Mismatch, "expected {count} blocks, but found {cells} cells");
                return Err(rows.locate(error));
            }
            for (index, block) in shape.blocks().enumerate() {
                values.push(rows.parse(index, |cell| match small::<u64>(cell)? {
                    value if Some(value.into()) <= largest(shape.base, block.width) => Ok(value),
                    value => Err(shape.block_error(&value.into(), block.width, false)),
                })?);
            }
        }
    }

    fn read_array(&self, mut npy: Npy) -> Result<Vec<u64>> {
        let (shape, width) = (&npy.header.shape, self.width as u64);
        ensure!(
            !self.has_rows() || shape.last() == Some(&width),
            Mismatch,
            "{} has shape {}, but rows need a last axis of {width}",
            npy.source.name(),
            tuple(shape)
        );
        let refuse = |value: i128| {
            let complaint = if value < 0 { "is negative" } else { "has more than 64 bits" };
            Error::out_of_range(format!("value {value}"), complaint.into())
        };
        let (mut words, mut piece, mut done) = (Vec::new(), zeros(BATCH * self.width)?, 0);
        while done < npy.header.len {
            let len = (npy.header.len - done).min(piece.len() as u64) as usize;
            npy.read_words(&mut piece[..len], u64::MAX, refuse)?;
            self.to_words(&piece[..len], grow(&mut words, len / self.width)?).map_err(|error| {
                let element = done + error.index().unwrap_or(0) as u64;
                npy.locate(error, element)
            })?;
            done += len as u64;
        }
        Ok(words)
    }

    fn write(&self, words: &[u64], out: &mut dyn Write) -> Result<()> {
        let (shape, bits) = (&self.operation.shape, self.operation.packed_bits());
        if self.format == Format::Raw {
            return words.chunks(BATCH).try_for_each(|words| {
                let mut bytes = vec![0; (words.len() * bits as usize).div_ceil(8)];
                self.operation.converter(Layout::Words, self.layout)?.convert(words, &mut bytes)?;
                Ok(out.write_all(&bytes)?)
            });
        }
        let mut pieces = words.chunks(BATCH).map(|words| self.to_elements(words));
        if let Some(separator) = self.format.separator()? {
            let spelling = match self.layout {
                Layout::Packed => Spelling { mark: b'x', width: bits.div_ceil(4) as u8 },
                _ => Spelling::default(),
            };
            let (mut printer, spellings) = (Printer::default(), [spelling; BATCH]);
            return pieces.try_for_each(|piece| {
                Ok(out.write_all(match self.has_rows() {
                    true => printer.rows(&piece?, self.width, separator as u8),
                    false => printer.values(&piece?, &spellings),
                })?)
            });
        }
        let top = match self.layout {
            Layout::Words | Layout::Bits | Layout::BitsHighFirst => shape.largest(),
            Layout::Packed => Some((1 << bits) - 1),
            Layout::Digits => largest(shape.base, 1),
            Layout::Blocks => largest(shape.base, shape.widest()),
        };
        let size = (top.map_or(64, |top| top.ilog2() + 1).div_ceil(8) as usize).next_power_of_two();
        let axes = [words.len() as u64, self.width as u64];
        write_header(
            out,
            Dtype::native(Class::Unsigned, size),
            &axes[..1 + usize::from(self.has_rows())],
        )?;
        pieces.try_for_each(|piece| {
            Ok(by_size!(size, T => {
                out.write_all(bytemuck::cast_slice(&Vec::from_iter(piece?.iter().map(|&element| element as T))))
            })?)
        })
    }
}
