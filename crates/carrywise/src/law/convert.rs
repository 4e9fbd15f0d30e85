//! Conversions in bulk between words and their digits (the paper's maps dig and int), their blocks,
//! packed words, and streams of bits.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::bulk::{changed, check_output};
use crate::Result;
use crate::error::ensure;
use crate::kernel::SharedMap;
use crate::kernel::permute::bit_rows::{gather_bits, spread_bits};
use crate::kernel::radix::scalar::Field;
use crate::kernel::stream::bit_io::{pack_words, unpack_words};
use crate::plan::Layout;
use crate::plan::maps::block_readers;
use crate::plan::recipe::Move;
use crate::plan::scalar::scalar_fields;
use crate::plan::shape::{Shape, largest};
use crate::simd::lanes::{by_size, by_word};
use crate::simd::scratch::with_scratch;

/// Words at a time, so that their rows stay in the first-level cache.
const TILE: usize = 512;

/// A slice of unsigned integers, with the bytes in each.
pub(super) struct Integers<S>(S, usize);

type Source<'a> = Integers<&'a [u8]>;
type Target<'a> = Integers<&'a mut [u8]>;

pub(super) fn integers<T: Pod>(slice: &[T]) -> Source<'_> {
    Integers(cast_slice(slice), size_of::<T>())
}

pub(super) fn integers_mut<T: Pod>(slice: &mut [T]) -> Target<'_> {
    Integers(cast_slice_mut(slice), size_of::<T>())
}

impl<S: AsRef<[u8]>> Integers<S> {
    fn len(&self) -> usize {
        self.0.as_ref().len() / self.1
    }
}

impl Shape {
    fn check_elements(&self, layout: Layout, elements: &Source<'_>) -> Result<()> {
        self.check_limit(layout, self.limit(layout, elements.1)?, elements.0, 0)
    }

    /// `parts` is what a row holds, as messages say it.
    fn check_rows(
        &self,
        words: &Integers<impl AsRef<[u8]>>,
        rows: &Integers<impl AsRef<[u8]>>,
        parts: &str,
    ) -> Result<()> {
        self.check_word_bits(8 * words.1 as u32)?;
        let (bits, widest) = (8 * rows.1 as u32, self.widest());
        if widest == 1 {
            self.check_digit_bits(bits)?;
        }
        ensure!(
            largest(self.base, widest).is_some_and(|largest| largest.ilog2() < bits),
            Overflow,
            "u{bits} cannot hold the values of a block of {widest} digits in base {}",
            self.base
        );
        let (words, count, length) = (words.len(), rows.len(), self.block_count() as usize);
        ensure!(
            words.checked_mul(length) == Some(count),
            Mismatch,
            "{words} words do not go with {count} {parts} in rows of {length}"
        );
        Ok(())
    }

    pub(super) fn to_digit_rows(&self, words: Source<'_>, rows: Target<'_>) -> Result<()> {
        let digits = self.of_digits();
        digits.check_rows(&words, &rows, "digits")?;
        digits.split(words, rows)
    }

    pub(super) fn to_block_rows(&self, words: Source<'_>, rows: Target<'_>) -> Result<()> {
        self.check_rows(&words, &rows, "values")?;
        self.split(words, rows)
    }

    pub(super) fn join_digit_rows(&self, rows: Source<'_>, words: Target<'_>) -> Result<()> {
        let digits = self.of_digits();
        digits.check_rows(&words, &rows, "digits")?;
        digits
            .join(Integers(rows.0, rows.1), words)
            .or_else(|error| self.check_elements(Layout::Digits, &rows).and(Err(error)))
    }

    pub(super) fn join_block_rows(&self, rows: Source<'_>, words: Target<'_>) -> Result<()> {
        self.check_rows(&words, &rows, "values")?;
        self.join(rows, words)
    }

    /// Whether each block is a bit, in a word that vectors can hold.
    fn has_bits_for_bytes(&self, word: usize, part: usize) -> bool {
        (self.base, self.widest(), part) == (2, 1, 1) && word <= 8
    }

    fn sorting(&self, word: usize) -> Option<[SharedMap; 2]> {
        self.order.as_ref().map(|_| Move::for_words(self, word).build(self, word))
    }

    fn word_fields(&self) -> Vec<Field> {
        scalar_fields(self).map_or(Vec::new(), |plan| plan.fields)
    }

