//! The header of a `.npy` file, versions 1 to 3.

use std::fmt;
use std::io::Write;

use crate::Result;
use crate::error::{brief, ensure, error};
use crate::text::Source;

pub(in crate::text) const MAGIC: &[u8] = b"\x93NUMPY";
/// Far more than the 64 axes that NumPy allows can fill.
const MAX_HEADER: u32 = 1 << 20;

/// What else `numpy.dtype` takes for each type, and writers other than NumPy use. C's types have
/// their sizes on 64-bit Unix; a file with others fails the check of its length.
const NAMES: [(&str, &str); 18] = [
    ("b1", "? bool bool_ bool8"),
    ("u1", "B uint8 ubyte"),
    ("u2", "H uint16 ushort"),
    ("u4", "I uint32 uintc"),
    ("u8", "L Q N P uint64 uint ulong ulonglong uintp"),
    ("i1", "b int8 byte"),
    ("i2", "h int16 short"),
    ("i4", "i int32 intc"),
    ("i8", "l q n p int64 int int_ long longlong intp"),
    ("f2", "e float16 half"),
    ("f4", "f float32 single"),
    ("f8", "d float64 float double"),
    ("f12", "float96"),
    ("f16", "g float128 longdouble"),
    ("c8", "F complex64 csingle"),
    ("c16", "D complex128 complex cdouble"),
    ("c24", "complex192"),
    ("c32", "G complex256 clongdouble"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::text) enum Class {
    Bool,
    Unsigned,
    Signed,
    Float,
    Complex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::text) struct Dtype {
    pub(in crate::text) class: Class,
    /// In bytes.
    pub(in crate::text) size: usize,
    pub(in crate::text) big_endian: bool,
}

impl Dtype {
    pub(in crate::text) const fn native(class: Class, size: usize) -> Self {
        Self { class, size, big_endian: cfg!(target_endian = "big") }
    }

    /// The bytes of an element, or of each half of a complex one.
    pub(super) fn part_size(self) -> usize {
        if self.class == Class::Complex { self.size / 2 } else { self.size }
    }

    fn parse(descr: &str) -> Option<Self> {
        let rest = descr.trim_start_matches(['<', '>', '|', '=']);
        let named = NAMES.iter().find(|(_, names)| names.split(' ').any(|name| name == rest));
        let rest = named.map_or(rest, |(code, _)| code);
        let (class, size) = match (rest.get(..1)?, rest[1..].parse().ok()?) {
            ("b", 1) => (Class::Bool, 1),
            ("u", size @ (1 | 2 | 4 | 8)) => (Class::Unsigned, size),
            ("i", size @ (1 | 2 | 4 | 8)) => (Class::Signed, size),
            ("f", size @ (2 | 4 | 8 | 12 | 16)) => (Class::Float, size),
            ("c", size @ (8 | 16 | 24 | 32)) => (Class::Complex, size),
            _ => return None,
        };
        let native = Self::native(class, size);
        Some(if descr.starts_with(['<', '>']) && size > 1 {
            Self { big_endian: descr.starts_with('>'), ..native }
        } else {
            native
        })
    }
}

impl fmt::Display for Dtype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let order = if self.size == 1 {
            '|'
        } else if self.big_endian {
            '>'
        } else {
            '<'
        };
        write!(f, "{order}{}{}", ['b', 'u', 'i', 'f', 'c'][self.class as usize], self.size)
    }
}

/// Writes a shape or an index as Python writes a tuple.
pub(in crate::text) fn tuple(items: &[u64]) -> String {
    let items: Vec<_> = items.iter().map(u64::to_string).collect();
    format!("({}{})", items.join(", "), if items.len() == 1 { "," } else { "" })
}

pub(in crate::text) struct Header {
    pub(in crate::text) dtype: Dtype,
    pub(in crate::text) shape: Vec<u64>,
    pub(super) fortran: bool,
    /// The number of elements. Their bytes can be counted in a `u64`.
    pub(in crate::text) len: u64,
}

