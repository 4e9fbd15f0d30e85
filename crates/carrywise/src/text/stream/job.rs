//! A job on files: what to do, to which operands, and how they are stored.

use std::io::Write;

use super::arithmetic::{Arithmetic, Rule};
#[cfg(feature = "cipher")]
use super::masked::Masking;
use super::operand::{Input, no_file};
use super::text::{BATCH, Settings};
use super::{arrays, raw, text};
#[cfg(feature = "cipher")]
use crate::cipher::Mask;
use crate::error::ensure;
use crate::kernel::Op;
use crate::text::{Column, Format, Layout, Source};
use crate::{Result, Twisted};

#[derive(Debug)]
enum Work<'a> {
    Pairs(&'a Twisted, Rule, [Input; 2]),
    #[cfg(feature = "cipher")]
    Mask(Masking<'a>, Source),
}

/// Work on files of vectors, in memory that does not grow with them.
///
/// The result has the format of the operands. In text, each line has the form of its first operand
/// that comes from a file.
///
/// ```
/// use carrywise::{BigUint, Op};
/// use carrywise::text::{FileJob, Source};
///
/// let table = Source::from_reader("table", &b"name,value\nAda,1999\nBob,0042\n"[..]);
/// let (law, mut sums) = ("10:2+2".parse()?, Vec::new());
/// let job = FileJob::apply(&law, Op::Add, table, BigUint::from(1u8));
/// job.column("value".parse()?).write(&mut sums)?;
/// assert_eq!(sums, b"1900\n0043\n");
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is read until `write` is called"]
pub struct FileJob<'a> {
    work: Work<'a>,
    format: Format,
    layout: Option<Layout>,
    column: Option<Column>,
    is_signed: bool,
    header: u64,
}

impl<'a> FileJob<'a> {
    fn new(work: Work<'a>) -> Self {
        Self { work, format: Format::Text, layout: None, column: None, is_signed: false, header: 0 }
    }

    /// `op(x, y)` for each pair of vectors. One side may be a constant.
    pub fn apply(operation: &'a Twisted, op: Op, x: impl Into<Input>, y: impl Into<Input>) -> Self {
        Self::new(Work::Pairs(operation, Rule::Op(op), [x.into(), y.into()]))
    }

    /// The [blend](crate::Adder::lerp) of each pair of vectors, with the weight k of n. One side may
    /// be a constant.
    pub fn lerp(
        operation: &'a Twisted,
        x: impl Into<Input>,
        y: impl Into<Input>,
        k: u16,
        n: u16,
    ) -> Self {
        Self::new(Work::Pairs(operation, Rule::Lerp { k, n }, [x.into(), y.into()]))
    }

    /// The masked content of `source`.
    ///
    /// [`Format::Raw`] masks bytes, and `offset` counts bytes. The others mask rows of digits, and it
    /// counts rows. A line of text has a row's digits in cells, or its value. Up to base 10, a value
    /// without a prefix is written with m digits of that base. Writing also fails as [`Mask::mask`]
    /// and [`Mask::mask_digits`] do.
    #[cfg(feature = "cipher")]
    pub fn mask(mask: &'a Mask, source: Source, offset: u64) -> Self {
        Self::new(Work::Mask(Masking { mask, op: Op::Add, offset }, source))
    }

    /// Undoes [`mask`](Self::mask).
    #[cfg(feature = "cipher")]
    pub fn unmask(mask: &'a Mask, source: Source, offset: u64) -> Self {
        Self::new(Work::Mask(Masking { mask, op: Op::Sub, offset }, source))
    }

    /// The format of the files and of the result. Without this it is [`Format::Text`].
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// What an array or a row of cells holds. Without this, its shape or its header tells.
    /// A raw file holds [`Layout::Bits`], unless this says [`Layout::BitsHighFirst`].
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Reads one column of each table of text. The result has that column alone.
    pub fn column(self, column: Column) -> Self {
        Self { column: Some(column), ..self }
    }

    /// Reads blocks as [signed](crate::Adder::signed). Text may then hold
    /// [negative values](crate::text::parse_signed), though results are written from 0 up. A `.npy`
    /// file whose signed dtype is exactly as wide as a binary law is read as its bits, and the result
    /// keeps that dtype.
    pub fn signed(self) -> Self {
        Self { is_signed: true, ..self }
    }

    /// The vectors of each raw file start after so many bytes. The result starts with the first
    /// file's.
    pub fn header(self, bytes: u64) -> Self {
        Self { header: bytes, ..self }
    }

