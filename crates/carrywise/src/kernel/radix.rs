//! Words in a base that is no power of 2.
//!
//! The plain loop divides each word into its blocks. Vectors cannot divide integers, but words
//! below 2^50 are exact as floats, where a quotient is one multiplication and one rounding.

use fearless_simd::prelude::*;

use super::lanes::{Formula, GROUP, Group, Lane};
use super::{Cursor, Kernel, Operands, Sign};

/// An integer below 2^52, ORed into this float's bits, is added to it.
const INTEGER: f64 = (1u64 << 52) as f64;
/// Adding this to a small float, of either sign, rounds it to an integer.
const ROUNDER: f64 = 1.5 * INTEGER;

pub(crate) struct FloatRadix {
    /// For each cut between blocks, ascending: its place value and the reciprocal.
    cuts: Vec<(f64, f64)>,
    size: u64,
}

impl FloatRadix {
    /// With x < 2^50, the computed (x − (p−1)/2) / p is off by less than 1/(4p), and the true one
    /// is at least 1/(2p) from a half-integer: it rounds to ⌊x/p⌋.
    pub(crate) const MAX_SIZE: u64 = 1 << 50;

    /// `moduli` are the blocks' sizes, least significant first.
    pub(crate) fn new(moduli: impl Iterator<Item = u64>) -> Self {
        let (mut cuts, mut size) = (Vec::new(), 1);
        for modulus in moduli {
            if size > 1 {
                cuts.push((size as f64, 1.0 / size as f64));
            }
            size *= modulus;
        }
        Self { cuts, size }
    }
}

/// The block's sum, at its place value, brought back below the next place value.
#[inline(always)]
fn reduce<S: Simd, const SUB: bool>(x: S::f64s, y: S::f64s, next_place: f64) -> S::f64s {
    if SUB {
        let difference = x - y;
        difference.simd_lt(0.0).select(difference + next_place, difference)
    } else {
        let sum = x + y;
        sum.simd_ge(next_place).select(sum - next_place, sum)
    }
}

#[inline(always)]
fn round_down<S: Simd>(x: S::f64s, place: f64, reciprocal: f64) -> S::f64s {
    ((x - (place - 1.0) / 2.0).mul_add(reciprocal, ROUNDER) - ROUNDER) * place
}

impl Formula<u64> for FloatRadix {
    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        // A word is too large if it, or the largest value minus it, has its top bit set.
        let largest = S::u64s::splat(x[0].token(), self.size - 1);
        let mut signs = largest;
        for i in 0..GROUP {
            signs |= x[i] | y[i] | (largest - x[i]) | (largest - y[i]);
        }
        (signs >> 63).simd_eq(0).all_true()
    }

    #[inline(always)]
    fn apply<S: Simd, const SUB: bool>(
        &self,
        mut x: Group<u64, S>,
        y: Group<u64, S>,
    ) -> Group<u64, S> {
        let zeros = [S::f64s::splat(x[0].token(), 0.0); GROUP];
        let (mut left, mut right, mut sum) = (zeros, zeros, zeros);
        for i in 0..GROUP {
            left[i] = S::f64s::from_bits(x[i] | INTEGER.to_bits()) - INTEGER;
            right[i] = S::f64s::from_bits(y[i] | INTEGER.to_bits()) - INTEGER;
        }
        let mut next_place = self.size as f64;
        for &(place, reciprocal) in self.cuts.iter().rev() {
            for i in 0..GROUP {
                let x_block = round_down::<S>(left[i], place, reciprocal);
                let y_block = round_down::<S>(right[i], place, reciprocal);
                sum[i] += reduce::<S, SUB>(x_block, y_block, next_place);
                left[i] -= x_block;
                right[i] -= y_block;
            }
            next_place = place;
        }
        for i in 0..GROUP {
            let total = sum[i] + reduce::<S, SUB>(left[i], right[i], next_place);
            x[i] = (total + INTEGER).to_bits() ^ INTEGER.to_bits();
        }
        x
    }
}

/// Runs a kernel for `u64` on narrower words, a tile at a time.
pub(crate) struct Widened<K>(pub(crate) K);

impl<T: Lane, K: Kernel<u64>> Kernel<T> for Widened<K> {
    fn run(&self, sign: Sign, mut io: Operands<'_, T>, at: Cursor) -> Result<bool, usize> {
        const TILE: usize = 256;
        let [mut x, mut y] = [[0; TILE]; 2];
        for start in (0..io.len()).step_by(TILE) {
            let tile = io.part(start..io.len().min(start + TILE));
            let (x, y) = (&mut x[..tile.len()], &mut y[..tile.len()]);
            x.iter_mut().zip(tile.left()).for_each(|(wide, &word)| *wide = word.into());
            y.iter_mut().zip(tile.y).for_each(|(wide, &word)| *wide = word.into());
            self.0.run(sign, Operands::in_place(x, y), at).map_err(|_| start)?;
            tile.out.iter_mut().zip(x).for_each(|(word, wide)| *word = T::truncate(*wide));
        }
        Ok(false)
    }
}
