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
//! any format. A *sweep* keeps a few passes in registers, and makes the same 32 bytes of every period
//! in a tile.

mod tables;

use fearless_simd::prelude::*;

use tables::{Pass, SLOT, Sweep, sweeps};

use crate::kernel::{Outcome, Stage, padded_to};
use crate::simd::intrinsics::{BLOCK, join_blocks, mul_high_u16, unhoisted};
use crate::simd::lanes::{cast, load, store};
use crate::simd::level::dispatch_narrow;
use crate::simd::scratch::with_scratch;
use crate::simd::unroll::unrolled;

/// The bytes of input and output that all sweeps go over before the next are read.
const TILE_BYTES: usize = 16 << 10;

pub(crate) struct Codec {
    sweeps: Vec<Sweep>,
    /// The bytes that a period takes in the input, and in the output.
    from_period: usize,
    to_period: usize,
    /// Where the last window starts. The input must go on for so many bytes after the last period.
    reach: usize,
}

impl Codec {
    /// The records in a period, for records of so many bits in the input and in the output.
    fn period([from_bits, to_bits]: [usize; 2]) -> usize {
        // If a period is no whole number of slots, its last slot overlaps the one before, which in a
        // long period wastes little.
        let suits = |&records: &usize| {
            let (from, to) = (records * from_bits, records * to_bits);
            from >= 8 * BLOCK
                && from % 8 == 0
                && to % 8 == 0
                && (to % (8 * SLOT) == 0 || to >= 8 * 8 * SLOT)
        };
        (0..).map(|power| 1 << power).find(suits).expect("a long period suits")
    }

    /// The records that run without waste: a power of 2.
    pub(crate) fn batch(record_bits: [usize; 2]) -> usize {
        Self::period(record_bits).max(8)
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
        let sweeps = sweeps(&sources);
        let reach = sweeps.iter().flat_map(|sweep| sweep.windows).max().unwrap_or(0);
        Self { sweeps, from_period, to_period, reach }
    }

    /// Fills `to`. Input past the end of `from` counts as zeros.
    pub(crate) fn run(&self, from: &[u8], to: &mut [u8]) {
        let Self { from_period, to_period, reach, .. } = *self;
        let periods = (from.len().saturating_sub(reach) / from_period).min(to.len() / to_period);
        let (whole, rest) = to.split_at_mut(periods * to_period);
        self.run_periods(from, whole);
        if !rest.is_empty() {
            let (from, periods) = (&from[periods * from_period..], rest.len().div_ceil(to_period));
            let (read, written) = (periods * from_period + reach, periods * to_period);
            with_scratch(read.max(written), |[input, output]| {
                let input = padded_to(&from[..read.min(from.len())], &mut input[..read]);
                self.run_periods(input, &mut output[..written]);
                rest.copy_from_slice(&output[..rest.len()]);
            });
        }
    }

    /// `to` has whole periods.
    fn run_periods(&self, from: &[u8], to: &mut [u8]) {
        let periods = (TILE_BYTES / (self.from_period + self.to_period)).max(1);
        for (index, to) in to.chunks_mut(periods * self.to_period).enumerate() {
            let from = &from[index * periods * self.from_period..];
            for sweep in &self.sweeps {
                // With the numbers of passes known, their tables stay in registers.
                macro_rules! by_passes {
                    ($($up:literal $down:literal),*) => {
                        match (sweep.up.len(), sweep.down.len()) {
                            $(($up, $down) => dispatch_narrow!(simd => self.sweep::<_, $up, $down>(simd, sweep, from, to)),)*
                            _ => unreachable!("a sweep has 1 to 3 passes up, and at most 2 down"),
                        }
                    };
                }
                by_passes!(1 0, 1 1, 1 2, 2 0, 2 1, 2 2, 3 0, 3 1, 3 2);
            }
        }
    }

    #[inline(always)]
    fn sweep<S: Simd, const UP: usize, const DOWN: usize>(
        &self,
        simd: S,
        sweep: &Sweep,
        from: &[u8],
        to: &mut [u8],
    ) {
        let (stride, period, width) = (self.from_period, self.to_period, S::u8s::LEN);
        let zero = unhoisted(simd, 0);
        // A register of 16 bytes takes the halves of the slot in turn.
        for half in 0..SLOT / width {
            let (mut up, mut down) =
                ([[S::u16s::splat(simd, 0); 3]; UP], [[S::u16s::splat(simd, 0); 3]; DOWN]);
            unrolled!(i < UP => up[i] = tables(simd, &sweep.up[i], half));
            unrolled!(i < DOWN => down[i] = tables(simd, &sweep.down[i], half));
            let (start, accumulates) = (sweep.start + half * width, sweep.accumulates);
            // Once these are known, the loop has no bounds to check.
            assert!(stride >= BLOCK && start <= period && period - start >= width);
            let lows = from[sweep.windows[half]..].chunks_exact(stride);
            let highs = from[sweep.windows[1]..].chunks_exact(stride);
            debug_assert!(lows.len().min(highs.len()) * period >= to.len());
            for ((low, high), to) in lows.zip(highs).zip(to.chunks_exact_mut(period)) {
                let (bytes, to) = (join_blocks(simd, low, high), &mut to[start..]);
                let mut bits = S::u16s::splat(simd, 0);
                for [places, factors, mask] in up {
                    bits |= (shuffled::<S>(bytes, places) * factors) & mask;
                }
                for [places, factors, mask] in &mut down {
                    // The compiler must not take the factors for constants: see `unhoisted`.
                    *factors += zero;
                    bits |= mul_high_u16::<S>(shuffled::<S>(bytes, *places), *factors) & *mask;
                }
                store(if accumulates { bits | load::<S, S::u16s>(simd, to) } else { bits }, to);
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

/// The part of each table of a pass that a register takes.
#[inline(always)]
fn tables<S: Simd>(simd: S, pass: &Pass, half: usize) -> [S::u16s; 3] {
    let lanes = half * S::u16s::LEN..(half + 1) * S::u16s::LEN;
    [
        S::u16s::from_slice(simd, &pass.places[lanes.clone()]),
        S::u16s::from_slice(simd, &pass.factors[lanes.clone()]),
        S::u16s::from_slice(simd, &pass.mask[lanes]),
    ]
}

#[inline(always)]
fn shuffled<S: Simd>(bytes: S::u8s, places: S::u16s) -> S::u16s {
    cast(bytes.swizzle_dyn_within_blocks(cast::<S, _, S::u8s>(places)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(codec: &Codec) -> usize {
        let slots = codec.sweeps.chunk_by(|a, b| a.start == b.start);
        slots
            .map(|slot| slot.iter().map(|sweep| sweep.up.len() + sweep.down.len()).sum())
            .max()
            .unwrap()
    }

    #[test]
    fn a_stream_of_any_width_takes_two_or_three_passes_for_each_register_of_words() {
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
            for records in [0, 8, batch - 8, batch, 3 * batch + 8, 4000] {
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