    /// Does the work.
    ///
    /// # Errors
    ///
    /// For options that do not go with the format, a file that cannot be read, files of unequal
    /// length, a header past the end, and a value or weight out of range.
    /// Part of the result may have been written by then.
    pub fn write(self, mut out: impl Write) -> Result<()> {
        self.write_in_batches(BATCH, &mut out).map(drop)
    }

    /// For this crate's tests, and no part of its interface. Reads up to `batch` lines of text at a
    /// time, or with 0 each on its own, and returns how many went in batches.
    #[doc(hidden)]
    pub fn write_in_batches(self, batch: usize, out: &mut dyn Write) -> Result<u64> {
        let (format, column) = (self.format, self.column.as_ref());
        let layout = self.layout.or(match format {
            Format::NpyWords => Some(Layout::Words),
            Format::NpyDigits => Some(Layout::Digits),
            _ => None,
        });
        let text = format.separator().ok().flatten().map(|separator| Settings {
            layout,
            column,
            separator,
        });
        ensure!(
            column.is_none() || text.is_some(),
            Invalid,
            "only text has columns to choose from"
        );
        layout.map_or(Ok(()), |layout| format.check_layout(layout))?;
        ensure!(layout != Some(Layout::Blocks), Invalid, "rows of blocks can only be converted");
        format.check_header(self.header)?;
        let (is_signed, header) = (self.is_signed, self.header);
        let done = match self.work {
            Work::Pairs(operation, rule, operands) => {
                let is_packed = layout == Some(Layout::Packed);
                let arithmetic = Arithmetic { operation, rule, is_signed, is_packed };
                arithmetic.check()?;
                check_constants(&operands, operation)?;
                match text {
                    Some(settings) => {
                        return text::run(arithmetic, operands, settings, batch, out);
                    }
                    None if format == Format::Raw => {
                        raw::run(arithmetic, operands, layout.unwrap_or(Layout::Bits), header, out)
                    }
                    None => arrays::run(arithmetic, operands, layout, out),
                }
            }
            #[cfg(feature = "cipher")]
            Work::Mask(..) if layout == Some(Layout::Packed) => {
                Err(crate::error::error!(Invalid, "packed words cannot be masked: convert them"))
            }
            #[cfg(feature = "cipher")]
            Work::Mask(..) if is_signed || header > 0 || layout == Some(Layout::BitsHighFirst) => {
                Err(crate::error::error!(
                    Invalid,
                    "masking takes no signed blocks, no header and no other order of bits"
                ))
            }
            #[cfg(feature = "cipher")]
            Work::Mask(masking, source) => match text {
                Some(settings) => masking.text(source, settings, out),
                None if format == Format::Raw => masking.raw(source, out),
                None => {
                    ensure!(
                        self.layout != Some(Layout::Words),
                        Invalid,
                        "only digit rows of .npy can be masked"
                    );
                    masking.npy(source, out)
                }
            },
        };
        done.map(|()| 0)
    }
}

fn check_constants(operands: &[Input; 2], operation: &Twisted) -> Result<()> {
    match operands {
        [Input::Constant(_), Input::Constant(_)] => Err(no_file()),
        [Input::Constant(value), _] | [_, Input::Constant(value)] => {
            operation.shape.check_value(value).map_err(|error| error.within("the constant"))
        }
        _ => Ok(()),
    }
}

/// Writes the sums of the vectors in `x` and `y`, in the same format.
#[deprecated(note = "use `FileJob::apply` with `Op::Add`")]
pub fn add_files(
    operation: &Twisted,
    x: Source,
    y: Source,
    format: Format,
    out: impl Write,
) -> Result<()> {
    FileJob::apply(operation, Op::Add, x, y).format(format).write(out)
}

/// Writes the differences of the vectors in `x` and `y`, in the same format.
#[deprecated(note = "use `FileJob::apply` with `Op::Sub`")]
pub fn sub_files(
    operation: &Twisted,
    x: Source,
    y: Source,
    format: Format,
    out: impl Write,
) -> Result<()> {
    FileJob::apply(operation, Op::Sub, x, y).format(format).write(out)
}

/// Writes the masked content of `source`, in the same format.
#[deprecated(note = "use `FileJob::mask`")]
#[cfg(feature = "cipher")]
pub fn mask_file(
    mask: &Mask,
    source: Source,
    format: Format,
    offset: u64,
    out: impl Write,
) -> Result<()> {
    FileJob::mask(mask, source, offset).format(format).write(out)
}

/// Writes the unmasked content of `source`, in the same format.
#[deprecated(note = "use `FileJob::unmask`")]
#[cfg(feature = "cipher")]
pub fn unmask_file(
    mask: &Mask,
    source: Source,
    format: Format,
    offset: u64,
    out: impl Write,
) -> Result<()> {
    FileJob::unmask(mask, source, offset).format(format).write(out)
}
