//! Exact quotients by a constant in two or three instructions, and sums of narrow words by them.
//!
//! Bytes and pairs of bytes are multiplied by a reciprocal. Wider lanes have no cheap upper half of
//! a product, so they go through floats, where a quotient is one multiplication and one rounding.

use fearless_simd::prelude::*;

use super::float_quotient::FloatQuotient;
use super::rounding::to_floats;
use crate::simd::intrinsics::{mul_high_u16, unhoisted};
use crate::simd::lanes::{Group, Lane, cast, each, spread};

/// Divides any narrow lane, and wide ones up to [`exact_below`].
#[derive(Clone, Copy)]
pub(crate) struct Quotient<T: Lane> {
    /// For lanes of 16 bits, repeated to fill 64, which is the cheapest to broadcast.
    reciprocal: u64,
    shift: u32,
    /// Added to the dividend: 1 in each lane if the reciprocal was rounded down.
    raise: u64,
    floor: FloatQuotient<T>,
}

impl<T: Lane> Quotient<T> {
    /// For a divisor from 2, and dividends up to `largest`, which fills a lane only if the divisor
    /// is a power of 2.
    pub(crate) fn new(divisor: u64, largest: u64) -> Self {
        let shift = if size_of::<T>() == 2 { (divisor - 1).ilog2() } else { 0 };
        let (scale, floor) = (1u64 << (16 + shift), FloatQuotient::new(divisor));
        // Where rounding up errs too much, rounding down does not (Robison).
        let is_low =
            size_of::<T>() == 2 && (scale.next_multiple_of(divisor) - scale) * largest >= scale;
        let reciprocal = scale.div_ceil(divisor) - u64::from(is_low);
        Self { reciprocal: spread(reciprocal, 2), shift, raise: spread(is_low.into(), 2), floor }
    }

    /// What [`Self::of`] takes.
    #[inline(always)]
    pub(crate) fn prepare<S: Simd>(x: Group<T, S>) -> Group<T, S> {
        if const { size_of::<T>() <= 2 } {
            return x;
        }
        let floats = to_floats::<T, S>(x);
        each!(i => cast(floats[i]))
    }

    #[inline(always)]
    pub(crate) fn of<S: Simd>(&self, prepared: Group<T, S>) -> Group<T, S> {
        if const { size_of::<T>() > 2 } {
            return each!(i => self.floor.as_integer::<S>(cast(prepared[i])));
        }
        let simd = prepared[0].token();
        let (reciprocal, pairs): (_, [S::u16s; _]) =
            (unhoisted(simd, self.reciprocal), each!(i => cast(prepared[i])));
        if const { size_of::<T>() == 1 } {
            let high = unhoisted(simd, spread(0xff00, 2));
            let odd = each!(i => mul_high_u16::<S>(pairs[i] & high, reciprocal) & high);
            return each!(i => cast(odd[i] | mul_high_u16::<S>(pairs[i] & !high, reciprocal)));
        }
        let raise = unhoisted(simd, self.raise);
        each!(i => cast(mul_high_u16::<S>(pairs[i] + raise, reciprocal) >> self.shift))
    }
}
