//! The characters of a small law, a whole one at a time.
//!
//! An index is the sum, without carries, of its lower and its upper digits. So a character is the
//! outer product of its values on those two, which is cheaper than a transform of a unit vector.

use crate::Law;
use crate::fourier::{Complex, root};
use crate::simd::level::dispatch;

pub(super) struct Characters {
    base: usize,
    /// The powers of a root of unity whose order is the group's exponent.
    roots: Vec<Complex<f64>>,
    /// For each block, the positions of its digits, and its modulus's share of that exponent.
    blocks: Vec<(Vec<usize>, usize)>,
    length: usize,
}

impl Characters {
    /// For at most 2^16 vectors.
    pub(super) fn new(law: &Law) -> Self {
        let (shape, base) = (&law.shape, law.base() as usize);
        let exponent = base.pow(shape.widest());
        let blocks = shape.blocks().map(|block| {
            (
                block.range().map(|i| shape.position(i) as usize).collect(),
                exponent / base.pow(block.width),
            )
        });
        let roots = (0..exponent).map(|turns| root(turns as u128, exponent as u128)).collect();
        Self { base, roots, blocks: blocks.collect(), length: law.length() as usize }
    }

    /// Fills each row with the character of its index.
    pub(super) fn fill<'a>(&self, rows: impl Iterator<Item = (u16, &'a mut [Complex<f64>])>) {
        let (base, exponent) = (self.base as u32, self.roots.len() as u32);
        let (mut turns, mut halves) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (index, row) in rows {
            // How far a 1 at each position turns the character, and the digits of the index.
            let (mut steps, mut digits) = ([0; 16], [0; 16]);
            digits[..self.length].iter_mut().fold(u32::from(index), |rest, digit| {
                *digit = rest % base;
                rest / base
            });
            for (positions, share) in &self.blocks {
                let value =
                    positions.iter().rfold(0, |value, &position| value * base + digits[position]);
                positions.iter().fold(value * *share as u32, |step, &position| {
                    steps[position] = step;
                    step * base % exponent
                });
            }
            let (lower, upper) = steps[..self.length].split_at(self.length.div_ceil(2));
            for (half, steps) in halves.iter_mut().zip([lower, upper]) {
                turns.clear();
                turns.push(0);
                for step in steps {
                    for earlier in 0..turns.len() * (self.base - 1) {
                        let sum: u32 = turns[earlier] + step;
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
