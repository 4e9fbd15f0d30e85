//! ⌊x/d⌋ by one multiplication of floats and one [rounding](super::rounding).
//!
//! Rounding goes to the nearest integer, so x is first *lowered* to t = x − (d−1)/2. For d = 10, the
//! dividends 120 to 129 become 115.5 to 124.5, and a tenth of each rounds to 12.
//!
//! # The bound
//!
//! Let the floats have p bits of precision, and x = q·d + r with x and d at most 2^(p−3). Then t is a
//! multiple of 1/2 below 2^(p−3) in size, and so exact. Since t/d = q + (r − (d−1)/2)/d, it is at
//! most 1/2 − 1/(2d) from q: any error below 1/(2d) still rounds to q.
//!
//! - With fused multiply-add, only the reciprocal is rounded before the rounder is added. That errs
//!   by |t/d|·2^−p, which is below 1/(8d).
//! - Without it, the product is rounded too, and the error is about twice that: below 1/(3d).
//!
//! For 32 bits the reciprocal is rounded to 64 bits first, which adds a 2^−29th to its error.

use fearless_simd::prelude::*;

use super::rounding::{rounder, rounders, rounds_below};
use crate::simd::lanes::{Lane, Register, cast};

/// 2^(p−3). Dividends must be below this.
pub(crate) const fn exact_below<T>() -> u64 {
    rounds_below::<T>() / 2
}

/// Divides floats that are integers.
#[derive(Clone, Copy)]
pub(crate) struct FloatQuotient<T: Lane> {
    pub(crate) divisor: T::Float,
    /// (d − 1)/2, by which a dividend is lowered.
    pub(crate) half: T::Float,
    reciprocal: T::Float,
}

impl<T: Lane> FloatQuotient<T> {
    pub(crate) fn new(divisor: u64) -> Self {
        debug_assert!((1..=exact_below::<T>()).contains(&divisor));
        let divisor = divisor as f64;
        let [divisor, half, reciprocal] =
            [divisor, (divisor - 1.0) / 2.0, 1.0 / divisor].map(T::float);
        Self { divisor, half, reciprocal }
    }

    /// The quotient of a dividend from which `half` has been taken.
    #[inline(always)]
    pub(crate) fn of_lowered<S: Simd>(&self, lowered: T::Floats<S>) -> T::Floats<S> {
        let rounder = T::float(rounder::<T>());
        lowered.mul_add(self.reciprocal, rounder) - rounder
    }

    /// The quotient plus the rounder.
    #[inline(always)]
    pub(crate) fn rounded<S: Simd>(&self, x: T::Floats<S>) -> T::Floats<S> {
        (x - self.half).mul_add(self.reciprocal, T::float(rounder::<T>()))
    }

    #[inline(always)]
    pub(crate) fn as_integer<S: Simd>(&self, x: T::Floats<S>) -> Register<T, S> {
        cast::<S, _, Register<T, S>>(self.rounded::<S>(x)) - rounders::<T, S>(x.token()).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::rounding::to_floats;
    use crate::modular::testing::{
        assert_lanes, divisors_up_to, next_to_multiples, on_every_level,
    };

    fn check<T: Lane, S: Simd>(simd: S) {
        for divisor in divisors_up_to(exact_below::<T>()) {
            let method = FloatQuotient::<T>::new(divisor);
            let values = next_to_multiples(divisor, exact_below::<T>() - 1);
            let quotients = |x| to_floats::<T, S>(x).map(|x| method.as_integer::<S>(x));
            assert_lanes::<T, S>(simd, &values, quotients, |x| x / divisor);
        }
    }

    #[test]
    fn exact_up_to_the_bound() {
        on_every_level!(simd => (check::<u32, _>(simd), check::<u64, _>(simd)).0);
    }

    /// Both ways in plain floats, whichever of them this machine's instruction sets take.
    #[test]
    fn exact_with_and_without_fused_multiply_add() {
        let rounder = rounder::<u64>();
        for divisor in divisors_up_to(exact_below::<u64>()) {
            let FloatQuotient { half, reciprocal, .. } = FloatQuotient::<u64>::new(divisor);
            for x in next_to_multiples(divisor, exact_below::<u64>() - 1) {
                let lowered = x as f64 - half;
                for rounded in
                    [lowered.mul_add(reciprocal, rounder), lowered * reciprocal + rounder]
                {
                    assert_eq!(rounded - rounder, (x / divisor) as f64, "{x} / {divisor}");
                }
            }
        }
    }
}
