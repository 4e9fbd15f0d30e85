//! Sums of words that are one block, which need no division.
//!
//! The plain loop is `(x + y) % n`. As x + y is below 2n, it is enough to take n away or not:
//! 7000 + 5000 under `10:4` is 12000 − 10000. [`Residues`] does that without a branch.

use fearless_simd::prelude::*;

use crate::kernel::Sum;
use crate::kernel::formula::Formula;
use crate::modular::residues::Residues;
use crate::simd::lanes::{Group, Lane, at_most};

/// The modulus.
#[derive(Clone, Copy)]
pub(crate) struct OneBlock<T>(pub(crate) T);

impl<T: Lane> Formula for OneBlock<T> {
    type Lane = T;
    type Op = Sum;

    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        Some(*self)
    }

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        at_most::<T, S>(self.0 - T::one(), x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Sum, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        match op {
            Sum::Add => Residues(self.0).add::<S>(x, y),
            Sum::Sub => Residues(self.0).sub::<S>(x, y),
        }
    }
}
