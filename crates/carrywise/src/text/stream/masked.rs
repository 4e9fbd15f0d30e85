//! Masks a file, piece by piece.

use std::io::Write;

use super::files::{PIECE_BYTES, Vector, result_dtype};
use crate::cipher::Mask;
use crate::error::{ensure, zeros};
use crate::kernel::{Cursor, Op};
use crate::text::decode::numeral::write_digits;
use crate::text::decode::rows::Rows;
use crate::text::readers::npy::{Npy, tuple, write_header};
use crate::text::{Format, Source, parse_vector};
use crate::{Digit, Error, Result, Twisted};

struct Job<'a> {
    mask: &'a Mask,
    op: Op,
    offset: u64,
    out: &'a mut dyn Write,
}

/// Writes the masked content of `source`, in the same format, in memory that does not grow with it.
///
/// [`Format::Raw`] masks bytes, and `offset` counts bytes. The others mask rows of digits, and it
/// counts rows. A line of text has a row's digits in cells, or its value. Up to base 10, a value
/// without a prefix is written with m digits of that base.
///
/// # Errors
///
/// As [`Mask::mask`] and [`Mask::mask_digits`], and for a file that cannot be read. Part of the result
/// may have been written by then.
pub fn mask_file(
    mask: &Mask,
    source: Source,
    format: Format,
    offset: u64,
    mut out: impl Write,
) -> Result<()> {
    Job { mask, op: Op::Add, offset, out: &mut out }.run(source, format)
}

/// Undoes [`mask_file`], and fails as it does.
pub fn unmask_file(
    mask: &Mask,
    source: Source,
    format: Format,
    offset: u64,
    mut out: impl Write,
) -> Result<()> {
    Job { mask, op: Op::Sub, offset, out: &mut out }.run(source, format)
}

/// Up to base 10, a run of digits without a prefix is in the operation's own base.
fn vector(rows: &Rows, operation: &Twisted) -> Result<Vector> {
    let cell = rows.cell(0);
    if rows.len() > 1 || operation.base() > 10 || !cell.bytes().all(|c| c.is_ascii_digit()) {
        return Vector::read(rows, operation);
    }
    let (value, form) =
        rows.parse(0, |cell| parse_vector(&format!("{}#{cell}", operation.base()), operation))?;
    Ok(Vector::Value(value, form.without_prefix()))
}

impl Job<'_> {
    fn run(self, source: Source, format: Format) -> Result<()> {
        if format == Format::Raw {
            return self.raw(source);
        }
        match format.separator()? {
            Some(separator) => self.text(Rows::new(source)?, separator),
            None => self.npy(Npy::open(source)?),
        }
    }

    fn raw(self, mut source: Source) -> Result<()> {
        let adder = self.mask.adder_at(self.offset)?;
        adder.check_whole_vectors(source.remaining().unwrap_or(0))?;
        let mut piece = zeros(PIECE_BYTES.next_multiple_of(adder.grain()))?;
        let mut at = Cursor { position: self.offset, carry: false };
        loop {
            let len = source.fill(&mut piece)?;
            if len < piece.len() {
                adder.check_whole_vectors(source.position())?;
            }
            at = self.mask.stream(self.op, &mut piece[..len], at)?;
            self.out.write_all(&piece[..len])?;
            if len < piece.len() {
                return Ok(());
            }
        }
    }

    fn text(self, mut rows: Rows, separator: char) -> Result<()> {
        let (operation, mut width, mut row) = (self.mask.operation(), None, self.offset);
        while rows.next_data()? {
            rows.check_width(&mut width)?;
            let (mut digits, form) = match vector(&rows, operation)? {
                Vector::Digits(digits) => (digits, None),
                Vector::Value(value, form) => {
                    (operation.to_digits(&value)?, Some(form.padded(operation)))
                }
            };
            self.mask.rows(self.op, &mut digits, row)?;
            let mut line = String::new();
            match form {
                Some(form) => line = form.format(&operation.from_digits(&digits)?, operation)?,
                None => write_digits(&mut line, &digits, separator),
            }
            writeln!(self.out, "{line}")?;
            row += 1;
        }
        Ok(())
    }

    fn npy(self, npy: Npy) -> Result<()> {
        let (operation, shape) = (self.mask.operation(), &npy.header.shape);
        let (name, length) = (npy.source.name(), operation.length());
        ensure!(
            shape.last() == Some(&length.into()),
            Mismatch,
            "{name} has shape {}, but digit rows need a last axis of {length}",
            tuple(shape)
        );
        let dtype =
            result_dtype(npy.header.dtype, npy.header.dtype, (operation.base() - 1).ilog2() + 1);
        write_header(self.out, dtype, shape)?;
        match dtype.size {
            1 => self.elements::<u8>(npy),
            2 => self.elements::<u16>(npy),
            4 => self.elements::<u32>(npy),
            _ => self.elements::<u64>(npy),
        }
    }

    fn elements<D: Digit>(self, mut npy: Npy) -> Result<()> {
        let (base, length) =
            (self.mask.operation().base(), self.mask.operation().length() as usize);
        let refuse = |digit: i128| {
            Error::out_of_range(format!("digit {digit}"), format!("is not from 0 to {}", base - 1))
        };
        let (total, step) = (npy.header.len, PIECE_BYTES.next_multiple_of(length));
        let mut piece = zeros::<D>(total.min(step as u64) as usize)?;
        for done in (0..total).step_by(step) {
            let piece = &mut piece[..(total - done).min(step as u64) as usize];
            npy.read_words(piece, D::truncate((base - 1).into()), refuse)?;
            self.mask.rows(self.op, piece, self.offset.saturating_add(done / length as u64))?;
            self.out.write_all(bytemuck::cast_slice(piece))?;
        }
        Ok(())
    }
}
