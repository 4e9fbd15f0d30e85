//! Writes words as a file.

use std::io::Write;

use bytemuck::{cast_slice, cast_slice_mut};

use super::Stored;
use crate::Result;
use crate::error::{ensure, zeros};
use crate::simd::lanes::by_size;
use crate::text::decode::plain::Spelling;
use crate::text::readers::npy::{Class, Dtype, write_header};
use crate::text::stream::printing::Printer;
use crate::text::stream::text::BATCH;
use crate::text::{Format, Layout};

impl Stored<'_> {
    fn has_signed_blocks(&self) -> bool {
        self.layout == Layout::Blocks && self.options.is_signed
    }

    /// Signed blocks come as their bits.
    fn to_elements(&self, words: &[u64]) -> Result<Vec<u64>> {
        let mut elements = zeros(words.len() * self.width)?;
        match self.layout {
            Layout::Words | Layout::Bits | Layout::BitsHighFirst => elements.copy_from_slice(words),
            Layout::Packed => self.operation.to_packed_words(words, &mut elements)?,
            Layout::Digits => self.operation.to_digit_rows(words, &mut elements)?,
            Layout::Blocks if self.options.is_signed => {
                let converter =
                    self.operation.converter::<u64, i64>(Layout::Words, Layout::Blocks)?;
                converter.convert(words, cast_slice_mut(&mut elements))?
            }
            Layout::Blocks => self.operation.to_block_rows(words, &mut elements)?,
        }
        Ok(elements)
    }

    fn write_bits(&self, words: &[u64], out: &mut dyn Write) -> Result<()> {
        // Without padding, pieces of `BATCH` vectors end on whole bytes.
        let length = self.options.row_length.unwrap_or(BATCH);
        let (whole, rest) = (words.len() / length, words.len() % length);
        ensure!(
            rest == 0 || self.options.row_length.is_none(),
            Mismatch,
            "row {whole} is too short: it has {rest} of {length} vectors"
        );
        let converter = self.operation.converter(Layout::Words, self.layout)?;
        words.chunks(BATCH.next_multiple_of(length)).try_for_each(|words| {
            let rows = words.len().div_ceil(length);
            let mut bytes = zeros::<u8>(rows * self.bytes_for(words.len() / rows) as usize)?;
            converter.convert_rows(words, &mut bytes, rows)?;
            Ok(out.write_all(&bytes)?)
        })
    }

    /// `word_dtype` is a dtype that words are to keep.
    pub(in crate::text::stream) fn write(
        &self,
        words: &[u64],
        word_dtype: Option<Dtype>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let (shape, bits) = (&self.operation.shape, self.operation.packed_bits());
        if self.format == Format::Raw {
            return self.write_bits(words, out);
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
                    true if self.has_signed_blocks() => {
                        printer.signed_rows(cast_slice(&piece?), self.width, separator as u8)
                    }
                    true => printer.rows(&piece?, self.width, separator as u8),
                    false => printer.values(&piece?, &spellings),
                })?)
            });
        }
        let top = match self.layout {
            Layout::Words | Layout::Bits | Layout::BitsHighFirst => shape.largest(),
            Layout::Packed => Some((1 << bits) - 1),
            Layout::Digits => Some((shape.bases.greatest() - 1).into()),
            Layout::Blocks => shape.largest_in_a_block(),
        };
        let size = (top.map_or(64, |top| top.ilog2() + 1).div_ceil(8) as usize).next_power_of_two();
        let class = if self.has_signed_blocks() { Class::Signed } else { Class::Unsigned };
        let dtype = word_dtype.filter(|_| !self.has_rows()).unwrap_or(Dtype::native(class, size));
        let length = self.options.row_length;
        let axes = [
            Some(words.len() / length.unwrap_or(1)),
            length,
            self.has_rows().then_some(self.width),
        ];
        write_header(
            out,
            dtype,
            &Vec::from_iter(axes.into_iter().flatten().map(|axis| axis as u64)),
        )?;
        pieces.try_for_each(|piece| {
            Ok(by_size!(size, T => {
                out.write_all(cast_slice(&Vec::from_iter(piece?.iter().map(|&element| element as T))))
            })?)
        })
    }
}
