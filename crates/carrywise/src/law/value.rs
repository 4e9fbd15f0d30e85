//! One vector by its value, and the mask formula that a caller's loop can inline.

use carrywise_swar as swar;
use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use crate::Result;
use crate::kernel::Op;
use crate::kernel::radix::scalar::by_masks;
use crate::plan::constants::plain_masks;
use crate::plan::shape::Shape;

/// The masks of the mask formula, held inline so that a caller's loop keeps them in registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Masks {
    tops: u128,
    /// Bits in a vector; more than any word has where the formula does not apply.
    bits: u32,
}

impl Masks {
    pub(super) fn of(shape: &Shape) -> Self {
        match plain_masks(shape) {
            Some(masks) => Self { tops: masks.tops(), bits: masks.mask().count_ones() },
            None => Self { tops: 0, bits: u32::MAX },
        }
    }
}

pub(super) mod sealed {
    use super::*;

    pub trait Value<Owned>: Sized {
        fn combine(shape: &Shape, masks: &Masks, op: Op, x: Self, y: Self) -> Result<Owned>;
        fn scale(self, shape: &Shape, k: &BigInt) -> Result<Owned>;
        fn into_big(self) -> BigUint;
        fn from_big(shape: &Shape, value: BigUint) -> Result<Owned>;
    }
}

/// One vector by its value: a [`Word`](crate::Word), or a `&BigUint` for any length.
pub trait Value: sealed::Value<Self::Owned> {
    /// The type of results: the word itself, or `BigUint`.
    type Owned;
}

macro_rules! words {
    ($($type:ty),*) => {$(
        impl sealed::Value<$type> for $type {
            #[inline]
            fn combine(shape: &Shape, masks: &Masks, op: Op, x: Self, y: Self) -> Result<Self> {
                if let Some(law) = swar::Law::<$type>::from_tops(masks.tops as Self) {
                    // A test of the law alone can leave the caller's loop, which then vectorises.
                    if masks.bits == Self::BITS {
                        return Ok(by_masks!(law, op, x, y));
                    }
                    if masks.bits < Self::BITS && law.contains(x | y) {
                        return Ok(by_masks!(law, op, x, y));
                    }
                }
                std::hint::cold_path();
                shape.combine_words(op, x.into(), y.into(), Self::BITS).map(|sum| sum as Self)
            }

            fn scale(self, shape: &Shape, k: &BigInt) -> Result<Self> {
                shape.check_word_bits(Self::BITS)?;
                Self::from_big(shape, shape.scale_big(&self.into(), k)?)
            }

            fn into_big(self) -> BigUint {
                self.into()
            }

            fn from_big(shape: &Shape, value: BigUint) -> Result<Self> {
                shape.check_word_bits(Self::BITS)?;
                Ok(value.to_u128().unwrap_or_default() as Self)
            }
        }

        impl Value for $type {
            type Owned = Self;
        }
    )*};
}
words!(u8, u16, u32, u64, u128);

impl sealed::Value<BigUint> for &BigUint {
    fn combine(shape: &Shape, _: &Masks, op: Op, x: Self, y: Self) -> Result<BigUint> {
        shape.combine_big(op, x, y)
    }

    fn scale(self, shape: &Shape, k: &BigInt) -> Result<BigUint> {
        shape.scale_big(self, k)
    }

    fn into_big(self) -> BigUint {
        self.clone()
    }

    fn from_big(_: &Shape, value: BigUint) -> Result<BigUint> {
        Ok(value)
    }
}

impl Value for &BigUint {
    type Owned = BigUint;
}
