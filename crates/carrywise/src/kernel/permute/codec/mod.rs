//! Moves the bits of records from one format to another: words, blocks, digits or a stream.
//!
//! The plain loop reads each field with a shift and a mask, and writes it with another. Instead, the
//! output is made 16 bytes at a time, from *windows* of 16 bytes of input. A *pass* shuffles two
//! bytes of a window into each 16-bit lane, shifts each lane by a distance of its own, and keeps
//! the bits of a mask. AVX2 has no such shift, so it is a multiplication by a power of 2: the lower
//! half of the product shifts up, and the upper half shifts down.
//!
//! The 12-bit samples in the bytes bc 3a 12 take two passes:
//!
//! ```text
//!                  lane 0                    lane 1
//! shuffle          3abc                      123a
//! pass up          3abc · 1, mask 0fff
//! pass down                                  123a · 2^12 / 2^16, mask 0fff
//! result           0abc                      0123
//! ```
//!
//! The passes repeat after a *period* of a few records, and [`tables`] plans them at run time for
//! any format. Each half of a register works on another period, so all share those tables.

mod tables;

use fearless_simd::prelude::*;

use tables::{OutputBlock, Pass, output_blocks};

use crate::kernel::{Outcome, Stage, padded_to};
use crate::simd::intrinsics::{BLOCK, join_blocks, mul_high_u16, store_blocks};
use crate::simd::lanes::{GROUP, Group, cast, each};
use crate::simd::level::dispatch_narrow;
use crate::simd::scratch::with_scratch;

/// Periods that are run at a time: one for each block of a group of 32-byte registers.
const PERIODS: usize = 2 * GROUP;

pub(crate) struct Codec {
    blocks: Vec<OutputBlock>,
    /// The bytes that a period takes in the input, and in the output.
    from_period: usize,
    to_period: usize,
    /// The bytes from the start of a period to the end of its last window.
    reach: usize,
}

impl Codec {
    /// The records in a period, for records of so many bits in the input and in the output.
    fn period([from_bits, to_bits]: [usize; 2]) -> usize {
        // A period is long enough to pay for its bounds checks. If it is no whole number of blocks,
        // its last block overlaps the one before, which in a long period wastes little.
        let suits = |&records: &usize| {
            let (from, to) = (records * from_bits, records * to_bits);
            from % 8 == 0
                && to % 8 == 0
                && (to >= 8 * 256 || to >= 8 * 128 && to % (8 * BLOCK) == 0)
        };
        (0..).map(|power| 1 << power).find(suits).expect("a long period suits")
    }

    /// The records that run without waste: a power of 2.
    pub(crate) fn batch(record_bits: [usize; 2]) -> usize {
        PERIODS * Self::period(record_bits)
    }

    /// `route(record, k)` says where the k-th of a record's `moved` bits lies in the input, and where
    /// in the output. A place is 8 times that of the byte, plus the bit's within it. Output bits that
    /// no route reaches are 0.
    pub(crate) fn new(
        record_bits: [usize; 2],
        moved: usize,
        route: &dyn Fn(usize, usize) -> [usize; 2],
    ) -> Self {
        let records = Self::period(record_bits);
        let [from_period, to_period] = record_bits.map(|bits| records * bits / 8);
        let mut sources = vec![None; 8 * to_period];
        for record in 0..records {
            for [from, to] in (0..moved).map(|k| route(record, k)) {
                debug_assert!(sources[to].is_none());
                sources[to] = Some(from);
            }
        }
        let blocks = output_blocks(&sources);
        let windows = blocks.iter().flat_map(|block| &block.windows);
        let reach = windows.map(|window| window.start + BLOCK).max().unwrap_or(0);
        Self { blocks, from_period, to_period, reach }
    }

    /// Fills `to`. Input past the end of `from` counts as zeros.
    pub(crate) fn run(&self, from: &[u8], to: &mut [u8]) {
        let (step, to_step) = (PERIODS * self.from_period, PERIODS * self.to_period);
        let read = step - self.from_period + self.reach;
        let readable = from.len().checked_sub(read).map_or(0, |spare| spare / step + 1);
        let steps = readable.min(to.len() / to_step);
        let (whole, rest) = to.split_at_mut(steps * to_step);
        self.run_steps(from, whole);
        if !rest.is_empty() {
            with_scratch(read.max(to_step), |[input, output]| {
                for (index, rest) in (steps..).zip(rest.chunks_mut(to_step)) {
                    let from = from.get(index * step..).unwrap_or_default();
                    let input = padded_to(&from[..read.min(from.len())], &mut input[..read]);
                    self.run_steps(input, &mut output[..to_step]);
                    rest.copy_from_slice(&output[..rest.len()]);
                }
            });
        }
    }

