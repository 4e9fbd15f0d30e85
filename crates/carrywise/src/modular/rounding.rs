//! Between integers and floats by one addition, since AVX2 cannot convert 64-bit lanes.
//!
//! Take a float with p bits of precision: 24 in 32 bits, and 53 in 64. From 2^(p−1) to 2^p the floats
//! are exactly the integers, and their low bits count up from 2^(p−1). The *rounder* 1.5·2^(p−1) is
//! the middle of that range. So for |x| < 2^(p−2), the sum x + rounder is x rounded to the nearest
//! integer, plus the rounder, and its bits are that integer plus the rounder's bits.

use fearless_simd::prelude::*;

use crate::simd::lanes::{GROUP, Group, Lane, Register, cast, each};

pub(crate) type Floats<T, S> = [<T as Lane>::Floats<S>; GROUP];

/// The rounder for floats as wide as `T`, or for those of 32 bits if `T` is narrower.
pub(crate) const fn rounder<T>() -> f64 {
    (3u64 << if size_of::<T>() == 8 { 51 } else { 22 }) as f64
}

/// 2^(p−2): the numbers that the rounder rounds are smaller than this in size.
pub(crate) const fn rounds_below<T>() -> u64 {
    rounder::<T>() as u64 / 3
}

/// The rounder in each lane, as a float and as its bits.
#[inline(always)]
pub(crate) fn rounders<T: Lane, S: Simd>(simd: S) -> (T::Floats<S>, Register<T, S>) {
    let float = T::Floats::<S>::splat(simd, T::float(rounder::<T>()));
    (float, cast(float))
}

/// For integers from 0 to below [`rounds_below`].
#[inline(always)]
pub(crate) fn to_floats<T: Lane, S: Simd>(x: Group<T, S>) -> Floats<T, S> {
    let (float, bits) = rounders::<T, S>(x[0].token());
    each!(i => cast::<S, _, T::Floats<S>>(x[i] | bits) - float)
}

/// Undoes [`to_floats`].
#[inline(always)]
pub(crate) fn from_floats<T: Lane, S: Simd>(x: Floats<T, S>) -> Group<T, S> {
    let (float, bits) = rounders::<T, S>(x[0].token());
    each!(i => cast::<S, _, Register<T, S>>(x[i] + float) ^ bits)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::testing::{assert_lanes, next_to_multiples, on_every_level};

    fn check<T: Lane, S: Simd>(simd: S) {
        let values = next_to_multiples(1 << 11, rounds_below::<T>() - 1);
        let lowered = |x| to_floats::<T, S>(x).map(|x| (x - T::float(7.0)).abs());
        assert_lanes::<T, S>(simd, &values, |x| from_floats::<T, S>(lowered(x)), |x| x.abs_diff(7));
    }

    #[test]
    fn integers_up_to_the_bound_become_floats_and_come_back() {
        assert_eq!((rounds_below::<u32>(), rounds_below::<u64>()), (1 << 22, 1 << 51));
        on_every_level!(simd => (check::<u32, _>(simd), check::<u64, _>(simd)).0);
    }
}
