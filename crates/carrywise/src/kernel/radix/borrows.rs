//! Sums of words with two or more blocks, none of them twisted.
//!
//! The plain loop divides both words into blocks, subtracts each pair modulo its n, and multiplies the
//! results back to their places. Instead, take the integers' difference x − y. It is wrong only where
//! a block has p < q: that block borrowed from the next, whose place value must be added back. To find
//! those blocks, divide x and y by each place value. p − q is the difference of the quotients at its
//! own place, less n times the difference at the next. Under `10:2+2`:
//!
//! ```text
//! 1900 − 2501 = −601
//! quotients by 100      19 − 25 = −6               negative: add 10000
//! low block             −601 − 100·(−6) = −1       negative: add 100
//! result                9499
//! ```
//!
//! A sum subtracts the complement of y, whose blocks are n − 1 − q. Each block is then short by 1
//! modulo n, so 1 is added to each, and it wraps if its difference is below 1 instead of 0.
//!
//! With two blocks or more, each n is at most half of a lane's range, so p − q fits a signed lane.
//! Words must be within the bound of the [quotient](Quotient).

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

#[derive(Clone, Copy)]
pub(crate) struct Borrows<T, Cuts> {
    cuts: Cuts,
    largest: T,
    /// What a sum starts from: minus the place value of every block.
    offset: T,
}

impl<T: Lane> Borrows<T, Vec<Cut<T>>> {
    /// `moduli` are the blocks', least significant first.
    pub(crate) fn new(moduli: &[u64]) -> Self {
        debug_assert!(moduli.len() >= 2);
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
        let (x, y) = (Quotient::<T>::prepare::<S>(x), Quotient::<T>::prepare::<S>(y));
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
