//! Masks a file, piece by piece.

use std::io::Write;

use super::arithmetic::PIECE_BYTES;
use super::arrays::result_dtype;
use super::text::Settings;
use crate::cipher::Mask;
use crate::error::{ensure, zeros};
use crate::kernel::{Cursor, Op};
use crate::text::decode::numeral::write_digits;
use crate::text::readers::npy::{Npy, tuple, write_header};
use crate::text::readers::vectors::{Vector, Vectors};
use crate::text::{Source, parse_vector};
use crate::{Digit, Error, Result, Twisted};

#[derive(Debug)]
pub(super) struct Masking<'a> {
    pub(super) mask: &'a Mask,
    pub(super) op: Op,
    pub(super) offset: u64,
}

/// Up to base 10, a run of digits without a prefix is in the operation's own base.
fn vector(file: &mut Vectors<'_>, operation: &Twisted) -> Result<Vector> {
    let rows = &file.rows;
    let is_run = |&index: &usize| rows.cell(index).bytes().all(|c| c.is_ascii_digit());
    let Some(index) =
        file.value_cell().filter(is_run).filter(|_| (2..=10).contains(&operation.base()))
    else {
        return file.read();
    };
    let (value, form) =
        rows.parse(index, |cell| parse_vector(&format!("{}#{cell}", operation.base()), operation))?;
    Ok(Vector::Value(value, form.without_prefix()))
}

impl Masking<'_> {
    pub(super) fn raw(self, mut source: Source, out: &mut dyn Write) -> Result<()> {
        let adder = self.mask.adder_at(self.offset)?;
        adder.check_whole_vectors(source.remaining().unwrap_or(0))?;
        let mut piece = zeros(PIECE_BYTES.next_multiple_of(adder.grain(self.op)?))?;
        let mut at = Cursor { position: self.offset, carry: false };
        loop {
            let len = source.fill(&mut piece)?;
            if len < piece.len() {
                adder.check_whole_vectors(source.position())?;
            }
            at = self.mask.stream(self.op, &mut piece[..len], at)?;
            out.write_all(&piece[..len])?;
            if len < piece.len() {
                return Ok(());
            }
        }
    }

    pub(super) fn text(
        self,
        source: Source,
        settings: Settings<'_>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let (operation, mut row) = (self.mask.operation(), self.offset);
        let mut file = Vectors::open(source, operation, settings.layout)?;
        if let Some(column) = settings.column {
            Vectors::choose(&mut [&mut file], column)?;
        }
        while file.advance()? {
            let (mut digits, form) = match vector(&mut file, operation)? {
                Vector::Digits(digits) => (digits, None),
                Vector::Value(value, form) => {
                    (operation.to_digits(&value)?, Some(form.padded(operation)))
                }
            };
            self.mask.rows(self.op, &mut digits, row)?;
            let mut line = String::new();
            match form {
                Some(form) => line = form.format(&operation.from_digits(&digits)?, operation)?,
                None => write_digits(&mut line, &digits, settings.separator),
            }
            writeln!(out, "{line}")?;
            row += 1;
        }
        Ok(())
    }

    pub(super) fn npy(self, source: Source, out: &mut dyn Write) -> Result<()> {
        let npy = Npy::open(source)?;
        let (operation, shape) = (self.mask.operation(), &npy.header.shape);
        let (name, length) = (npy.source.name(), operation.length());
        ensure!(
            shape.last() == Some(&length.into()),
            Mismatch,
            "{name} has shape {}, but digit rows need a last axis of {length}",
            tuple(shape)
        );
        let dtype = result_dtype(npy.header.dtype, npy.header.dtype, operation.shape.code_bits());
        write_header(out, dtype, shape)?;
        match dtype.size {
            1 => self.elements::<u8>(npy, out),
            2 => self.elements::<u16>(npy, out),
            4 => self.elements::<u32>(npy, out),
            _ => self.elements::<u64>(npy, out),
        }
    }

    fn elements<D: Digit>(self, mut npy: Npy, out: &mut dyn Write) -> Result<()> {
        let shape = &self.mask.operation().shape;
        let (base, length) = (shape.bases.greatest(), shape.length as usize);
        let refuse = |digit: i128| {
            let complaint = match shape.is_mixed() {
                true if digit < 0 => "is negative".into(),
                true => "is not below any of the bases".into(),
                false => format!("is not from 0 to {}", base - 1),
            };
            Error::out_of_range(format!("digit {digit}"), complaint)
        };
        let (total, step) = (npy.header.len, PIECE_BYTES.next_multiple_of(length));
        let mut piece = zeros::<D>(total.min(step as u64) as usize)?;
        for done in (0..total).step_by(step) {
            let piece = &mut piece[..(total - done).min(step as u64) as usize];
            // Where digits have ranges of their own, the mask checks and names them.
            let largest = if shape.is_mixed() { u64::MAX } else { base - 1 };
            npy.read_words(piece, D::from_low_bits(largest.into()), refuse)?;
            let masked =
                self.mask.rows(self.op, piece, self.offset.saturating_add(done / length as u64));
            masked.map_err(|error| match error.index() {
                Some(index) => npy.locate(error, done + index as u64),
                None => error,
            })?;
            out.write_all(bytemuck::cast_slice(piece))?;
        }
        Ok(())
    }
}
