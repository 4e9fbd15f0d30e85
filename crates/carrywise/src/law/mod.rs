//! Laws, twisted operations and their groups.

mod adder;
mod blockwise;
mod bulk;
mod checks;
mod common;
mod convert;
mod element;
mod folds;
mod group;
mod multiples;
mod notation;
mod orders;
mod parts;
mod signed;
mod single;
mod twisted;
mod value;
mod weighted;

use std::str::FromStr;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};

pub use adder::Adder;
#[cfg(feature = "cipher")]
pub(crate) use bulk::Bulk;
#[cfg(feature = "fourier")]
pub(crate) use bulk::check_output;
pub(crate) use common::MAX_TABLE;
pub use convert::Converter;
pub use element::{Digit, Integer, Word};
pub use group::Group;
pub(crate) use group::check_count_bits;
pub use twisted::Twisted;
pub use value::Value;

use crate::bases::Bases;
use crate::error::error;
use crate::kernel::Op;
use crate::plan::shape::{Builder, Shape, check_base, check_length};
use crate::{Error, Result};
use value::Masks;

/// An addition of digit vectors that makes them an abelian group: the digits are cut into blocks,
/// and each block is added as an integer whose last carry is dropped.
///
/// The notation is `[BASE:] WIDTH[xCOUNT] + … [/ORDER]`, least significant block first, where the
/// order is `reversed`, `interleaved` or a list of positions and ranges such as `0-7`. A base, from 2
/// to 2^64 − 1, holds until the next is named, and a `*` joins digits of several bases in one block:
/// `60:2*24:1` is a clock. Such a law is *mixed*, and cannot have an order.
///
/// Two laws are equal if they are the same operation on the same digits. Cloning is cheap. The docs
/// write b^m for the number of vectors, which under a mixed law is the product of the bases.
///
/// ```
/// use carrywise::Law;
///
/// let law = Law::new([3, 2, 1, 1, 1], 2)?;
/// assert_eq!(law, "3 + 2 + 1x3".parse()?);
/// assert_eq!((law.neg(189u8)?, law.scale(189u8, 3)?), (171, 175));
///
/// let morton: Law = "4+4/0,2,4,6,1,3,5,7".parse()?;
/// assert_eq!(morton.to_string(), "4+4/interleaved");
/// assert_eq!(morton.add(5u8, 1)?, 16);
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Law {
    pub(crate) shape: Arc<Shape>,
    masks: Masks,
}

impl Law {
    /// The law with blocks of these widths, least significant first.
    ///
    /// # Errors
    ///
    /// For a base below 2, a width of 0, no block at all, or more than 2^26 digits.
    pub fn new(blocks: impl IntoIterator<Item = u32>, base: u32) -> Result<Self> {
        Shape::from_widths(blocks, base).map(Self::from_shape)
    }

    /// Z/n₁ × Z/n₂ × …, with one digit for each modulus, least significant first.
    ///
    /// ```
    /// let residues = carrywise::Law::from_moduli([12, 5, 7])?;
    /// assert_eq!(residues.to_string(), "12:1+5:1+7:1");
    /// assert_eq!(residues.add(419u16, 419)?, 346);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For a modulus below 2, none at all, or more than 2^20 that differ from the one before.
    pub fn from_moduli(moduli: impl IntoIterator<Item = u64>) -> Result<Self> {
        let mut builder = Builder::default();
        for (index, modulus) in moduli.into_iter().enumerate() {
            let pushed = builder.push(Bases::uniform(modulus, 1), None, 1);
            pushed.map_err(|error| error.with_index(index).at(format_args!("index {index}")))?;
        }
        builder.finish().map(Self::from_shape)
    }

    /// Addition without carry: XOR in base 2. Fails as [`new`](Self::new) does.
    pub fn xor(length: u32, base: u32) -> Result<Self> {
        let mut builder = check_base(base).map(|()| Builder::default())?;
        builder.push(Bases::uniform(base, 1), None, check_length(length.into())?)?;
        builder.finish().map(Self::from_shape)
    }

    /// Addition with carry: one block. Fails as [`new`](Self::new) does.
    pub fn carry(length: u32, base: u32) -> Result<Self> {
        Self::new([check_length(length.into())?], base)
    }

    /// Reads a law where its length and base are known, so that `xor` and `carry` can name one. Any
    /// other text is notation, which may have another length or base.
    ///
    /// # Errors
    ///
    /// For text that is no law.
    pub fn parse_sized(text: &str, length: u32, base: u32) -> Result<Self> {
        match &*text.trim().to_ascii_lowercase() {
            // That is what `base` gives for a law that these names cannot match.
            name @ ("xor" | "carry") if base == 0 => Err(error!(
                Invalid,
                "`{name}` needs one base of up to 32 bits, but the law has mixed bases or a wider one"
            )),
            "xor" => Self::xor(length, base),
            "carry" => Self::carry(length, base),
            _ => text.parse(),
        }
    }

    /// Whether this is XOR: base 2, and no carries.
    pub fn is_xor(&self) -> bool {
        self.base() == 2 && self.shape.widest() == 1
    }

    /// `-x`. Fails as [`add`](Self::add) does.
    pub fn neg<V: Value>(&self, x: V) -> Result<V::Owned> {
        V::from_big(&self.shape, self.shape.combine_big(Op::Sub, &BigUint::ZERO, &x.into_big())?)
    }

    /// `k·x`, for any integer `k`. Fails as [`add`](Self::add) does.
    pub fn scale<V: Value>(&self, x: V, k: impl Into<BigInt>) -> Result<V::Owned> {
        x.scale(&self.shape, &k.into())
    }

    /// The sum of any number of vectors. For a slice of words, [`Adder::sum`] is much faster. Fails
    /// as [`add`](Self::add) does.
    pub fn sum<V: Value>(&self, vectors: impl IntoIterator<Item = V>) -> Result<V::Owned> {
        let mut total = BigUint::ZERO;
        for (index, x) in vectors.into_iter().enumerate() {
            let sum = self.shape.combine_big(Op::Add, &total, &x.into_big());
            total =
                sum.map_err(|error| error.with_index(index).at(format_args!("index {index}")))?;
        }
        V::from_big(&self.shape, total)
    }

    /// For each position, whether a carry leaves it when the digit vectors `x` and `y` are added.
    /// That includes the carries dropped at the ends of blocks. Fails as
    /// [`from_digits`](Self::from_digits) does.
    pub fn carries<D: Digit>(&self, x: &[D], y: &[D]) -> Result<Vec<bool>> {
        self.shape.carries(x, y)
    }

    /// The least `k > 0` with `k·x = 0`.
    ///
    /// # Errors
    ///
    /// If `x` is not below b^m.
    pub fn order(&self, x: impl Value) -> Result<BigUint> {
        self.shape.element_order(&x.into_big())
    }

    /// The group up to isomorphism.
    pub fn group(&self) -> Group {
        Group::of(&self.shape)
    }

    /// Whether some relabelling of the vectors turns this law into `other`.
    pub fn is_isomorphic(&self, other: &Self) -> bool {
        self.group() == other.group()
    }

    /// The number of [`Twisted`] operations on these blocks, this law included: the product of
    /// Euler's φ of their moduli.
    ///
    /// # Errors
    ///
    /// If the number would have more than 2^22 bits.
    pub fn twist_count(&self) -> Result<BigUint> {
        self.group().unit_count()
    }
}

impl FromStr for Law {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse::<Twisted>()?.try_into()
    }
}
