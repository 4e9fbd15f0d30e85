//! Moves the digits of a word to other place values, in any base.
//!
//! The plain loop takes each digit by a quotient and a remainder, and multiplies it by its new place
//! value. Instead, with q_j the quotient by the j-th old place value, the j-th stretch of digits is
//! q_j − n_j·q_(j+1). So the result is a sum of the quotients times constants, and no remainder is
//! needed. The constants may be negative, as the sum is taken modulo a lane's range. To swap the two
//! digits of 37:
//!
//! ```text
//! 10·(37 − 10·3) + 3  =  10·37 − 99·3  =  73
//! ```
//!
//! A word too large for a cheap [quotient](Quotient) is first cut into limbs.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::prelude::*;

use crate::kernel::formula::MapFormula;
use crate::kernel::{Map, Outcome, Pace, Refused};
use crate::modular::barrett::Divisor;
use crate::modular::float_quotient::exact_below;
use crate::modular::product::Times;
use crate::modular::quotient::Quotient;
use crate::simd::lanes::{Group, Lane, Register, at_most, each};

struct Limb<T: Lane> {
    /// Divides by its place value, unless that is 1.
    cut: Option<Divisor<T>>,
    /// What multiplies the limb itself, and its further quotients.
    whole: Times<T>,
    quotients: Vec<(Quotient<T>, Times<T>)>,
}

pub(crate) struct PlaceValues<T: Lane> {
    /// The most significant first.
    limbs: Vec<Limb<T>>,
    largest: T,
}

impl<T: Lane> PlaceValues<T> {
    /// `places` are each stretch's old and new place value, ascending by the old. A new one of 0
    /// drops the stretch.
    pub(crate) fn new(mut places: &[(u64, u64)], largest: u64) -> Self {
        debug_assert!(places.is_sorted_by(|low, high| high.0 % low.0 == 0));
        // A limb stays below 2^33, so that its quotients have 32 bits and are cheaper to multiply.
        let reach = if size_of::<T>() <= 2 { u64::MAX } else { exact_below::<T>().min(1 << 33) };
        let mut limbs = Vec::new();
        while let Some(&(first, new_place)) = places.first() {
            let top_of =
                |count: usize| places.get(count).map_or(largest, |next| next.0 - 1) / first;
            let count = (2..=places.len()).take_while(|&count| top_of(count) < reach).count() + 1;
            let top = top_of(count);
            let quotients = places[..count].windows(2).map(|pair| {
                let [(below, new_below), (place, new_place)] = [pair[0], pair[1]];
                let factor = new_place.wrapping_sub((place / below).wrapping_mul(new_below));
                (Quotient::new(place / first, top), Times::new(factor, top / (place / first)))
            });
            limbs.push(Limb {
                cut: (first > 1).then(|| Divisor::new(first, top * first + (first - 1))),
                whole: Times::new(new_place, top),
                quotients: quotients.collect(),
            });
            places = &places[count..];
        }
        limbs.reverse();
        Self { limbs, largest: T::from_low_bits(largest) }
    }
}

impl<T: Lane> MapFormula for PlaceValues<T> {
    type Lane = T;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>) -> bool {
        at_most::<T, S>(self.largest, x, x)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, mut x: Group<T, S>) -> Group<T, S> {
        let mut total = each!(_i => Register::<T, S>::splat(x[0].token(), T::zero()));
        for limb in &self.limbs {
            let mut value = x;
            if let Some(cut) = &limb.cut {
                (value, x) = cut.div_rem::<S>(x);
            }
            let term = limb.whole.of::<S>(value);
            total = each!(i => total[i] + term[i]);
            let value = Quotient::<T>::prepare::<S>(value);
            for (by_place, factor) in &limb.quotients {
                let term = factor.of::<S>(by_place.of::<S>(value));
                total = each!(i => total[i] + term[i]);
            }
        }
        total
    }
}

/// The plain loop, for words of 128 bits.
pub(crate) struct WideRecoding {
    /// Each digit's old and new place value, ascending.
    pub(crate) places: Vec<(u128, u128)>,
    pub(crate) largest: u128,
}

impl Map for WideRecoding {
    fn map(&self, from: &[u8], to: &mut [u8]) -> Outcome {
        let pairs = cast_slice::<_, u128>(from).iter().zip(cast_slice_mut::<_, u128>(to));
        for (index, (&word, recoded)) in pairs.enumerate() {
            if word > self.largest {
                return Err(Refused { done: index * size_of::<u128>() });
            }
            let take = |(rest, sum), &(old, new)| (rest % old, sum + rest / old * new);
            *recoded = self.places.iter().rfold((word, 0u128), take).1;
        }
        Ok(())
    }

    fn pace(&self) -> Pace {
        Pace { slowness: self.places.len(), ..Pace::by(size_of::<u128>()) }
    }
}
