//! Reads a whole file as words.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::Stored;
use crate::bases::Bases;
use crate::error::{brief, ensure, error, reserve, zeros};
use crate::plan::constants::largest_value;
use crate::plan::shape::Shape;
use crate::text::decode::rows::Rows;
use crate::text::decode::vector::suggest_signed;
use crate::text::readers::batch::Batch;
use crate::text::readers::npy::{Dtype, Npy, negative_word, tuple};
use crate::text::readers::vectors::{Vector, Vectors};
use crate::text::stream::arithmetic::PIECE_BYTES;
use crate::text::stream::text::BATCH;
use crate::text::{Format, Layout, Source, parse_integer};
use crate::{Error, Result};

/// A block's bases, and the number of its values.
type Block<'a> = (&'a Bases, i128);

fn grow(words: &mut Vec<u64>, count: usize) -> Result<&mut [u64]> {
    reserve(words, count)?;
    let start = words.len();
    words.resize(start + count, 0);
    Ok(&mut words[start..])
}

impl Stored<'_> {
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

    /// The words, and their signed dtype if they were read as its bits.
    pub(in crate::text::stream) fn read(
        &self,
        source: Source,
    ) -> Result<(Vec<u64>, Option<Dtype>)> {
        let mut dtype = None;
        let words = match (self.format, self.layout) {
            (Format::Raw, _) => match self.options.row_length {
                Some(length) => self.read_padded_rows(source, length),
                None => self.read_bits(source),
            },
            (Format::Text | Format::TabbedText, Layout::Blocks) => self.read_block_rows(source),
            (Format::Text | Format::TabbedText, _) => self.read_lines(source),
            _ => {
                let mut npy = Npy::open(source)?;
                if self.options.is_signed && !self.has_rows() {
                    dtype = npy.read_as_bits(self.operation);
                }
                self.read_array(npy)
            }
        }?;
        Ok((words, dtype))
    }

    fn read_padded_rows(&self, mut source: Source, length: usize) -> Result<Vec<u64>> {
        let needed = self.bytes_for(length);
        // A row that is longer than the file needs no room, as it will be refused.
        let row = needed.min(u128::from(source.remaining().unwrap_or(u64::MAX)) + 1);
        let row = row.min(isize::MAX as u128) as usize;
        let converter = self.operation.converter(self.layout, Layout::Words)?;
        let (mut words, mut piece) = (Vec::new(), zeros(PIECE_BYTES.next_multiple_of(row))?);
        loop {
            let len = source.fill(&mut piece)?;
            let (rows, rest) = ((len as u128 / needed) as usize, len as u128 % needed);
            if rest > 0 {
                let error = error!(
                    Mismatch,
                    "row {} is too short: {length} vectors need {needed} bytes, but it has {rest}",
                    words.len() / length + rows
                );
                return Err(error.within(source.name()));
            }
            if rows == 0 {
                return Ok(words);
            }
            converter.convert_rows(&piece[..len], grow(&mut words, rows * length)?, rows)?;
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
        file.is_signed = Some(self.options.is_signed);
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

    fn blocks(&self) -> Vec<Block<'_>> {
        let blocks = self.operation.shape.blocks();
        blocks.map(|block| (block.bases, i128::from(largest_value(block)) + 1)).collect()
    }

    /// The value from 0 up that a block's cell stands for. Each cell is checked as it is read, since
    /// only then is its place known.
    fn residue(&self, value: i128, block: Block<'_>) -> Result<u64> {
        let (_, size) = block;
        let lowest = if self.options.is_signed { -(size / 2) } else { 0 };
        match value {
            _ if !(lowest..lowest + size).contains(&value) => self.outlier(value.into(), block),
            ..0 => Ok((value + size) as u64),
            _ => Ok(value as u64),
        }
    }

    /// As `residue`, for a value outside the block's range.
    fn outlier(&self, value: BigInt, (bases, size): Block<'_>) -> Result<u64> {
        if self.options.wraps {
            return Ok((value % size).to_i128().unwrap_or(0).rem_euclid(size) as u64);
        }
        Err(match value < BigInt::ZERO && !self.options.is_signed {
            true => suggest_signed(Error::out_of_range(
                format!("value {}", brief(value)),
                "is negative".into(),
            )),
            false => Shape::block_error(&value, bases, self.options.is_signed),
        })
    }

    fn block_in_cell(&self, cell: &str, block: Block<'_>) -> Result<u64> {
        if let Ok(value) = cell.parse::<i64>() {
            return self.residue(value.into(), block);
        }
        ensure!(!cell.is_empty(), Syntax, "a number is missing");
        let value = parse_integer(cell)?;
        value
            .to_i128()
            .map_or_else(|| self.outlier(value, block), |value| self.residue(value, block))
    }

    fn read_block_rows(&self, source: Source) -> Result<Vec<u64>> {
        let (blocks, mut rows) = (self.blocks(), Rows::new(source)?);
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
            for (index, &block) in blocks.iter().enumerate() {
                values.push(rows.parse(index, |cell| self.block_in_cell(cell, block))?);
            }
        }
    }

    fn read_array(&self, mut npy: Npy) -> Result<Vec<u64>> {
        let (shape, width) = (&npy.header.shape, self.width as u64);
        // The blocks of a law that has only one need no axis.
        let is_flat = !self.has_rows() || (self.layout, width) == (Layout::Blocks, 1);
        ensure!(
            is_flat || shape.last() == Some(&width),
            Mismatch,
            "{} has shape {}, but rows need a last axis of {width}",
            npy.source.name(),
            tuple(shape)
        );
        let refuse = |value: i128| {
            if value < 0 && !self.has_rows() {
                return negative_word(value, self.options.is_signed);
            }
            let complaint = if value < 0 { "is negative" } else { "has more than 64 bits" };
            Error::out_of_range(format!("value {value}"), complaint.into())
        };
        let (mut words, mut piece, mut done) = (Vec::new(), zeros(BATCH * self.width)?, 0);
        let blocks = self.blocks();
        while done < npy.header.len {
            let len = (npy.header.len - done).min(piece.len() as u64) as usize;
            if self.layout == Layout::Blocks {
                let mut index = self.width - 1;
                npy.read_with(&mut piece[..len], |element| {
                    index = if index + 1 == self.width { 0 } else { index + 1 };
                    self.residue(element.integer()?, blocks[index])
                })?;
            } else {
                npy.read_words(&mut piece[..len], u64::MAX, refuse)?;
            }
            self.to_words(&piece[..len], grow(&mut words, len / self.width)?).map_err(|error| {
                let element = done + error.index().unwrap_or(0) as u64;
                npy.locate(error, element)
            })?;
            done += len as u64;
        }
        Ok(words)
    }
}
