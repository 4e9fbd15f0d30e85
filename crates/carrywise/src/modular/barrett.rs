//! Quotients and remainders by a constant. Vectors cannot divide, so the quotient is estimated by
//! multiplying with a reciprocal, and one conditional subtraction puts it right (Barrett; with a
//! multiplier, Shoup).

use fearless_simd::prelude::*;

use crate::simd::intrinsics::{mul_halves, mul_high_u16, unhoisted};
use crate::simd::lanes::{Group, Lane, Vector, cast, each, is_negative, ones, spread};

const LOW_HALF: u64 = u32::MAX as u64;

/// The upper half of each product.
#[inline(always)]
fn mul_high<T: Lane, S: Simd>(vector: Vector<T, S>, factor: T) -> Vector<T, S> {
    let (simd, factor): (S, u64) = (vector.token(), factor.into());
    let (pairs, words): (S::u16s, S::u64s) = (cast(vector), cast(vector));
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
    /// Whether what it multiplies has 32 bits. A product of 64-bit lanes takes three
    /// multiplications, and one less for each side that has.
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

    /// For lanes that are digits too.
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

/// The one that is a residue, of two numbers that differ by a modulus of at most half a lane's range.
#[inline(always)]
fn residue<T: Lane, S: Simd>(higher: Vector<T, S>, lower: Vector<T, S>) -> Vector<T, S> {
    if const { size_of::<T>() == 8 } {
        return is_negative(lower).select(higher, lower);
    }
    higher.min(lower)
}

/// Arithmetic modulo a number that a lane holds.
#[derive(Clone, Copy)]
pub(crate) struct Cycle<T>(pub(crate) T);

impl<T: Lane> Cycle<T> {
    /// Whether a lane holds twice a residue.
    #[inline(always)]
    fn is_roomy(self) -> bool {
        (self.0 - T::one()).leading_zeros() > 0
    }

    /// `y` may equal the modulus.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(self, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        if self.is_roomy() {
            return each!(i => residue::<T, S>(x[i] + y[i], x[i] + y[i] - self.0));
        }
        let modulus = Vector::<T, S>::splat(x[0].token(), self.0);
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
        each!(i => x[i] - y[i] + (ones::<S, Vector<T, S>>(x[i].simd_lt(y[i])) & self.0))
    }
}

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
            each!(i => quotient[i] + T::one() + ones::<S, Vector<T, S>>(is_negative(lower[i]))),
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
        let cycle = Cycle(self.estimate.modulus.factor);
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
