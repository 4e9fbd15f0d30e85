//! Quotients of floats.

use fearless_simd::prelude::*;

use super::rounding::integer;
use crate::simd::lanes::{Lane, Register, cast};

/// Dividends must be below this. The computed (x − (d−1)/2) / d is then off by less than 1/(4d),
/// and the true one is at least 1/(2d) from a half-integer: it rounds to ⌊x/d⌋.
pub(crate) const fn exact_below<T>() -> u64 {
    integer::<T>() as u64 / 4
}

/// Divides floats that are integers.
#[derive(Clone, Copy)]
pub(crate) struct FloatQuotient<T: Lane> {
    pub(crate) divisor: T::Float,
    pub(crate) half: T::Float,
    reciprocal: T::Float,
}

impl<T: Lane> FloatQuotient<T> {
    /// Adding this to a small float, of either sign, rounds it to an integer.
    const ROUNDER: f64 = 1.5 * integer::<T>();

    pub(crate) fn new(divisor: u64) -> Self {
        let divisor = divisor as f64;
        let [divisor, half, reciprocal] =
            [divisor, (divisor - 1.0) / 2.0, 1.0 / divisor].map(T::float);
        Self { divisor, half, reciprocal }
    }

    /// The quotient of a dividend from which `half` has been taken.
    #[inline(always)]
    pub(crate) fn of_lowered<S: Simd>(&self, lowered: T::Floats<S>) -> T::Floats<S> {
        let rounder = T::float(Self::ROUNDER);
        lowered.mul_add(self.reciprocal, rounder) - rounder
    }

    /// The quotient plus a constant.
    #[inline(always)]
    pub(crate) fn rounded<S: Simd>(&self, x: T::Floats<S>) -> T::Floats<S> {
        (x - self.half).mul_add(self.reciprocal, T::float(Self::ROUNDER))
    }

    #[inline(always)]
    pub(crate) fn as_integer<S: Simd>(&self, x: T::Floats<S>) -> Register<T, S> {
        let rounder = T::Floats::<S>::splat(x.token(), T::float(Self::ROUNDER));
        cast::<S, _, Register<T, S>>(self.rounded::<S>(x)) - cast::<S, _, Register<T, S>>(rounder)
    }
}
