//! What laws and twisted operations have in common.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigUint;

use super::convert::{integers, integers_mut};
use super::shape::{MAX_LENGTH, Shape};
use super::single::Packed;
use super::{Adder, Digit, Law, Twisted, Value, Word};
use crate::Result;
use crate::error::{ensure, zeros};
use crate::kernel::Op;
use crate::number::{from_digits, power};

/// The most rows of an operation table.
pub(crate) const MAX_TABLE: usize = 4096;

impl Shape {
    pub(crate) fn table(&self) -> Result<Vec<u32>> {
        let size =
            self.largest().map_or(usize::MAX, |largest| largest.min(u32::MAX.into()) as usize + 1);
        ensure!(
            size <= MAX_TABLE,
            Limit,
            "a table of {} rows is past the limit of {MAX_TABLE}",
            self.describe_size()
        );
        let (adder, columns) = (Adder::<u32>::words(self)?, Vec::from_iter(0..size as u32));
        let mut table = zeros(size * size)?;
        for (row, &x) in table.chunks_mut(size).zip(&columns) {
            row.fill(x);
            adder.add_assign(row, &columns)?;
        }
        Ok(table)
    }
}

macro_rules! common {
    ($type:ident) => {
        impl $type {
            /// The greatest length of a vector.
            pub const MAX_LENGTH: u32 = MAX_LENGTH;

            /// The most rows of an operation table.
            pub const MAX_TABLE: usize = MAX_TABLE;

            pub(crate) fn from_shape(shape: Shape) -> Self {
                Self { packed: Packed::of(&shape), shape: Arc::new(shape) }
            }

            /// The same blocks on other positions: `order` lists those of each block in turn, from
            /// its least significant digit.
            ///
            /// # Errors
            ///
            /// If `order` is no permutation of `0..length`.
            pub fn wired(&self, order: &[u32]) -> Result<Self> {
                self.shape.wired(order).map(Self::from_shape)
            }

            /// The base b.
            pub fn base(&self) -> u32 {
                self.shape.base
            }

            /// The number m of digits in a vector.
            pub fn length(&self) -> u32 {
                self.shape.length
            }

            /// The number b^m of vectors.
            pub fn size(&self) -> BigUint {
                power(self.shape.base, self.shape.length)
            }

            /// The bits that the largest vector needs as a word, if they are at most 128.
            pub fn word_bits(&self) -> Option<u32> {
                self.shape.largest().map(|largest| largest.ilog2() + 1)
            }

            /// The widths of the blocks, ordered by the position of their lowest digit.
            pub fn blocks(&self) -> impl Iterator<Item = u32> + Clone {
                self.shape.blocks().map(|block| block.width)
            }

            /// The positions of each block in turn, or `None` if they are simply `0..length`.
            pub fn wiring(&self) -> Option<&[u32]> {
                self.shape.order.as_deref()
            }

            /// `x + y`.
            ///
            /// # Errors
            ///
            /// If an operand is not below b^m, or its type cannot hold every vector.
            #[inline]
            pub fn add<V: Value>(&self, x: V, y: V) -> Result<V::Owned> {
                V::combine(&self.shape, &self.packed, Op::Add, x, y)
            }

            /// `x - y`: the vector that gives `x` when `y` is added. Fails as [`add`](Self::add) does.
            #[inline]
            pub fn sub<V: Value>(&self, x: V, y: V) -> Result<V::Owned> {
                V::combine(&self.shape, &self.packed, Op::Sub, x, y)
            }

            /// `op(x, y)`, for an operation that is chosen at run time. Fails as [`add`](Self::add)
            /// does.
            #[inline]
            pub fn apply<V: Value>(&self, op: Op, x: V, y: V) -> Result<V::Owned> {
                V::combine(&self.shape, &self.packed, op, x, y)
            }

            /// The digits of `x`, digit 0 first: the paper's map dig.
            ///
            /// # Errors
            ///
            /// If `x` is not below b^m, or `D` cannot hold every digit.
            pub fn to_digits<D: Digit>(&self, x: impl Value) -> Result<Vec<D>> {
                self.shape.to_digits(&x.into_big())
            }

            /// The value of a vector, digit 0 first: the paper's map int.
            ///
            /// # Errors
            ///
            /// If there are not m digits, or one is not below the base.
            pub fn from_digits<D: Digit>(&self, digits: &[D]) -> Result<BigUint> {
                self.shape.check_digits(digits)?;
                Ok(from_digits(digits, self.shape.base.into()))
            }

            /// [`to_digits`](Self::to_digits) for a slice of words, into rows of m digits.
            ///
            /// # Errors
            ///
            /// As `to_digits`, and if the lengths do not go together or `T` cannot hold every vector.
            pub fn to_digit_rows<T: Word, D: Digit>(
                &self,
                words: &[T],
                rows: &mut [D],
            ) -> Result<()> {
                self.shape.to_digit_rows(integers(words), integers_mut(rows))
            }

            /// The inverse of [`to_digit_rows`](Self::to_digit_rows), which fails likewise.
            pub fn from_digit_rows<T: Word, D: Digit>(
                &self,
                rows: &[D],
                words: &mut [T],
            ) -> Result<()> {
                self.shape.join_digit_rows(integers(rows), integers_mut(words))
            }

            /// The operation table, row by row: `x + y` is at `x * size + y`.
            ///
            /// # Errors
            ///
            /// Past 4096 rows.
            pub fn table(&self) -> Result<Vec<u32>> {
                self.shape.table()
            }

            /// A plan for slices with one vector in each element.
            ///
            /// # Errors
            ///
            /// If `T` cannot hold every vector.
            pub fn words<T: Word>(&self) -> Result<Adder<T, Self>> {
                Adder::words(&self.shape)
            }

            /// A plan for slices with one digit in each element, in rows of m with digit 0 first.
            ///
            /// # Errors
            ///
            /// If `T` cannot hold every digit.
            pub fn digits<T: Digit>(&self) -> Result<Adder<T, Self>> {
                Adder::digits(&self.shape)
            }

            /// A plan for bytes that hold vectors back to back, least significant bit first. A block
            /// cut by the end of the data is added modulo what is left of it.
            ///
            /// # Errors
            ///
            /// If the base is no power of 2.
            pub fn bits(&self) -> Result<Adder<u8, Self>> {
                Adder::bits(&self.shape)
            }
        }

        /// Writes the canonical notation.
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                if f.width().is_some() { f.pad(&self.shape.to_string()) } else { self.shape.fmt(f) }
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({})", stringify!($type), self.shape)
            }
        }
    };
}

common!(Law);
common!(Twisted);
