//! Fields with gaps.

use fearless_simd::prelude::*;

use super::sums::none_set;
use crate::kernel::Sum;
use crate::kernel::formula::Formula;
use crate::simd::lanes::{Group, Lane, Register, each};

/// Fields whose bits ascend, with gaps, as in Morton codes. Set to 1, a gap passes a carry on.
#[derive(Clone)]
pub(crate) struct Interleaved<T, Masks> {
    /// An array for the common numbers of them, and else a `Vec`.
    pub(crate) fields: Masks,
    pub(crate) spare: T,
}

impl<T: Lane, Masks: AsRef<[T]> + Clone + Send + Sync> Formula for Interleaved<T, Masks> {
    type Lane = T;
    type Op = Sum;

    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        (!std::mem::needs_drop::<Self>()).then(|| self.clone())
    }

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        none_set::<T, S>(self.spare, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Sum, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        let mut sum = each!(_i => Register::<T, S>::splat(x[0].token(), T::zero()));
        match op {
            Sum::Sub => {
                for &bits in self.fields.as_ref() {
                    sum = each!(i => sum[i] | (((x[i] & bits) - (y[i] & bits)) & bits));
                }
            }
            Sum::Add => {
                for &bits in self.fields.as_ref() {
                    sum = each!(i => sum[i] | (((x[i] | !bits) + (y[i] & bits)) & bits));
                }
            }
        }
        sum
    }
}
