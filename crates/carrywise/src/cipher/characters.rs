//! The characters of a small law, a whole one at a time.
//!
//! An index is the sum, without carries, of its lower and its upper digits. So a character is the
//! outer product of its values on those two, which is cheaper than a transform of a unit vector.

use crate::Law;
use crate::fourier::{Complex, root};
use crate::plan::constants::largest_value;
use crate::simd::level::dispatch;

pub(super) struct Characters {
    /// The base of each digit.
    bases: Vec<u32>,
    /// The powers of a root of unity whose order is the group's exponent.
    roots: Vec<Complex<f64>>,
    /// For each block, the positions of its digits, and its modulus's share of that exponent.
    blocks: Vec<(Vec<usize>, usize)>,
}

impl Characters {
    /// For at most 2^16 vectors.
    pub(super) fn new(law: &Law) -> Self {
        let shape = &law.shape;
        let exponent = usize::try_from(shape.exponent()).expect("the law is small");
        let blocks = shape.blocks().map(|block| {
            (
                block.range().map(|i| shape.position(i) as usize).collect(),
                exponent / (largest_value(block) as usize + 1),
            )
        });
        let roots = (0..exponent).map(|turns| root(turns as u128, exponent as u128)).collect();
        Self {
            bases: law.bases().map(|base| base as u32).collect(),
            roots,
            blocks: blocks.collect(),
        }
    }

    /// Fills each row with the character of its index.
    pub(super) fn fill<'a>(&self, rows: impl Iterator<Item = (u16, &'a mut [Complex<f64>])>) {
        let (bases, exponent) = (&self.bases, self.roots.len() as u32);
        let (mut turns, mut halves) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (index, row) in rows {
            // How far a 1 at each position turns the character, and the digits of the index.
            let (mut steps, mut digits) = ([0; 16], [0; 16]);
            digits.iter_mut().zip(bases).fold(u32::from(index), |rest, (digit, base)| {
                *digit = rest % base;
                rest / base
            });
            for (positions, share) in &self.blocks {
                let value = positions
                    .iter()
                    .rfold(0, |value, &position| value * bases[position] + digits[position]);
                positions.iter().fold(value * *share as u32, |step, &position| {
                    steps[position] = step;
                    step * bases[position] % exponent
                });
            }
            let middle = bases.len().div_ceil(2);
            for (half, positions) in halves.iter_mut().zip([0..middle, middle..bases.len()]) {
                turns.clear();
                turns.push(0);
                for position in positions {
                    for earlier in 0..turns.len() * (bases[position] as usize - 1) {
                        let sum: u32 = turns[earlier] + steps[position];
                        turns.push(sum.min(sum.wrapping_sub(exponent)));
                    }
                }
                half.clear();
                half.extend(turns.iter().map(|&turns| self.roots[turns as usize]));
            }
            let [lower, upper] = &halves;
            dispatch!(_simd => for (part, factor) in row.chunks_exact_mut(lower.len()).zip(upper) {
                for (value, lower) in part.iter_mut().zip(lower) {
                    *value = lower * factor;
                }
            });
        }
    }
}