impl Header {
    pub(super) fn read(source: &mut Source) -> Result<Self> {
        ensure!(
            source.peek()?.starts_with(MAGIC),
            Syntax,
            "this is no .npy file: it does not start with \\x93NUMPY"
        );
        let mut take = |len: usize| {
            let mut bytes = vec![0; len];
            ensure!(
                source.fill(&mut bytes)? == len,
                Syntax,
                "the file is truncated: it ends inside its header"
            );
            Ok(bytes)
        };
        let version = take(8)?[6];
        ensure!(
            (1..=3).contains(&version),
            Syntax,
            ".npy version {version} is unknown: versions 1 to 3 can be read"
        );
        let len = take(if version == 1 { 2 } else { 4 })?
            .iter()
            .rfold(0, |len, &byte| len << 8 | u32::from(byte));
        ensure!(
            len <= MAX_HEADER,
            Limit,
            "a header of {len} bytes is past the limit of {MAX_HEADER}"
        );
        Self::parse(&String::from_utf8_lossy(&take(len as usize)?))
    }

    fn parse(text: &str) -> Result<Self> {
        let text = text.replace('"', "'").replace(char::is_whitespace, "");
        let value = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest);
        let between = |key, open, close| Some(value(key)?.strip_prefix(open)?.split_once(close)?.0);
        let damaged =
            |key: &str| error!(Syntax, "the header is damaged: it has no readable `{key}`");
        ensure!(
            !value("descr").is_some_and(|rest| rest.starts_with('[')),
            Invalid,
            "it holds records: save a plain array of numbers"
        );
        let descr = between("descr", '\'', '\'').ok_or_else(|| damaged("descr"))?;
        ensure!(
            !matches!(descr, "|O" | "O" | "object"),
            Invalid,
            "its dtype is Python objects, which pandas gives to integers with a missing value: fill or drop those, and save a plain array"
        );
        let dtype = Dtype::parse(descr).ok_or_else(|| {
            error!(
                Invalid,
                "dtype `{}` cannot be read: save booleans, integers, floats or complex numbers",
                brief(descr)
            )
        })?;
        let order = value("fortran_order")
            .filter(|rest| rest.starts_with("True") || rest.starts_with("False"));
        let fortran = order.ok_or_else(|| damaged("fortran_order"))?.starts_with("True");
        // Python 2 wrote long integers with an L.
        let axes = between("shape", '(', ')').map(|axes| {
            axes.split_terminator(',').map(|axis| axis.trim_end_matches('L').parse().ok())
        });
        let shape: Vec<u64> = axes.and_then(Iterator::collect).ok_or_else(|| damaged("shape"))?;
        ensure!(shape.len() <= 64, Limit, "{} axes are past the limit of 64", shape.len());
        let bytes =
            shape.iter().try_fold(dtype.size as u64, |bytes, &axis| bytes.checked_mul(axis.max(1)));
        ensure!(
            bytes.is_some_and(|bytes| bytes < 1 << 62),
            Limit,
            "the header claims the impossible shape {}",
            brief(tuple(&shape))
        );
        let fortran = fortran && shape.iter().filter(|&&axis| axis > 1).count() > 1;
        Ok(Self { dtype, len: shape.iter().product(), shape, fortran })
    }
}

/// Starts a file whose elements follow in C order.
pub(in crate::text) fn write_header(
    out: &mut dyn Write,
    dtype: Dtype,
    shape: &[u64],
) -> Result<()> {
    let text =
        format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {}, }}", tuple(shape));
    let len = (text.len() + 11).next_multiple_of(64) - 10;
    out.write_all(&[MAGIC, &[1, 0], &(len as u16).to_le_bytes()].concat())?;
    Ok(writeln!(out, "{text:0$}", len - 1)?)
}
