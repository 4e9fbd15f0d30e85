//! Sums of 64-bit words too large for floats, with many blocks.
//!
//! The plain loop takes a division of wide integers for each block. Instead, one such division cuts
//! each word between two blocks into a low and a high *limb*. Each limb has a kernel of its own, which
//! can use floats, and the results are joined again. Under `10:1x19`, the limbs are the low 15 digits
//! and the high 4.

use fearless_simd::prelude::*;

use crate::kernel::formula::STEP;
use crate::kernel::{
    Kernel, Operands, Outcome, Pace, Refused, Shared, Sum, for_each_tile, padded_to,
};
use crate::modular::barrett::Divisor;
use crate::modular::product::Times;
use crate::simd::lanes::{GROUP, Group, at_most, each, load_group, store_group};
use crate::simd::level::dispatch;

/// Four tiles, and those of limbs within limbs, fit the first-level cache.
const TILE_BYTES: usize = 2 << 10;

pub(crate) struct Limbs {
    divisor: Divisor<u64>,
    place: Times<u64>,
    largest: u64,
    low: Shared<Sum>,
    high: Shared<Sum>,
}

impl Limbs {
    /// Each limb comes with the number of its values.
    pub(crate) fn new((place, low): (u64, Shared<Sum>), (count, high): (u64, Shared<Sum>)) -> Self {
        debug_assert!(place >= 2 && count >= 2);
        let largest = place * count - 1;
        let (divisor, place) = (Divisor::new(place, largest), Times::new(place, count - 1));
        Self { divisor, place, largest, low, high }
    }

    /// The limbs are padded to whole steps.
    fn split(&self, words: &[u8], low: &mut [u8], high: &mut [u8]) -> Outcome {
        let is_padded = words.len() < low.len();
        padded_to(words, low);
        let (divisor, largest, words) = (self.divisor, self.largest, (!is_padded).then_some(words));
        dispatch!(simd => split(simd, divisor, largest, words, low, high))
    }
}

#[inline(always)]
fn split<S: Simd>(
    simd: S,
    divisor: Divisor<u64>,
    largest: u64,
    words: Option<&[u8]>,
    low: &mut [u8],
    high: &mut [u8],
) -> Outcome {
    for at in (0..low.len()).step_by(GROUP * S::u8s::LEN) {
        let group: Group<u64, S> = load_group(simd, &words.unwrap_or(low)[at..]);
        if !at_most::<u64, S>(largest, &group, &group) {
            return Err(Refused::AT_ONCE);
        }
        let (quotients, remainders) = divisor.div_rem::<S>(group);
        store_group(remainders, &mut low[at..]);
        store_group(quotients, &mut high[at..]);
    }
    Ok(())
}

#[inline(always)]
fn join<S: Simd>(simd: S, place: Times<u64>, low: &[u8], high: &[u8], words: &mut [u8]) {
    for at in (0..words.len()).step_by(GROUP * S::u8s::LEN) {
        let (low, high): (Group<u64, S>, _) =
            (load_group(simd, &low[at..]), place.of::<S>(load_group(simd, &high[at..])));
        store_group(each!(i => low[i] + high[i]), &mut words[at..]);
    }
}

impl Kernel<Sum> for Limbs {
    fn run(&self, op: Sum, io: Operands<'_>) -> Outcome {
        for_each_tile(io, TILE_BYTES, TILE_BYTES, |tile, buffers: [_; 4]| {
            let (len, room) = (tile.len(), tile.len().next_multiple_of(STEP));
            let [x_low, x_high, y_low, y_high] = buffers.map(|buffer| &mut buffer[..room]);
            self.split(tile.left(), x_low, x_high)?;
            self.split(tile.y, y_low, y_high)?;
            self.low.run(op, Operands::in_place(x_low, y_low))?;
            self.high.run(op, Operands::in_place(x_high, y_high))?;
            let (words, place) =
                (if len == room { &mut *tile.out } else { &mut *y_low }, self.place);
            dispatch!(simd => join(simd, place, x_low, x_high, words));
            if len < room {
                tile.out.copy_from_slice(&y_low[..len]);
            }
            Ok(())
        })
    }

    fn pace(&self) -> Pace {
        Pace { batch: STEP, ..Pace::by(size_of::<u64>()) }
    }
}
