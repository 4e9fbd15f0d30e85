//! Division by a constant (Barrett reduction), and multiplication by a constant modulo another
//! (Shoup's variant of it), in lanes of any width.
//!
//! Both need q = ⌊v·u/n⌋ for constants u < n; to divide, u is 1. A reciprocal gives an estimate that is
//! q or q − 1. The rest v·u − estimate·n is then below 2n, and one conditional subtraction ends it.
//! In bytes, 200/10 has the reciprocal 25 and the estimate ⌊200·25/256⌋ = 19. The rest is 10, so the
//! quotient is 20 and the remainder 0. No floats are used.
//!
//! # The bound
//!
//! With lanes of W bits, the reciprocal is m = ⌊u·2^W/n⌋ and the estimate ⌊v·m/2^W⌋. As m is less than
//! 1 too low, v·m/2^W is less than v/2^W < 1 too low, for every v that a lane holds.
//!
//! The upper half of a 64-bit product takes four multiplications. If q < 2^29, one will do: drop the
//! low s bits of v so that 31 remain, and take m = ⌊u·2^(s+32)/n⌋. If s > 0, the largest v is at least
//! 2^(s+30), so 2^s·u/n < 1/2. That is the most that the dropped bits cost, and it shows that m fits
//! 32 bits. The error of m costs less than 2^31/2^32 = 1/2. Together that is again below 1.
//!
//! A rest below 2n overflows the lane if n > 2^(W−1). Let f = v·m mod 2^W be the fraction that the
//! estimate dropped, and e = u·2^W − m·n < n. Then the rest is (f·n + v·e)/2^W. Its part ⌊f·n/2^W⌋ is
//! below n, and what remains is below v·e/2^W + 1 and so at most n. Both fit, and are added modulo n.

use fearless_simd::prelude::*;

use super::product::{Times, mul_high};
use super::residues::{Residues, residue};
use crate::simd::intrinsics::mul_halves;
use crate::simd::lanes::{Group, Lane, Register, cast, each, is_negative, ones};

/// Estimates ⌊v·unit / modulus⌋, too low by at most 1.
#[derive(Clone, Copy)]
struct Estimate<T> {
    reciprocal: T,
    /// The low bits of v to drop, where one multiplication of 32 bits is enough.
    shift: Option<u32>,
    modulus: Times<T>,
}

impl<T: Lane> Estimate<T> {
    /// For v up to `largest`, and a unit below the modulus.
    fn new(unit: u64, modulus: u64, largest: u64) -> Self {
        debug_assert!(unit < modulus && modulus.max(largest) <= T::max_value().into());
        let quotient = (u128::from(largest) * u128::from(unit) / u128::from(modulus)) as u64;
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
        debug_assert!(divisor - 1 <= (T::max_value() >> 1).into());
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
        let residues = Residues(self.estimate.modulus.factor);
        let whole = self.unit.of::<S>(v);
        let taken = self.estimate.modulus.of::<S>(self.estimate.quotient::<S>(v));
        let rest = each!(i => whole[i] - taken[i]);
        if residues.is_roomy() {
            return each!(i => residue::<T, S>(rest[i], rest[i] - residues.0));
        }
        // The rest may have overflowed, so it is taken in two parts, as the header derives.
        let part = each!(i => mul_high::<T, S>(v[i] * self.estimate.reciprocal, residues.0));
        residues.add::<S>(part, each!(i => rest[i] - part[i]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::testing::{
        assert_lanes, divisors_up_to, next_to_multiples, on_every_level,
    };

    fn check_division<T: Lane, S: Simd>(simd: S) {
        let full: u64 = T::max_value().into();
        for divisor in divisors_up_to(full / 2 + 1) {
            // The largest dividend that takes the short estimate, and the least that does not.
            let short = divisor.saturating_mul(1 << 29);
            for largest in [full, (short - 1).min(full), short.min(full)] {
                let (method, values) =
                    (Divisor::<T>::new(divisor, largest), next_to_multiples(divisor, largest));
                assert_lanes::<T, S>(simd, &values, |x| method.div_rem::<S>(x).0, |x| x / divisor);
                assert_lanes::<T, S>(simd, &values, |x| method.div_rem::<S>(x).1, |x| x % divisor);
            }
        }
    }

    fn check_multiplication<T: Lane, S: Simd>(simd: S) {
        for modulus in divisors_up_to(T::max_value().into()) {
            let values = next_to_multiples(modulus / 7 + 1, modulus - 1);
            for unit in [0, 1, (1 << 29) % modulus, modulus / 3, modulus / 2, modulus - 1] {
                let method = Unit::<T>::new(unit, modulus);
                let plain = |x| (u128::from(x) * u128::from(unit) % u128::from(modulus)) as u64;
                assert_lanes::<T, S>(simd, &values, |x| method.times::<S>(x), plain);
            }
        }
    }

    #[test]
    fn dividends_fill_their_lane_and_divisors_half_of_it() {
        for size in [1, 2, 4, 8] {
            crate::simd::lanes::by_size!(size, T => on_every_level!(simd => check_division::<T, _>(simd)));
        }
    }

    #[test]
    fn moduli_fill_their_lane() {
        for size in [1, 2, 4, 8] {
            crate::simd::lanes::by_size!(size, T => on_every_level!(simd => check_multiplication::<T, _>(simd)));
        }
    }
}
