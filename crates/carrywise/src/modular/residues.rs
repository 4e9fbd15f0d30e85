//! x + y and x − y modulo n, for residues x and y.
//!
//! The result is one of two numbers that differ by n. If n is at most half of a lane's range, the
//! wrong one is the larger as an unsigned number: modulo 100 in bytes, 30 + 40 gives the candidates 70
//! and 226, and 70 + 40 gives 110 and 10. So a minimum picks the right one. For a larger n, x − y gets n
//! back where x < y, and x + y is x − (n − y).

use fearless_simd::prelude::*;

use crate::simd::lanes::{Group, Lane, Register, each, is_negative, ones};

/// Of `higher` and `lower = higher − n`, the one from 0 to n − 1. n is at most half a lane's range.
#[inline(always)]
pub(crate) fn residue<T: Lane, S: Simd>(
    higher: Register<T, S>,
    lower: Register<T, S>,
) -> Register<T, S> {
    if const { size_of::<T>() == 8 } {
        // AVX2 has no minimum of 64-bit lanes.
        return is_negative(lower).select(higher, lower);
    }
    higher.min(lower)
}

/// The modulus, which a lane holds.
#[derive(Clone, Copy)]
pub(crate) struct Residues<T>(pub(crate) T);

impl<T: Lane> Residues<T> {
    /// Whether a lane holds twice a residue.
    #[inline(always)]
    pub(crate) fn is_roomy(self) -> bool {
        (self.0 - T::one()).leading_zeros() > 0
    }

    /// `y` may equal the modulus.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(self, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        if self.is_roomy() {
            return each!(i => residue::<T, S>(x[i] + y[i], x[i] + y[i] - self.0));
        }
        let modulus = Register::<T, S>::splat(x[0].token(), self.0);
        self.sub_tightly::<S>(x, each!(i => modulus - y[i]))
    }

    #[inline(always)]
    pub(crate) fn sub<S: Simd>(self, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        if self.is_roomy() {
            return each!(i => residue::<T, S>(x[i] - y[i] + self.0, x[i] - y[i]));
        }
        self.sub_tightly::<S>(x, y)
    }

    #[inline(always)]
    fn sub_tightly<S: Simd>(self, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        each!(i => x[i] - y[i] + (ones::<S, Register<T, S>>(x[i].simd_lt(y[i])) & self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::testing::{assert_lanes, divisors_up_to, on_every_level};

    fn check<T: Lane, S: Simd>(simd: S) {
        for modulus in divisors_up_to(T::max_value().into()) {
            let (method, n) = (Residues(T::from_low_bits(modulus)), u128::from(modulus));
            let values = [0, 1, modulus / 2, modulus - 2, modulus - 1];
            for y in values {
                let right = [Register::<T, S>::splat(simd, T::from_low_bits(y)); 4];
                let plus = |y: u128| move |x| ((u128::from(x) + y) % n) as u64;
                assert_lanes::<T, S>(simd, &values, |x| method.add::<S>(x, right), plus(y.into()));
                assert_lanes::<T, S>(
                    simd,
                    &values,
                    |x| method.sub::<S>(x, right),
                    plus(n - u128::from(y)),
                );
            }
        }
    }

    #[test]
    fn moduli_on_each_side_of_half_a_lane() {
        for size in [1, 2, 4, 8] {
            crate::simd::lanes::by_size!(size, T => on_every_level!(simd => check::<T, _>(simd)));
        }
    }
}
