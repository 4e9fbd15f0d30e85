//! Quotients and remainders by a constant. Vectors cannot divide, so the quotient is estimated by
//! multiplying with a reciprocal, and one conditional subtraction puts it right (Barrett; with a
//! multiplier, Shoup).

use fearless_simd::prelude::*;

use super::product::{Times, mul_high};
use super::residues::{Residues, residue};
use crate::simd::intrinsics::mul_halves;
use crate::simd::lanes::{Group, Lane, Register, cast, each, is_negative, ones};

/// Estimates ⌊v·unit / modulus⌋, too low by at most 1.
#[derive(Clone, Copy)]
struct Estimate<T> {
    reciprocal: T,
    /// Set where the 31 bits of a 64-bit lane from here on are enough.
    shift: Option<u32>,
    modulus: Times<T>,
}

impl<T: Lane> Estimate<T> {
    /// For v up to `largest`, and a unit below the modulus.
    fn new(unit: u64, modulus: u64, largest: u64) -> Self {
        let quotient = (u128::from(largest) * u128::from(unit) / u128::from(modulus)) as u64;
        // The dropped bits of v then cost under 1/2 of a quotient, and so does the reciprocal's.
        let shift = (size_of::<T>() == 8 && quotient < 1 << 29 && modulus <= 1 << 63)
            .then(|| (64 - largest.leading_zeros()).saturating_sub(31));
        let scale = shift.map_or(8 * size_of::<T>() as u32, |shift| shift + 32);
        let reciprocal = (u128::from(unit) << scale) / u128::from(modulus);
        Self {
            reciprocal: T::from_low_bits(reciprocal as u64),
            shift,
            modulus: Times::new(modulus, quotient),
        }
    }

    #[inline(always)]
    fn quotient<S: Simd>(&self, v: Group<T, S>) -> Group<T, S> {
        if const { size_of::<T>() == 8 }
            && let Some(shift) = self.shift
        {
            let reciprocal = S::u64s::splat(v[0].token(), self.reciprocal.into());
            return each!(i => cast(mul_halves::<S>(cast(v[i] >> shift), reciprocal) >> 32));
        }
        each!(i => mul_high::<T, S>(v[i], self.reciprocal))
    }
}

/// Divides by a number from 2 to half of a lane's range.
#[derive(Clone, Copy)]
pub(crate) struct Divisor<T>(Estimate<T>);

impl<T: Lane> Divisor<T> {
    /// For dividends up to `largest`.
    pub(crate) fn new(divisor: u64, largest: u64) -> Self {
        Self(Estimate::new(1, divisor, largest))
    }

    #[inline(always)]
    pub(crate) fn div_rem<S: Simd>(&self, v: Group<T, S>) -> (Group<T, S>, Group<T, S>) {
        let (quotient, divisor) = (self.0.quotient::<S>(v), self.0.modulus.factor);
        let product = self.0.modulus.of::<S>(quotient);
        let higher = each!(i => v[i] - product[i]);
        let lower = each!(i => higher[i] - divisor);
        (
            each!(i => quotient[i] + T::one() + ones::<S, Register<T, S>>(is_negative(lower[i]))),
            each!(i => residue::<T, S>(higher[i], lower[i])),
        )
    }
}

/// Multiplies residues by a constant.
#[derive(Clone, Copy)]
pub(crate) struct Unit<T> {
    unit: Times<T>,
    estimate: Estimate<T>,
}

impl<T: Lane> Unit<T> {
    pub(crate) fn new(unit: u64, modulus: u64) -> Self {
        Self {
            unit: Times::new(unit, modulus - 1),
            estimate: Estimate::new(unit, modulus, modulus - 1),
        }
    }

    #[inline(always)]
    pub(crate) fn times<S: Simd>(&self, v: Group<T, S>) -> Group<T, S> {
        let cycle = Residues(self.estimate.modulus.factor);
        let whole = self.unit.of::<S>(v);
        let taken = self.estimate.modulus.of::<S>(self.estimate.quotient::<S>(v));
        let rest = each!(i => whole[i] - taken[i]);
        if cycle.is_roomy() {
            return each!(i => residue::<T, S>(rest[i], rest[i] - cycle.0));
        }
        // The rest, below twice the modulus, may have overflowed. The fraction of the estimated
        // quotient gives a part of it that is below the modulus, and leaves at most the modulus.
        let part = each!(i => mul_high::<T, S>(v[i] * self.estimate.reciprocal, cycle.0));
        cycle.add::<S>(part, each!(i => rest[i] - part[i]))
    }
}
