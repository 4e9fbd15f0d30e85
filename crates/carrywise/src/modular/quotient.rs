//! Exact quotients by a constant in two or three instructions, and sums of narrow words by them.
//!
//! Bytes and pairs of bytes are multiplied by a reciprocal. Wider lanes have no cheap upper half of
//! a product, so they go through floats, where a quotient is one multiplication and one rounding.

use fearless_simd::prelude::*;

use super::barrett::{Cycle, Times};
use crate::kernel::Op;
use crate::kernel::formula::Formula;
use crate::simd::intrinsics::{mul_high_u16, unhoisted};
use crate::simd::lanes::{Group, Lane, Vector, at_most, cast, each, ones, pattern, spread};

pub(crate) type Floats<T, S> = [<T as Lane>::Floats<S>; 4];

/// An integer below this, ORed into this float's bits, is added to it.
const fn integer<T>() -> f64 {
    (1u64 << if size_of::<T>() == 8 { 52 } else { 23 }) as f64
}

/// Dividends must be below this. The computed (x − (d−1)/2) / d is then off by less than 1/(4d),
/// and the true one is at least 1/(2d) from a half-integer: it rounds to ⌊x/d⌋.
pub(crate) const fn exact_below<T>() -> u64 {
    integer::<T>() as u64 / 4
}

#[inline(always)]
fn integer_bits<T: Lane, S: Simd>(simd: S) -> (T::Floats<S>, Vector<T, S>) {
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
    each!(i => cast::<S, _, Vector<T, S>>(x[i] + float) ^ bits)
}

/// Divides floats that are integers.
#[derive(Clone, Copy)]
pub(crate) struct Floor<T: Lane> {
    pub(crate) divisor: T::Float,
    pub(crate) half: T::Float,
    reciprocal: T::Float,
}

impl<T: Lane> Floor<T> {
    /// Adding this to a small float, of either sign, rounds it to an integer.
    const ROUNDER: f64 = 1.5 * integer::<T>();

    pub(crate) fn new(divisor: u64) -> Self {
        let divisor = divisor as f64;
        let [divisor, half, reciprocal] =
            [divisor, (divisor - 1.0) / 2.0, 1.0 / divisor].map(T::float);
        Self { divisor, half, reciprocal }
    }

    /// The quotient of a dividend from which `half` has been taken.
    #[inline(always)]
    pub(crate) fn of_lowered<S: Simd>(&self, lowered: T::Floats<S>) -> T::Floats<S> {
        let rounder = T::float(Self::ROUNDER);
        lowered.mul_add(self.reciprocal, rounder) - rounder
    }

    /// The quotient plus a constant.
    #[inline(always)]
    pub(crate) fn rounded<S: Simd>(&self, x: T::Floats<S>) -> T::Floats<S> {
        (x - self.half).mul_add(self.reciprocal, T::float(Self::ROUNDER))
    }

    #[inline(always)]
    fn as_integer<S: Simd>(&self, x: T::Floats<S>) -> Vector<T, S> {
        let rounder = T::Floats::<S>::splat(x.token(), T::float(Self::ROUNDER));
        cast::<S, _, Vector<T, S>>(self.rounded::<S>(x)) - cast::<S, _, Vector<T, S>>(rounder)
    }
}

/// Divides any narrow lane, and wide ones up to [`exact_below`].
#[derive(Clone, Copy)]
pub(crate) struct Exact<T: Lane> {
    /// For lanes of 16 bits, repeated to fill 64, which is the cheapest to broadcast.
    reciprocal: u64,
    shift: u32,
    /// Added to the dividend: 1 in each lane if the reciprocal was rounded down.
    raise: u64,
    floor: Floor<T>,
}

impl<T: Lane> Exact<T> {
    /// For a divisor from 2, and dividends up to `largest`, which fills a lane only if the divisor
    /// is a power of 2.
    pub(crate) fn new(divisor: u64, largest: u64) -> Self {
        let shift = if size_of::<T>() == 2 { (divisor - 1).ilog2() } else { 0 };
        let (scale, floor) = (1u64 << (16 + shift), Floor::new(divisor));
        // Where rounding up errs too much, rounding down does not (Robison).
        let is_low =
            size_of::<T>() == 2 && (scale.next_multiple_of(divisor) - scale) * largest >= scale;
        let reciprocal = scale.div_ceil(divisor) - u64::from(is_low);
        Self { reciprocal: spread(reciprocal, 2), shift, raise: spread(is_low.into(), 2), floor }
    }

    /// What [`Self::of`] takes.
    #[inline(always)]
    pub(crate) fn prepare<S: Simd>(x: Group<T, S>) -> Group<T, S> {
        if const { size_of::<T>() <= 2 } {
            return x;
        }
        let floats = to_floats::<T, S>(x);
        each!(i => cast(floats[i]))
    }

