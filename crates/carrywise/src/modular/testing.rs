//! What the tests of the methods share.

use fearless_simd::prelude::*;

use crate::simd::lanes::{GROUP, Group, Lane, load_group, store_group};

/// Evaluates `$body` on each instruction set of this machine. On x86-64 the baseline has no fused
/// multiply-add, and the others have it.
#[cfg(target_arch = "x86_64")]
macro_rules! on_every_level {
    ($simd:ident => $body:expr) => {{
        let best = fearless_simd::Level::new();
        best.as_avx512().into_iter().for_each(|$simd| $body);
        best.as_avx2().into_iter().for_each(|$simd| $body);
        best.as_sse2().map(|$simd| $body).unwrap();
    }};
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! on_every_level {
    ($simd:ident => $body:expr) => {
        crate::simd::level::dispatch!($simd => $body)
    };
}
pub(crate) use on_every_level;

/// Asserts that `method` gives for each value what `plain` does.
#[track_caller]
pub(crate) fn assert_lanes<T: Lane, S: Simd>(
    simd: S,
    values: &[u64],
    method: impl Fn(Group<T, S>) -> Group<T, S>,
    plain: impl Fn(u64) -> u64,
) {
    let width = GROUP * S::u8s::LEN / size_of::<T>();
    let mut lanes = Vec::from_iter(values.iter().map(|&value| T::from_low_bits(value)));
    lanes.resize(values.len().next_multiple_of(width), T::zero());
    for group in lanes.chunks_mut(width).map(bytemuck::cast_slice_mut::<_, u8>) {
        store_group(method(load_group(simd, group)), group);
    }
    for (&value, &result) in values.iter().zip(&lanes) {
        assert_eq!(Into::<u64>::into(result), plain(value), "for {value}");
    }
}

/// Numbers from 2 to `largest`: small ones, those around each power of 2 and of 3, and the largest.
pub(crate) fn divisors_up_to(largest: u64) -> Vec<u64> {
    let powers = (1..64).map(|i| 1 << i).chain((1..=40).map(|i| 3u64.pow(i)));
    let near = powers.flat_map(|power: u64| power - 1..=power + 1);
    let all = (2..130).chain(near).chain(largest.saturating_sub(3)..=largest);
    all.filter(|divisor| (2..=largest).contains(divisor)).collect()
}

/// Numbers up to `largest` where an estimate of the quotient errs most: the largest of all, and
/// those on each side of the lowest and the highest multiples of `divisor`.
pub(crate) fn next_to_multiples(divisor: u64, largest: u64) -> Vec<u64> {
    let top = largest / divisor;
    let multiples = (0..=top.min(20)).chain(top.saturating_sub(200)..=top).map(|q| q * divisor);
    let near = multiples.flat_map(|x| [x.saturating_sub(1), x, x.saturating_add(1).min(largest)]);
    near.chain([largest]).collect()
}
