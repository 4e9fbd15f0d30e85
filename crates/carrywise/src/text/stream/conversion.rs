//! A file of vectors in another layout or format. Its vectors are held as words, since a `.npy` file
//! states their number before the first.

use std::io::Write;

use super::stored::Stored;
use crate::error::ensure;
use crate::text::{Format, Layout, Source};
use crate::{Result, Twisted};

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
    out: impl Write,
) -> Result<()> {
    FileConversion::new(operation, source, from, to).write(out)
}

/// [`convert_file`] with settings: signed blocks, a header, and padded rows.
///
/// ```
/// use carrywise::text::{FileConversion, Format, Layout, Source};
///
/// let (law, mut out) = ("12".parse()?, Vec::new());
/// let samples = Source::from_reader("samples", &b"head\xab\xc0\x12\x30"[..]);
/// let (from, to) = ((Format::Raw, Layout::BitsHighFirst), (Format::Text, Layout::Blocks));
/// FileConversion::new(&law, samples, from, to).header(4).row_length(1).signed().write(&mut out)?;
/// assert_eq!(out, b"-1348\n291\n");
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is read until `write` is called"]
pub struct FileConversion<'a> {
    operation: &'a Twisted,
    source: Source,
    from: (Format, Layout),
    to: (Format, Layout),
    header: u64,
    options: Options,
}

/// The settings that both sides of a conversion share.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub(super) is_signed: bool,
    pub(super) wraps: bool,
    /// The vectors in each padded row of a raw file.
    pub(super) row_length: Option<usize>,
}

impl<'a> FileConversion<'a> {
    /// Takes what [`convert_file`] takes.
    pub fn new(
        operation: &'a Twisted,
        source: Source,
        from: (Format, Layout),
        to: (Format, Layout),
    ) -> Self {
        Self { operation, source, from, to, header: 0, options: Options::default() }
    }

    /// Reads and writes blocks as [signed](crate::Adder::signed), in `.npy` with a signed dtype. Words
    /// may be negative as for [`FileJob::signed`](crate::text::FileJob::signed).
    pub fn signed(mut self) -> Self {
        self.options.is_signed = true;
        self
    }

    /// Takes the blocks that are read modulo their sizes, so that any integer will do. From another
    /// layout it changes nothing.
    pub fn wrapping(mut self) -> Self {
        self.options.wraps = true;
        self
    }

    /// Skips so many bytes of the raw file that is read. The result does not have them.
    pub fn header(self, bytes: u64) -> Self {
        Self { header: bytes, ..self }
    }

    /// A raw file, read or written, has rows of so many vectors, each padded to whole bytes. A `.npy`
    /// result gets an axis for the rows.
    pub fn row_length(mut self, vectors: usize) -> Self {
        self.options.row_length = Some(vectors);
        self
    }

    /// Does the work.
    ///
    /// # Errors
    ///
    /// As [`convert_file`], and for a header past the end, a last row that is too short, and a header
    /// or rows without a raw file. Nothing has been written by then.
    pub fn write(self, mut out: impl Write) -> Result<()> {
        let Self { operation, mut source, from, to, header, options } = self;
        from.0.check_header(header)?;
        if let Some(length) = options.row_length {
            ensure!(length > 0, Invalid, "a row must have at least 1 vector");
            ensure!(
                [from.0, to.0].contains(&Format::Raw),
                Invalid,
                "only a raw file has padded rows"
            );
        }
        let (from, to) =
            (Stored::new(operation, from, options)?, Stored::new(operation, to, options)?);
        source.pass_header(header, &mut std::io::sink())?;
        let (words, dtype) = from.read(source)?;
        to.write(&words, dtype, &mut out)
    }
}
