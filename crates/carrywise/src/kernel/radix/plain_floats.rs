//! Wide words as floats, where no block is twisted: the formula of
//! [`Borrows`](super::Borrows), which never needs a block's own value.

use fearless_simd::prelude::*;

use crate::kernel::Sum;
use crate::kernel::formula::Formula;
use crate::modular::float_quotient::FloatQuotient;
use crate::modular::rounding::{from_floats, to_floats};
use crate::simd::lanes::{Group, Lane, Register, at_most, each};

pub(crate) struct PlainFloats<T: Lane> {
    /// For each block below the top one: the next place value, and its own modulus.
    cuts: Vec<(FloatQuotient<T>, T::Float)>,
    largest: T,
    size: T::Float,
    /// What a sum starts from: the largest value, less the place values above all blocks.
    offset: T::Float,
}

impl<T: Lane> PlainFloats<T> {
    /// `moduli` are the blocks', least significant first. Their product must be
    /// [small](super::quotients::exact_below).
    pub(crate) fn new(moduli: &[u64]) -> Self {
        let (size, mut place, mut places) = (moduli.iter().product::<u64>(), 1, 0);
        let cuts = Vec::from_iter(moduli[..moduli.len() - 1].iter().map(|&modulus| {
            place *= modulus;
            places += place;
            (FloatQuotient::new(place), T::float(modulus as f64))
        }));
        let (largest, offset) = (T::from_low_bits(size - 1), T::float(-1.0 - places as f64));
        Self { cuts, largest, size: T::float(size as f64), offset }
    }
}

impl<T: Lane> Formula for PlainFloats<T> {
    type Lane = T;
    type Op = Sum;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        at_most::<T, S>(self.largest, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Sum, x: Group<T, S>, mut y: Group<T, S>) -> Group<T, S> {
        let (simd, adds) = (x[0].token(), op == Sum::Add);
        if adds {
            y = each!(i => Register::<T, S>::splat(simd, self.largest) - y[i]);
        }
        let (x, y) = (to_floats::<T, S>(x), to_floats::<T, S>(y));
        let zero = T::Floats::<S>::splat(simd, T::float(0.0));
        let threshold = T::Floats::<S>::splat(simd, T::float(if adds { 1.0 } else { 0.0 }));
        let start = if adds { self.offset } else { T::float(0.0) };
        let mut below = each!(i => x[i] - y[i]);
        let mut total = each!(i => below[i] + start);
        for (cut, modulus) in &self.cuts {
            let place = T::Floats::<S>::splat(simd, cut.divisor);
            let above = each!(i => cut.rounded::<S>(x[i]) - cut.rounded::<S>(y[i]));
            let own = each!(i => (-above[i]).mul_add(*modulus, below[i]));
            total = each!(i => total[i] + own[i].simd_lt(threshold).select(place, zero));
            below = above;
        }
        let size = T::Floats::<S>::splat(simd, self.size);
        from_floats::<T, S>(each!(i => total[i] + below[i].simd_lt(threshold).select(size, zero)))
    }
}
