//! The paper's maps dig and int, in bulk.

use super::shape::Shape;
use super::{Adder, Digit, Word};
use crate::Result;
use crate::error::ensure;

impl Shape {
    fn check_rows<T: Word, D: Digit>(&self, words: &[T], rows: &[D]) -> Result<()> {
        self.check_word_bits(T::BITS)?;
        self.check_digit_bits(D::BITS)?;
        let (words, digits, length) = (words.len(), rows.len(), self.length as usize);
        ensure!(
            words.checked_mul(length) == Some(digits),
            Mismatch,
            "{words} words do not go with {digits} digits in rows of {length}"
        );
        Ok(())
    }

    pub(super) fn to_digit_rows<T: Word, D: Digit>(
        &self,
        words: &[T],
        rows: &mut [D],
    ) -> Result<()> {
        self.check_rows(words, rows)?;
        Adder::<T>::words(self)?.check(words)?;
        let (base, bits) = (u128::from(self.base), self.digit_bits());
        for (&word, row) in words.iter().zip(rows.chunks_exact_mut(self.length as usize)) {
            let mut rest: u128 = word.into();
            for digit in row {
                let higher = bits.map_or_else(|| rest / base, |bits| rest >> bits);
                (*digit, rest) = (D::truncate(rest - higher * base), higher);
            }
        }
        Ok(())
    }

    pub(super) fn join_digit_rows<T: Word, D: Digit>(
        &self,
        rows: &[D],
        words: &mut [T],
    ) -> Result<()> {
        self.check_rows(words, rows)?;
        Adder::<D>::digits(self)?.check(rows)?;
        for (word, row) in words.iter_mut().zip(rows.chunks_exact(self.length as usize)) {
            let append =
                |higher, &digit: &D| higher * u128::from(self.base) + Into::<u128>::into(digit);
            *word = T::truncate(row.iter().rfold(0, append));
        }
        Ok(())
    }
}
