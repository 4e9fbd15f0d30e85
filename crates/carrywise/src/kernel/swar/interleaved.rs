//! Sums of fields whose bits rise with gaps between them, as in Morton codes.
//!
//! The plain loop gathers the bits of each field, adds, and scatters the sum. Instead, fill the gaps
//! of x with ones and those of y with zeros: a carry then runs across each gap to the field's next
//! bit. For the field on bits 0, 2 and 4, adding 1 to 3:
//!
//! ```text
//! x with ones in the gaps     0 1 1 1 1
//! y                           0 0 0 0 1
//! sum, without the gaps       1 . 0 . 0       4
//! ```
//!
//! A borrow runs across zeros, so a difference just clears the gaps.

use fearless_simd::prelude::*;

use super::sums::none_set;
use crate::kernel::Sum;
use crate::kernel::formula::Formula;
use crate::simd::lanes::{Group, Lane, Register, each};

#[derive(Clone)]
pub(crate) struct Interleaved<T, Masks> {
    /// The bits of each field: an array for two or three fields, and else a `Vec`.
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
