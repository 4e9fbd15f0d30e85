//! Sums and differences of residues.

use fearless_simd::prelude::*;

use crate::simd::lanes::{Group, Lane, Register, each, is_negative, ones};

/// The one that is a residue, of two numbers that differ by a modulus of at most half a lane's range.
#[inline(always)]
pub(crate) fn residue<T: Lane, S: Simd>(
    higher: Register<T, S>,
    lower: Register<T, S>,
) -> Register<T, S> {
    if const { size_of::<T>() == 8 } {
        return is_negative(lower).select(higher, lower);
    }
    higher.min(lower)
}

/// Arithmetic modulo a number that a lane holds.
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
