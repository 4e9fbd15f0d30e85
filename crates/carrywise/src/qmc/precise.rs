//! Arithmetic that keeps what floats round off.

use std::ops::{Add, Mul, Sub};

/// A sum that keeps what each addition rounds off.
#[derive(Clone, Copy, Default)]
pub(super) struct Total(pub(super) f64, pub(super) f64);

impl Total {
    #[inline(always)]
    pub(super) fn add(self, term: f64) -> Self {
        let sum = self.0 + term;
        let taken = sum - self.0;
        Self(sum, self.1 + ((self.0 - (sum - taken)) + (term - taken)))
    }

    pub(super) fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        let Self(sum, lost) = terms.into_iter().fold(Self::default(), Self::add);
        sum + lost
    }
}

/// The sum of two floats, which has about 106 bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Double(pub(super) f64, pub(super) f64);

impl Double {
    pub(super) const ONE: Self = Self(1.0, 0.0);

    pub(super) fn ratio(numerator: f64, denominator: f64) -> Self {
        let quotient = numerator / denominator;
        Self(quotient, quotient.mul_add(-denominator, numerator) / denominator)
    }

    #[inline(always)]
    fn renormalised(large: f64, small: f64) -> Self {
        let sum = large + small;
        Self(sum, small - (sum - large))
    }
}

impl Add for Double {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let Total(sum, lost) = Total(self.0, self.1 + other.1).add(other.0);
        Self::renormalised(sum, lost)
    }
}

impl Sub for Double {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + Self(-other.0, -other.1)
    }
}

impl Mul for Double {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = self.0 * other.0;
        let lost = self.0.mul_add(other.0, -product) + (self.0 * other.1 + self.1 * other.0);
        Self::renormalised(product, lost)
    }
}