    /// `to` has a multiple of [`PERIODS`], and `from` all that their windows reach.
    fn run_steps(&self, from: &[u8], to: &mut [u8]) {
        dispatch_narrow!(simd => self.sweep(simd, from, to));
    }

    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, from: &[u8], to: &mut [u8]) {
        let halves = S::u8s::LEN / BLOCK;
        let (reach, stride, period) = (self.reach, self.from_period, self.to_period);
        for (index, to) in to.chunks_exact_mut(GROUP * halves * period).enumerate() {
            // Slices of one length share their bounds checks.
            let from = &from[index * GROUP * halves * stride..];
            let low = each!(i => &from[i * halves * stride..][..reach]);
            let high = each!(i => &from[(i * halves + halves - 1) * stride..][..reach]);
            for block in &self.blocks {
                let mut bits = each!(_i => S::u16s::splat(simd, 0));
                for window in &block.windows {
                    let at = window.start..window.start + BLOCK;
                    let bytes =
                        each!(i => join_blocks(simd, &low[i][at.clone()], &high[i][at.clone()]));
                    for pass in &window.up {
                        let (lanes, factors, mask) = shuffled::<S>(bytes, pass);
                        bits = each!(i => bits[i] | ((lanes[i] * factors) & mask));
                    }
                    for pass in &window.down {
                        let (lanes, factors, mask) = shuffled::<S>(bytes, pass);
                        bits = each!(i => bits[i] | (mul_high_u16::<S>(lanes[i], factors) & mask));
                    }
                }
                let to = &mut to[block.start..][..(GROUP * halves - 1) * period + BLOCK];
                each!(i => store_blocks::<S>(cast(bits[i]), to, i * halves * period, period));
            }
        }
    }
}

impl Stage for Codec {
    fn convert(&self, from: &[u8], to: &mut [u8]) -> Outcome {
        self.run(from, to);
        Ok(())
    }
}

/// The lanes of a pass, with its factors and its mask.
#[inline(always)]
fn shuffled<S: Simd>(bytes: Group<u8, S>, pass: &Pass) -> ([S::u16s; GROUP], S::u16s, S::u16s) {
    let simd = bytes[0].token();
    let places: S::u8s = cast(S::u16s::block_splat(SimdBase::from_slice(simd, &pass.places)));
    (
        each!(i => cast(bytes[i].swizzle_dyn_within_blocks(places))),
        S::u16s::block_splat(SimdBase::from_slice(simd, &pass.factors)),
        S::u16s::block_splat(SimdBase::from_slice(simd, &pass.mask)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(codec: &Codec) -> usize {
        let count = |block: &OutputBlock| -> usize {
            block.windows.iter().map(|window| window.up.len() + window.down.len()).sum()
        };
        codec.blocks.iter().map(count).max().unwrap()
    }

    #[test]
    fn a_stream_of_any_width_takes_two_or_three_passes_for_each_block_of_words() {
        for width in 1..=63usize {
            let word = width.next_power_of_two().max(16);
            let codec = Codec::new([width, word], width, &|record, k| {
                [record * width + k, record * word + k]
            });
            assert!(passes(&codec) <= 3 && (width > 15 || passes(&codec) <= 2), "{width}");
        }
    }

    #[test]
    fn any_route_at_any_length() {
        for (from_bits, to_bits) in [(13, 16), (16, 13), (1, 64), (64, 1), (24, 24), (301, 307)] {
            let moved: usize = from_bits.min(to_bits);
            let route = |record: usize, k: usize| {
                [record * from_bits + (moved - 1 - k), record * to_bits + (k + 5) % moved]
            };
            let codec = Codec::new([from_bits, to_bits], moved, &route);
            let batch = Codec::batch([from_bits, to_bits]);
            for records in [0, 8, batch - 8, batch, 3 * batch + 8] {
                let from =
                    Vec::from_iter((0..records * from_bits / 8).map(|i| (i * i / 7 + i) as u8));
                let (mut to, mut plain) =
                    (vec![255; records * to_bits / 8], vec![0; records * to_bits / 8]);
                codec.run(&from, &mut to);
                for [source, target] in (0..records * moved).map(|i| route(i / moved, i % moved)) {
                    plain[target / 8] |= (from[source / 8] >> (source % 8) & 1) << (target % 8);
                }
                assert!(to == plain, "{records} records of {from_bits} bits to {to_bits}");
            }
        }
    }
}