    /// Writes the values of each word's blocks.
    fn split(&self, words: Source<'_>, Integers(rows, part): Target<'_>) -> Result<()> {
        self.check_elements(Layout::Words, &words)?;
        let (Integers(words, word), count) = (words, self.block_count() as usize);
        if self.has_bits_for_bytes(word, part) {
            spread_bits(words, word, count, rows);
            return Ok(());
        }
        if word == size_of::<u128>() {
            let fields = self.word_fields();
            let values = cast_slice(words)
                .iter()
                .flat_map(|&word| fields.iter().map(move |field| field.read(word)));
            by_size!(part, D => cast_slice_mut(rows).iter_mut().zip(values).for_each(|(part, value)| *part = value as D));
            return Ok(());
        }
        let (parts, sorting) = (block_readers(self, word), self.sorting(word));
        with_scratch(words.len().min(TILE * word), |[sorted, column]| {
            for (mut words, rows) in
                words.chunks(TILE * word).zip(rows.chunks_mut(TILE * count * part))
            {
                let (sorted, column) = (&mut sorted[..words.len()], &mut column[..words.len()]);
                if let Some([sort, _]) = &sorting {
                    sort.map(words, sorted).map_err(|_| changed())?;
                    words = sorted;
                }
                for (index, kernel) in parts.iter().enumerate() {
                    kernel.map(words, column).map_err(|_| changed())?;
                    by_size!(word, T => by_size!(part, D => {
                        let rows = cast_slice_mut::<_, D>(rows).chunks_exact_mut(count);
                        rows.zip(cast_slice::<_, T>(column)).for_each(|(row, &value)| row[index] = value as D);
                    }));
                }
            }
            Ok(())
        })
    }

    /// Undoes [`Self::split`].
    fn join(
        &self,
        Integers(rows, part): Source<'_>,
        Integers(words, word): Target<'_>,
    ) -> Result<()> {
        let count = self.block_count() as usize;
        if self.has_bits_for_bytes(word, part) && gather_bits(rows, count, word, words) {
            return Ok(());
        }
        let sorting = (word <= 8).then(|| self.sorting(word)).flatten();
        let fields = if word <= 8 { self.unwired().word_fields() } else { self.word_fields() };
        with_scratch(TILE * word, |[sorted]| {
            let tiles = words.chunks_mut(TILE * word).zip(rows.chunks(TILE * count * part));
            for (tile, (words, rows)) in tiles.enumerate() {
                let sorted = &mut sorted[..words.len()];
                sorted.fill(0);
                let fits = fields.iter().enumerate().fold(true, |fits, (index, field)| {
                    let highest = by_word!(word, T => by_size!(part, D => {
                        let (place, mut highest) = (field.stretches[0].0 as T, 0);
                        let rows = cast_slice::<_, D>(rows).chunks_exact(count);
                        for (word, row) in cast_slice_mut::<_, T>(sorted).iter_mut().zip(rows) {
                            highest = row[index].max(highest);
                            *word = word.wrapping_add(match size_of::<T>() {
                                16 => field.write(u128::from(row[index]).min(field.modulus.0)) as T,
                                _ => (row[index] as T).wrapping_mul(place),
                            });
                        }
                        u128::from(highest)
                    }));
                    fits && highest <= field.modulus.0
                });
                if !fits {
                    return Err(self.first_block_error(Integers(rows, part), tile * TILE * count));
                }
                match &sorting {
                    Some([_, unsort]) => unsort.map(sorted, words).map_err(|_| changed())?,
                    None => words.copy_from_slice(sorted),
                }
            }
            Ok(())
        })
    }

    /// `offset` is the number of values before the rows.
    fn first_block_error(&self, Integers(rows, part): Source<'_>, offset: usize) -> crate::Error {
        let values = rows
            .chunks(part)
            .map(|bytes| by_size!(part, D => u128::from(cast_slice::<_, D>(bytes)[0])));
        let mut placed = (offset..).zip(values.zip(self.blocks().cycle()));
        let fault =
            placed.find(|(_, (value, block))| Some(*value) > largest(self.base, block.width));
        fault.map_or_else(changed, |(index, (value, block))| {
            let count = self.block_count() as usize;
            let error = self.block_error(&value.into(), block.width).with_index(index);
            error.at(format_args!("row {}, block {}", index / count, index % count))
        })
    }

    /// From words to packed words or back: `layout` is that of `from`.
    pub(super) fn recode(&self, layout: Layout, from: Source<'_>, to: Target<'_>) -> Result<()> {
        self.limit(Layout::Packed, from.1)?;
        check_output(from.len(), to.len())?;
        self.check_elements(layout, &from)?;
        let [unpack, pack] = Move::Unpacking.build(self, from.1);
        if layout == Layout::Packed { unpack } else { pack }
            .map(from.0, to.0)
            .map_err(|_| changed())
    }

    /// The bits of a vector, and the bytes that so many words need.
    fn stream_size(&self, words: &Integers<impl AsRef<[u8]>>) -> Result<(usize, usize)> {
        let bits = (self.check_binary()? * self.length) as usize;
        self.check_word_bits(8 * words.1 as u32)?;
        Ok((bits, (words.len() * bits).div_ceil(8)))
    }

    pub(super) fn to_bits(&self, words: Source<'_>, bytes: &mut [u8]) -> Result<()> {
        let (bits, needed) = self.stream_size(&words)?;
        check_output(needed, bytes.len())?;
        self.check_elements(Layout::Words, &words)?;
        pack_words(words.0, words.1, bits, bytes);
        Ok(())
    }

    pub(super) fn read_stream(&self, bytes: &[u8], words: Target<'_>) -> Result<()> {
        let ((bits, needed), count, given) = (self.stream_size(&words)?, words.len(), bytes.len());
        ensure!(
            needed <= given,
            Mismatch,
            "{count} vectors of {bits} bits need {needed} bytes, but there are {given}"
        );
        unpack_words(bytes, bits, words.1, words.0);
        Ok(())
    }
}
