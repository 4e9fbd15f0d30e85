//! Words of several blocks.

use fearless_simd::prelude::*;

use crate::kernel::Sum;
use crate::kernel::formula::Formula;
use crate::modular::product::Times;
use crate::modular::quotient::Quotient;
use crate::simd::lanes::{Group, Lane, Register, at_most, each, ones, pattern, spread};

/// The end of a block below the top one.
#[derive(Clone, Copy)]
pub(crate) struct Cut<T: Lane> {
    by_place: Quotient<T>,
    /// The place value, repeated to fill 64 bits.
    place: u64,
    modulus: Times<T>,
}

/// Two or more blocks in a narrow lane. x − y is the plain difference, with a block's modulus added
/// at its place wherever that block's own difference is negative. Those follow from the differences
/// of the quotients. Addition subtracts the complement, which shifts each threshold by 1.
#[derive(Clone, Copy)]
pub(crate) struct Borrows<T, Cuts> {
    cuts: Cuts,
    largest: T,
    /// What a sum starts from: the largest value, less the place values above all blocks.
    offset: T,
}

impl<T: Lane> Borrows<T, Vec<Cut<T>>> {
    /// `moduli` are the blocks', least significant first.
    pub(crate) fn new(moduli: &[u64]) -> Self {
        let (size, mut place, mut places) = (moduli.iter().product::<u64>(), 1, 0u64);
        let cuts = moduli[..moduli.len() - 1].iter().map(|&modulus| {
            place *= modulus;
            places += place;
            Cut {
                by_place: Quotient::new(place, size - 1),
                place: spread(place, size_of::<T>()),
                modulus: Times::new(modulus, u64::MAX),
            }
        });
        let cuts = cuts.collect();
        Self { cuts, largest: T::from_low_bits(size - 1), offset: T::from_low_bits(!places) }
    }

    /// For two blocks, a copy whose constants can all stay in registers.
    pub(crate) fn of_two(&self) -> Option<Borrows<T, [Cut<T>; 1]>> {
        let Self { largest, offset, .. } = *self;
        Some(Borrows { cuts: self.cuts[..].try_into().ok()?, largest, offset })
    }
}

impl<T: Lane, Cuts: AsRef<[Cut<T>]> + Clone + Send + Sync> Formula for Borrows<T, Cuts> {
    type Lane = T;
    type Op = Sum;

    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        (!std::mem::needs_drop::<Self>()).then(|| self.clone())
    }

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
        let threshold = Register::<T, S>::splat(simd, adds.into()).cast_signed();
        let mut below = each!(i => x[i] - y[i]);
        let mut total = each!(i => below[i] + if adds { self.offset } else { T::zero() });
        macro_rules! correct {
            ($difference:expr, $place:expr) => {
                let (difference, place): (Group<T, S>, Register<T, S>) = ($difference, $place);
                let is_low = each!(i => difference[i].cast_signed().simd_lt(threshold));
                total = each!(i => total[i] + (ones::<S, Register<T, S>>(is_low[i]) & place));
            };
        }
        for cut in self.cuts.as_ref() {
            let (left, right) = (cut.by_place.of::<S>(x), cut.by_place.of::<S>(y));
            let above = each!(i => left[i] - right[i]);
            let taken = cut.modulus.of::<S>(above);
            correct!(each!(i => below[i] - taken[i]), pattern(simd, cut.place));
            below = above;
        }
        correct!(below, Register::<T, S>::splat(simd, self.largest + T::one()));
        total
    }
}
