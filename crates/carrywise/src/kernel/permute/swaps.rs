//! Any permutation of a word's bits as a Beneš network: at most 2·log₂(bits) − 1 masked swaps.
//!
//! The plain loop moves one bit at a time. Instead, a swap exchanges all bits of a mask with those a
//! fixed distance above them, in six instructions. Distances run from half a word down to 1 and up
//! again, and swaps with an empty mask are left out. Reversing a byte takes three:
//!
//! ```text
//! abcdefgh → efghabcd → ghefcdab → hgfedcba
//! ```

use fearless_simd::prelude::*;

use crate::kernel::formula::MapFormula;
use crate::simd::lanes::{Group, each, spread};

pub(crate) struct Swaps {
    /// Each swaps the bits of the mask with those `distance` above them.
    pub(crate) swaps: Vec<(u32, u64)>,
}

impl Swaps {
    /// Brings bit `sources[i]` to bit `i` in words of `size` bytes. Higher bits stay.
    pub(crate) fn new(sources: &[u32], size: usize) -> Self {
        debug_assert!(sources.len() <= 8 * size);
        let bits = sources.len().next_power_of_two();
        let mut source: Vec<usize> =
            (0..bits).map(|i| sources.get(i).map_or(i, |&bit| bit as usize)).collect();
        let (mut entering, mut leaving) = (Vec::new(), Vec::new());
        for level in (0..bits.ilog2()).rev() {
            let (first, last) = peel(&mut source, 1 << level);
            entering.push((1 << level, spread(first, size)));
            leaving.push((1 << level, spread(last, size)));
        }
        let swaps = entering.into_iter().chain(leaving.into_iter().rev());
        Self { swaps: swaps.filter(|&(_, mask)| mask != 0).collect() }
    }
}

impl MapFormula for Swaps {
    type Lane = u64;

    #[inline(always)]
    fn apply<S: Simd>(&self, mut x: Group<u64, S>) -> Group<u64, S> {
        for &(distance, mask) in &self.swaps {
            let differing = each!(i => ((x[i] >> distance) ^ x[i]) & mask);
            x = each!(i => x[i] ^ differing[i] ^ (differing[i] << distance));
        }
        x
    }
}

/// Chooses the first and the last swap at `distance` so that between them no bit crosses from one
/// half to the other, and leaves in `source` the permutation between them.
fn peel(source: &mut [usize], distance: usize) -> (u64, u64) {
    let mut target = vec![0; source.len()];
    for (to, &from) in source.iter().enumerate() {
        target[from] = to;
    }
    // Two bits that share a swap, at either end, must travel in different halves.
    let mut half = vec![None; source.len()];
    for start in 0..source.len() {
        let mut from = start;
        while half[from].is_none() {
            (half[from], half[from ^ distance]) = (Some(0), Some(distance));
            from = source[target[from ^ distance] ^ distance];
        }
    }
    let (mut first, mut last) = (0, 0);
    for (from, to) in target.into_iter().enumerate() {
        let half = half[from].unwrap_or(0);
        first |= u64::from(from & distance != half) << (from & !distance);
        last |= u64::from(to & distance != half) << (to & !distance);
        source[to & !distance | half] = from & !distance | half;
    }
    (first, last)
}
