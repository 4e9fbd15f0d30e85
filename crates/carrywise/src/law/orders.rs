//! The orders of many words.

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::bulk::check_output;
use super::{Law, Word};
use crate::Result;
use crate::error::ensure;
use crate::number::show;
use crate::progress::Meter;

/// Words whose blocks are held at a time.
const TILE: usize = 1024;

impl Law {
    /// The [`order`](Self::order) of each word.
    ///
    /// ```
    /// let mut orders = [0u8; 3];
    /// "10:2+1".parse::<carrywise::Law>()?.orders(&[0u16, 25, 225], &mut orders)?;
    /// assert_eq!(orders, [1, 4, 20]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the lengths differ, a word is not below b^m, `T` cannot hold every vector, or `O` cannot
    /// hold the largest order, which is the least common multiple of the blocks' moduli.
    pub fn orders<T: Word, O: Word>(&self, words: &[T], orders: &mut [O]) -> Result<()> {
        let (shape, meter) = (&self.shape, Meter::start(words.len() as u64));
        check_output(words.len(), orders.len())?;
        self.words()?.check(words)?;
        let exponent = shape.exponent();
        ensure!(
            exponent.bits() <= O::BITS.into(),
            Overflow,
            "u{} cannot hold the largest order, {}",
            O::BITS,
            show(&exponent)
        );
        let exponent = exponent.to_u128().unwrap_or(0);
        if exponent > 1 << 64 {
            return words.iter().zip(orders).try_for_each(|(&word, order)| {
                *order = O::from_low_bits(self.order(word.into())?.to_u128().unwrap_or(0));
                meter.advance(1)
            });
        }
        // Times these, each block is a residue modulo the exponent, with the order that it had.
        let lifts = Vec::from_iter(shape.blocks().map(|block| {
            block.bases.largest().map_or(0, |largest| (exponent / (largest + 1)) as u64)
        }));
        let mut rows = vec![0u64; words.len().min(TILE) * lifts.len()];
        for (words, orders) in words.chunks(TILE).zip(orders.chunks_mut(TILE)) {
            meter.advance(words.len() as u64)?;
            let rows = &mut rows[..words.len() * lifts.len()];
            self.to_block_rows(words, rows)?;
            for (row, order) in rows.chunks(lifts.len()).zip(orders) {
                let lifted = row.iter().zip(&lifts).map(|(value, lift)| value * lift);
                *order = O::from_low_bits(common_order(lifted, exponent));
            }
        }
        Ok(())
    }
}

/// The least k for which k times each residue is 0, modulo a number of at most 2^64.
fn common_order(residues: impl Iterator<Item = u64>, modulus: u128) -> u128 {
    if modulus.is_power_of_two() {
        return modulus
            >> residues.fold(modulus, |all, residue| all | u128::from(residue)).trailing_zeros();
    }
    let common = residues
        .fold(modulus as u64, |common, residue| if common == 1 { 1 } else { common.gcd(&residue) });
    (modulus as u64 / common).into()
}
