//! Words whose blocks are bit fields.
//!
//! The plain loop extracts each field, adds, masks and reinserts it. Instead, clear the top bit of
//! every field so that no carry can leave one, add the whole words, and put the top bits right
//! with XOR.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};

use fearless_simd::prelude::*;

use super::Network;
use super::lanes::{Formula, GROUP, Group, Lane, Vector};

/// The mask formula, for vectors and for `Wrapping` integers. `tops` marks each field's top bit.
#[inline(always)]
pub(crate) fn packed<V>(subtract: bool, x: V, y: V, tops: V) -> V
where
    V: Copy + Add<Output = V> + Sub<Output = V> + Not<Output = V>,
    V: BitAnd<Output = V> + BitOr<Output = V> + BitXor<Output = V>,
{
    if subtract {
        ((x | tops) - (y & !tops)) ^ (!(x ^ y) & tops)
    } else {
        ((x & !tops) + (y & !tops)) ^ ((x ^ y) & tops)
    }
}

#[inline(always)]
fn none_set<T: Lane, S: Simd>(spare: T, x: &Group<T, S>, y: &Group<T, S>) -> bool {
    if spare == T::zero() {
        return true;
    }
    let mut seen = x[0] | y[0];
    for i in 1..GROUP {
        seen |= x[i] | y[i];
    }
    (seen & spare).simd_eq(T::zero()).all_true()
}

/// Fields that lie side by side.
pub(crate) struct Adjacent<T> {
    pub(crate) tops: T,
    /// The bits above the vector.
    pub(crate) spare: T,
}

impl<T: Lane> Formula<T> for Adjacent<T> {
    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        none_set::<T, S>(self.spare, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd, const SUB: bool>(&self, mut x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        let tops = Vector::<T, S>::splat(x[0].token(), self.tops);
        for (x, y) in x.iter_mut().zip(y) {
            *x = packed(SUB, *x, y, tops);
        }
        x
    }
}

/// A few fields whose bits ascend, with gaps, as in Morton codes. Set to 1, a gap passes a carry on.
pub(crate) struct Interleaved<T, const N: usize> {
    pub(crate) fields: [T; N],
    pub(crate) spare: T,
}

impl<T: Lane, const N: usize> Formula<T> for Interleaved<T, N> {
    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        none_set::<T, S>(self.spare, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd, const SUB: bool>(&self, mut x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        for (x, y) in x.iter_mut().zip(y) {
            let mut sum = Vector::<T, S>::splat(y.token(), T::zero());
            for bits in self.fields {
                sum |=
                    if SUB { (*x & bits) - (y & bits) } else { (*x | !bits) + (y & bits) } & bits;
            }
            *x = sum;
        }
        x
    }
}

/// A field and what multiplies it: `units[0]` after adding, its inverse before subtracting.
pub(crate) struct Multiplier<T> {
    pub(crate) bits: T,
    pub(crate) units: [T; 2],
}

/// Any fields: routes their bits side by side, adds, multiplies, and routes them back.
pub(crate) struct Routed<T> {
    pub(crate) network: Network<T>,
    pub(crate) multipliers: Vec<Multiplier<T>>,
    /// The bits that no multiplier touches.
    pub(crate) plain: T,
    pub(crate) tops: T,
    pub(crate) spare: T,
}

impl<T: Lane> Routed<T> {
    /// A product's low bits do not depend on the bits above, so fields are multiplied where they lie.
    #[inline(always)]
    fn multiply<S: Simd>(&self, values: Group<T, S>, which: usize) -> Group<T, S> {
        let mut products = values;
        for product in &mut products {
            *product &= self.plain;
        }
        for Multiplier { bits, units } in &self.multipliers {
            for i in 0..GROUP {
                products[i] |= ((values[i] & *bits) * units[which]) & *bits;
            }
        }
        products
    }
}

impl<T: Lane> Formula<T> for Routed<T> {
    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        none_set::<T, S>(self.spare, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd, const SUB: bool>(&self, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        let tops = Vector::<T, S>::splat(x[0].token(), self.tops);
        let (mut x, y) = (self.network.gather::<S>(x), self.network.gather::<S>(y));
        if SUB {
            x = self.multiply::<S>(x, 1);
        }
        for i in 0..GROUP {
            x[i] = packed(SUB, x[i], y[i], tops);
        }
        if !SUB {
            x = self.multiply::<S>(x, 0);
        }
        self.network.scatter::<S>(x)
    }
}

/// Multiplied fields of a byte. Multiplying is a homomorphism, so a byte's image is the sum of the
/// images of its halves, and each of those is one table lookup.
pub(crate) struct ByteTwist {
    /// For the multiplication and then its inverse: the images of the low and of the high halves.
    pub(crate) images: [[[u8; 16]; 2]; 2],
    pub(crate) tops: u8,
    pub(crate) spare: u8,
}

impl Formula<u8> for ByteTwist {
    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u8, S>, y: &Group<u8, S>) -> bool {
        none_set::<u8, S>(self.spare, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd, const SUB: bool>(
        &self,
        mut x: Group<u8, S>,
        y: Group<u8, S>,
    ) -> Group<u8, S> {
        let simd = x[0].token();
        let tops = S::u8s::splat(simd, self.tops);
        let [low, high] = &self.images[usize::from(SUB)];
        let low = S::u8s::block_splat(SimdBase::from_slice(simd, low));
        let high = S::u8s::block_splat(SimdBase::from_slice(simd, high));
        for (x, y) in x.iter_mut().zip(y) {
            let value = if SUB { *x } else { packed(false, *x, y, tops) };
            let low = low.swizzle_dyn_within_blocks(value & 15);
            let image = packed(false, low, high.swizzle_dyn_within_blocks(value >> 4), tops);
            *x = if SUB { packed(true, image, y, tops) } else { image };
        }
        x
    }
}
