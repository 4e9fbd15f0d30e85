//! Any permutation of a word's bits as a Beneš network: at most 2·log₂(bits) − 1 masked swaps.

use fearless_simd::prelude::*;

use super::lanes::{Group, Lane};

pub(crate) struct Network<T> {
    /// Each swaps the bits of the mask with those `distance` above them.
    swaps: Vec<(u32, T)>,
}

impl<T: Lane> Network<T> {
    /// The network whose `gather` brings bit `sources[i]` to bit `i`. Higher bits stay.
    pub(crate) fn new(sources: &[u32]) -> Self {
        let bits = sources.len().next_power_of_two();
        let mut source: Vec<usize> =
            (0..bits).map(|i| sources.get(i).map_or(i, |&bit| bit as usize)).collect();
        let (mut entering, mut leaving) = (Vec::new(), Vec::new());
        for level in (0..bits.ilog2()).rev() {
            let (first, last) = peel(&mut source, 1 << level);
            entering.push((1 << level, T::truncate(first)));
            leaving.push((1 << level, T::truncate(last)));
        }
        let swaps = entering.into_iter().chain(leaving.into_iter().rev());
        Self { swaps: swaps.filter(|&(_, mask)| mask != T::zero()).collect() }
    }

    #[inline(always)]
    pub(super) fn gather<S: Simd>(&self, mut words: Group<T, S>) -> Group<T, S> {
        for &(distance, mask) in &self.swaps {
            swap::<T, S>(&mut words, distance, mask);
        }
        words
    }

    #[inline(always)]
    pub(super) fn scatter<S: Simd>(&self, mut words: Group<T, S>) -> Group<T, S> {
        for &(distance, mask) in self.swaps.iter().rev() {
            swap::<T, S>(&mut words, distance, mask);
        }
        words
    }
}

#[inline(always)]
fn swap<T: Lane, S: Simd>(words: &mut Group<T, S>, distance: u32, mask: T) {
    for word in words {
        let differing = ((*word >> distance) ^ *word) & mask;
        *word ^= differing ^ (differing << distance);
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
