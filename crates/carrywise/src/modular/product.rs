//! Products of lanes and a constant, from the few multiplications that AVX2 has: 16 bits by 16, and the
//! low 32 bits of 64-bit lanes. The tests of [`barrett`](super::barrett) cover them at their bounds.

use fearless_simd::prelude::*;

use crate::simd::intrinsics::{mul_halves, mul_high_u16, unhoisted};
use crate::simd::lanes::{Group, Lane, Register, cast, each, spread};

const LOW_HALF: u64 = u32::MAX as u64;

/// The upper half of each product.
#[inline(always)]
pub(crate) fn mul_high<T: Lane, S: Simd>(register: Register<T, S>, factor: T) -> Register<T, S> {
    let (simd, factor): (S, u64) = (register.token(), factor.into());
    let (pairs, words): (S::u16s, S::u64s) = (cast(register), cast(register));
    let (low, high) = (S::u64s::splat(simd, factor), S::u64s::splat(simd, factor >> 32));
    match const { size_of::<T>() } {
        1 => {
            let even = mul_high_u16::<S>(pairs & 0xff, unhoisted(simd, spread(factor << 8, 2)));
            cast(even | (((pairs >> 8) * factor as u16) & 0xff00))
        }
        2 => cast(mul_high_u16::<S>(pairs, unhoisted(simd, spread(factor, 2)))),
        4 => {
            let odd = mul_halves::<S>(words >> 32, low) & !LOW_HALF;
            cast((mul_halves::<S>(words, low) >> 32) | odd)
        }
        _ => {
            let upper = words >> 32;
            let middle = mul_halves::<S>(upper, low) + (mul_halves::<S>(words, low) >> 32);
            let other = mul_halves::<S>(words, high) + (middle & LOW_HALF);
            cast(mul_halves::<S>(upper, high) + (middle >> 32) + (other >> 32))
        }
    }
}

/// A constant to multiply by.
#[derive(Clone, Copy)]
pub(crate) struct Times<T> {
    pub(crate) factor: T,
    /// Whether the lanes that it multiplies are below 2^32. A product of 64-bit lanes takes three
    /// multiplications, and one fewer for each factor that is so small.
    short: bool,
    /// Whether no product overflows, so that bytes can be multiplied in pairs.
    fits: bool,
}

impl<T: Lane> Times<T> {
    /// For lanes up to `largest`.
    pub(crate) fn new(factor: u64, largest: u64) -> Self {
        let fits = u128::from(factor) * u128::from(largest) <= u128::from(T::max_value().into());
        Self { factor: T::from_low_bits(factor), short: largest <= LOW_HALF, fits }
    }

    /// For a digit as the factor, and lanes that are below 2^32 too.
    #[inline(always)]
    pub(crate) fn of_digits(digit: u32) -> Self {
        Self { factor: T::from_low_bits(digit.into()), short: true, fits: false }
    }

    #[inline(always)]
    pub(crate) fn of<S: Simd>(&self, group: Group<T, S>) -> Group<T, S> {
        let (simd, factor): (S, u64) = (group[0].token(), self.factor.into());
        if const { size_of::<T>() == 1 } && self.fits {
            return each!(i => cast(cast::<S, _, S::u16s>(group[i]) * factor as u16));
        }
        if const { size_of::<T>() == 8 } && self.short {
            let words: [S::u64s; _] = each!(i => cast(group[i]));
            let mut products = each!(i => mul_halves::<S>(words[i], S::u64s::splat(simd, factor)));
            if factor > LOW_HALF {
                let high = S::u64s::splat(simd, factor >> 32);
                products = each!(i => products[i] + (mul_halves::<S>(words[i], high) << 32));
            }
            return each!(i => cast(products[i]));
        }
        each!(i => group[i] * self.factor)
    }
}
