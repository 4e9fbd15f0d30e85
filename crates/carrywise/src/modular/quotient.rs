//! ⌊x/d⌋ in two or three instructions, with no correction afterwards.
//!
//! Lanes of 32 and 64 bits go [through floats](super::float_quotient). Narrower ones are multiplied by
//! an integer reciprocal m ≈ K/d, where K is a power of 2. For d = 10, K = 2^19 and m = 52429, and
//! 1999·m / K = 199.9008.
//!
//! # The bound
//!
//! Let m = ⌈K/d⌉, which errs by e = m·d − K < d. Then x·m/K = x/d + x·e/(d·K). Since x/d is at least
//! 1/d below the next integer, the floor is right as long as x·e < K.
//!
//! - For bytes K = 2^16, and both x and e are below 2^8.
//! - For 16 bits K = 2^(16+s) with 2^s < d ≤ 2^(s+1), the most for which m fits a lane. If x·e can
//!   reach K, then e > 2^s. So m − 1 errs the other way by e′ = d − e < 2^s, and we multiply x + 1 by
//!   that (Robison's method): (x+1)(m−1)/K = (x+1)/d − (x+1)·e′/(d·K). What is taken off is above 0 and
//!   at most 1/d, which leaves the floor of x/d. Then x + 1 must fit the lane.

use fearless_simd::prelude::*;

use super::float_quotient::{FloatQuotient, exact_below};
use super::rounding::to_floats;
use crate::simd::intrinsics::{mul_high_u16, unhoisted};
use crate::simd::lanes::{Group, Lane, cast, each, spread};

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
    /// For a divisor from 2, and dividends up to `largest`. In 16 bits that may be 65535 only if the
    /// divisor is a power of 2, and in wider lanes it must be below [`exact_below`].
    pub(crate) fn new(divisor: u64, largest: u64) -> Self {
        let shift = if size_of::<T>() == 2 { (divisor - 1).ilog2() } else { 0 };
        let (scale, floor) = (1u64 << (16 + shift), FloatQuotient::new(divisor));
        let is_low =
            size_of::<T>() == 2 && (scale.next_multiple_of(divisor) - scale) * largest >= scale;
        debug_assert!(
            divisor >= 2 && divisor.max(largest + u64::from(is_low)) <= T::max_value().into()
        );
        debug_assert!(size_of::<T>() <= 2 || largest < exact_below::<T>());
        let reciprocal = scale.div_ceil(divisor) - u64::from(is_low);
        Self { reciprocal: spread(reciprocal, 2), shift, raise: spread(is_low.into(), 2), floor }
    }

    /// What [`Self::of`] takes. It is a step of its own, so that several divisors can share it.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::testing::{
        assert_lanes, divisors_up_to, next_to_multiples, on_every_level,
    };

    fn check<T: Lane, S: Simd>(simd: S, divisor: u64, values: &[u64]) {
        let method = Quotient::<T>::new(divisor, *values.iter().max().unwrap());
        let quotients = |x| method.of::<S>(Quotient::<T>::prepare::<S>(x));
        assert_lanes::<T, S>(simd, values, quotients, |x| x / divisor);
    }

    #[test]
    fn every_byte_by_every_divisor() {
        let bytes = Vec::from_iter(0..=255);
        on_every_level!(simd => (2..=255).for_each(|divisor| check::<u8, _>(simd, divisor, &bytes)));
    }

    #[test]
    fn the_largest_lanes_of_16_bits_by_every_divisor() {
        on_every_level!(simd => for divisor in 2..=65534u64 {
            let largest = 65534 + u64::from(divisor.is_power_of_two());
            let multiple = largest / divisor * divisor;
            check::<u16, _>(simd, divisor, &[0, divisor - 1, multiple - 1, multiple, largest]);
        });
    }

    #[test]
    fn wide_lanes_up_to_the_bound_of_floats() {
        let largest = exact_below::<u32>() - 1;
        on_every_level!(simd => for divisor in divisors_up_to(largest) {
            check::<u32, _>(simd, divisor, &next_to_multiples(divisor, largest));
        });
    }
}
