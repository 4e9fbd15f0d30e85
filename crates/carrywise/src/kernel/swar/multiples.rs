//! Multiplies each bit field of x by the whole word y.
//!
//! The plain loop extracts each field, multiplies and reinserts it. Instead, fields are multiplied
//! where they lie, as [twisted ones](super::twists) are: 3 times the field 0xf0 of 0x7b is
//! (0x70 · 3) & 0xf0 = 0x50. Fields of one bit need no product: they stay if y is odd.

use fearless_simd::prelude::*;

use super::sums::none_set;
use crate::kernel::Scale;
use crate::kernel::formula::Formula;
use crate::simd::lanes::{Group, Lane, each};

pub(crate) struct FieldMultiples<T> {
    /// The masks of the fields with more than one bit.
    pub(crate) fields: Vec<T>,
    pub(crate) single_bits: T,
    pub(crate) spare: T,
}

impl<T: Lane> Formula for FieldMultiples<T> {
    type Lane = T;
    type Op = Scale;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, _: &Group<T, S>) -> bool {
        none_set::<T, S>(self.spare, x, x)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, _: Scale, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        let mut products = each!(i => x[i] & self.single_bits & !((y[i] & T::one()) - T::one()));
        for &bits in &self.fields {
            products = each!(i => products[i] | (((x[i] & bits) * y[i]) & bits));
        }
        products
    }
}