    #[inline(always)]
    pub(crate) fn of<S: Simd>(&self, prepared: Group<T, S>) -> Group<T, S> {
        if const { size_of::<T>() > 2 } {
            return each!(i => self.floor.as_integer::<S>(cast(prepared[i])));
        }
        let simd = prepared[0].token();
        let (reciprocal, pairs): (_, [S::u16s; _]) =
            (unhoisted(simd, self.reciprocal), each!(i => cast(prepared[i])));
        if const { size_of::<T>() == 1 } {
            let high = unhoisted(simd, spread(0xff00, 2));
            let odd = each!(i => mul_high_u16::<S>(pairs[i] & high, reciprocal) & high);
            return each!(i => cast(odd[i] | mul_high_u16::<S>(pairs[i] & !high, reciprocal)));
        }
        let raise = unhoisted(simd, self.raise);
        each!(i => cast(mul_high_u16::<S>(pairs[i] + raise, reciprocal) >> self.shift))
    }
}

/// One block, in any lane.
#[derive(Clone, Copy)]
pub(crate) struct OneBlock<T>(pub(crate) T);

impl<T: Lane> Formula for OneBlock<T> {
    type Lane = T;

    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        Some(*self)
    }

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        at_most::<T, S>(self.0 - T::one(), x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Op, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        if op == Op::Add { Cycle(self.0).add::<S>(x, y) } else { Cycle(self.0).sub::<S>(x, y) }
    }
}

/// The end of a block below the top one.
#[derive(Clone, Copy)]
pub(crate) struct Cut<T: Lane> {
    by_place: Exact<T>,
    /// The place value, repeated to fill 64 bits.
    place: u64,
    modulus: Times<T>,
}

/// Two or more blocks in a narrow lane. x − y is the plain difference, with a block's modulus added
/// at its place wherever that block's own difference is negative. Those follow from the differences
/// of the quotients. Addition subtracts the complement, which shifts each threshold by 1.
#[derive(Clone, Copy)]
pub(crate) struct Corrected<T, Cuts> {
    cuts: Cuts,
    largest: T,
    /// What a sum starts from: the largest value, less the place values above all blocks.
    offset: T,
}

impl<T: Lane> Corrected<T, Vec<Cut<T>>> {
    /// `moduli` are the blocks', least significant first.
    pub(crate) fn new(moduli: &[u64]) -> Self {
        let (size, mut place, mut places) = (moduli.iter().product::<u64>(), 1, 0u64);
        let cuts = moduli[..moduli.len() - 1].iter().map(|&modulus| {
            place *= modulus;
            places += place;
            Cut {
                by_place: Exact::new(place, size - 1),
                place: spread(place, size_of::<T>()),
                modulus: Times::new(modulus, u64::MAX),
            }
        });
        let cuts = cuts.collect();
        Self { cuts, largest: T::from_low_bits(size - 1), offset: T::from_low_bits(!places) }
    }

    /// For two blocks, a copy whose constants can all stay in registers.
    pub(crate) fn of_two(&self) -> Option<Corrected<T, [Cut<T>; 1]>> {
        let Self { largest, offset, .. } = *self;
        Some(Corrected { cuts: self.cuts[..].try_into().ok()?, largest, offset })
    }
}

impl<T: Lane, Cuts: AsRef<[Cut<T>]> + Clone + Send + Sync> Formula for Corrected<T, Cuts> {
    type Lane = T;

    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        (!std::mem::needs_drop::<Self>()).then(|| self.clone())
    }

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        at_most::<T, S>(self.largest, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Op, x: Group<T, S>, mut y: Group<T, S>) -> Group<T, S> {
        let (simd, adds) = (x[0].token(), op == Op::Add);
        if adds {
            y = each!(i => Vector::<T, S>::splat(simd, self.largest) - y[i]);
        }
        let threshold = Vector::<T, S>::splat(simd, adds.into()).cast_signed();
        let mut below = each!(i => x[i] - y[i]);
        let mut total = each!(i => below[i] + if adds { self.offset } else { T::zero() });
        macro_rules! correct {
            ($difference:expr, $place:expr) => {
                let (difference, place): (Group<T, S>, Vector<T, S>) = ($difference, $place);
                let is_low = each!(i => difference[i].cast_signed().simd_lt(threshold));
                total = each!(i => total[i] + (ones::<S, Vector<T, S>>(is_low[i]) & place));
            };
        }
        for cut in self.cuts.as_ref() {
            let (left, right) = (cut.by_place.of::<S>(x), cut.by_place.of::<S>(y));
            let above = each!(i => left[i] - right[i]);
            let taken = cut.modulus.of::<S>(above);
            correct!(each!(i => below[i] - taken[i]), pattern(simd, cut.place));
            below = above;
        }
        correct!(below, Vector::<T, S>::splat(simd, self.largest + T::one()));
        total
    }
}
