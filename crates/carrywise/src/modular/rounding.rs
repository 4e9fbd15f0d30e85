//! Between integers and floats.

use fearless_simd::prelude::*;

use crate::simd::lanes::{Group, Lane, Register, cast, each};

pub(crate) type Floats<T, S> = [<T as Lane>::Floats<S>; 4];

/// An integer below this, ORed into this float's bits, is added to it.
pub(crate) const fn integer<T>() -> f64 {
    (1u64 << if size_of::<T>() == 8 { 52 } else { 23 }) as f64
}

#[inline(always)]
fn integer_bits<T: Lane, S: Simd>(simd: S) -> (T::Floats<S>, Register<T, S>) {
    let float = T::Floats::<S>::splat(simd, T::float(integer::<T>()));
    (float, cast(float))
}

#[inline(always)]
pub(crate) fn to_floats<T: Lane, S: Simd>(x: Group<T, S>) -> Floats<T, S> {
    let (float, bits) = integer_bits::<T, S>(x[0].token());
    each!(i => cast::<S, _, T::Floats<S>>(x[i] | bits) - float)
}

#[inline(always)]
pub(crate) fn from_floats<T: Lane, S: Simd>(x: Floats<T, S>) -> Group<T, S> {
    let (float, bits) = integer_bits::<T, S>(x[0].token());
    each!(i => cast::<S, _, Register<T, S>>(x[i] + float) ^ bits)
}
