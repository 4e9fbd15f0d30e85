//! The paper's maps dig and int, in bulk.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::bulk::changed;
use super::plan::{self, Layout};
use super::shape::Shape;
use crate::Result;
use crate::error::ensure;
use crate::kernel::{by_size, by_word, gather_bits, spread_bits, with_scratch};

/// Words at a time, so that their rows stay in the first-level cache.
const TILE: usize = 512;

/// A slice of unsigned integers, with the bytes in each.
pub(super) struct Integers<S>(S, usize);

pub(super) fn integers<T: Pod>(slice: &[T]) -> Integers<&[u8]> {
    Integers(cast_slice(slice), size_of::<T>())
}

pub(super) fn integers_mut<T: Pod>(slice: &mut [T]) -> Integers<&mut [u8]> {
    Integers(cast_slice_mut(slice), size_of::<T>())
}

impl Shape {
    fn check_rows(&self, words: Integers<usize>, rows: Integers<usize>) -> Result<()> {
        self.check_word_bits(8 * words.1 as u32)?;
        self.check_digit_bits(8 * rows.1 as u32)?;
        let (words, digits, length) = (words.0 / words.1, rows.0 / rows.1, self.length as usize);
        ensure!(
            words.checked_mul(length) == Some(digits),
            Mismatch,
            "{words} words do not go with {digits} digits in rows of {length}"
        );
        Ok(())
    }

    pub(super) fn to_digit_rows(
        &self,
        words: Integers<&[u8]>,
        rows: Integers<&mut [u8]>,
    ) -> Result<()> {
        let (Integers(words, word), Integers(rows, digit)) = (words, rows);
        self.check_rows(Integers(words.len(), word), Integers(rows.len(), digit))?;
        self.check_limit(Layout::Words, self.limit(Layout::Words, word)?, words, 0)?;
        let length = self.length as usize;
        if (self.base, digit) == (2, 1) && word <= 8 {
            spread_bits(words, word, length, rows);
            return Ok(());
        }
        if word > 8 {
            let base = u128::from(self.base);
            by_size!(digit, D => for (&word, row) in cast_slice::<_, u128>(words).iter().zip(cast_slice_mut::<_, D>(rows).chunks_mut(length)) {
                row.iter_mut().fold(word, |rest, digit| {
                    *digit = (rest % base) as D;
                    rest / base
                });
            });
            return Ok(());
        }
        let parts = plan::parts(self, (0..self.length).map(|_| 1), word);
        with_scratch(TILE * word, |[column]| {
            for (words, rows) in
                words.chunks(TILE * word).zip(rows.chunks_mut(TILE * length * digit))
            {
                let column = &mut column[..words.len()];
                for (position, part) in parts.iter().enumerate() {
                    part.map(words, column).ok_or_else(changed)?;
                    by_size!(word, T => by_size!(digit, D => {
                        let rows = cast_slice_mut::<_, D>(rows).chunks_exact_mut(length);
                        rows.zip(cast_slice::<_, T>(column)).for_each(|(row, &value)| row[position] = value as D);
                    }));
                }
            }
            Ok(())
        })
    }

    pub(super) fn join_digit_rows(
        &self,
        rows: Integers<&[u8]>,
        words: Integers<&mut [u8]>,
    ) -> Result<()> {
        let (Integers(words, word), Integers(rows, digit)) = (words, rows);
        self.check_rows(Integers(words.len(), word), Integers(rows.len(), digit))?;
        let length = self.length as usize;
        if (self.base, digit) == (2, 1) && word <= 8 && gather_bits(rows, length, word, words) {
            return Ok(());
        }
        self.check_limit(Layout::Digits, self.limit(Layout::Digits, digit)?, rows, 0)?;
        by_word!(word, T => by_size!(digit, D => {
            let rows = cast_slice::<_, D>(rows).chunks_exact(length);
            for (word, row) in cast_slice_mut::<_, T>(words).iter_mut().zip(rows) {
                let append = |higher: T, &digit: &D| higher.wrapping_mul(self.base as T).wrapping_add(digit as T);
                *word = row.iter().rfold(0, append);
            }
        }));
        Ok(())
    }
}
