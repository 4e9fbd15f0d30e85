//! Multiples of bit fields.

use fearless_simd::prelude::*;

use super::sums::none_set;
use crate::kernel::Scale;
use crate::kernel::formula::Formula;
use crate::simd::lanes::{Group, Lane, each};

/// Multiplies each field of x by the whole word y, whatever the operation.
pub(crate) struct FieldMultiples<T> {
    /// Those of more than one bit.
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
