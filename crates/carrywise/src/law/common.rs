//! What laws and twisted operations have in common.

use std::fmt;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};

use super::value::Masks;
use super::{Adder, Converter, Digit, Integer, Law, Twisted, Value, Word};
use crate::Result;
use crate::error::{ensure, zeros};
use crate::kernel::Op;
use crate::plan::Layout;
use crate::plan::shape::Shape;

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
        let (adder, columns) =
            (Adder::<u32>::new(self, Layout::Words)?, Vec::from_iter(0..size as u32));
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
            pub const MAX_LENGTH: u32 = crate::plan::shape::MAX_LENGTH;

            /// The most rows of an operation table.
            pub const MAX_TABLE: usize = MAX_TABLE;

            pub(crate) fn from_shape(shape: Shape) -> Self {
                Self { masks: Masks::of(&shape), shape: Arc::new(shape) }
            }

            /// The same blocks on other positions: `order` lists those of each block in turn, from
            /// its least significant digit.
            ///
            /// # Errors
            ///
            /// If `order` is no permutation of `0..length`, or the bases are mixed.
            pub fn wired(&self, order: &[u32]) -> Result<Self> {
                self.shape.wired(order).map(Self::from_shape)
            }

            /// The base b, if all digits share one that fits. Otherwise it is 0, which is no base: see
            /// [`common_base`](Self::common_base) and [`bases`](Self::bases).
            pub fn base(&self) -> u32 {
                self.common_base().and_then(|base| base.try_into().ok()).unwrap_or(0)
            }

            /// The base of all digits, or `None` if the bases are mixed.
            pub fn common_base(&self) -> Option<u64> {
                self.shape.bases.common()
            }

            /// The base of each digit, digit 0 first.
            pub fn bases(&self) -> impl Iterator<Item = u64> + Clone {
                self.shape.bases.each()
            }

            /// The modulus of each of the [`blocks`](Self::blocks): the product of its digits' bases.
            pub fn moduli(&self) -> impl Iterator<Item = BigUint> + Clone {
                self.shape.moduli()
            }

            /// The number m of digits in a vector.
            pub fn length(&self) -> u32 {
                self.shape.length
            }

            /// The number b^m of vectors.
            pub fn size(&self) -> BigUint {
                self.shape.bases.size()
            }

            /// The bits that the largest vector needs as a word, if they are at most 128.
            pub fn word_bits(&self) -> Option<u32> {
                self.shape.largest().map(|largest| largest.ilog2() + 1)
            }

            /// The bits of a vector in the [packed](Self::packed) layout.
            pub fn packed_bits(&self) -> u32 {
                self.shape.bases.packed_bits()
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
                V::combine(&self.shape, &self.masks, Op::Add, x, y)
            }

            /// `x - y`: the vector that gives `x` when `y` is added. Fails as [`add`](Self::add) does.
            #[inline]
            pub fn sub<V: Value>(&self, x: V, y: V) -> Result<V::Owned> {
                V::combine(&self.shape, &self.masks, Op::Sub, x, y)
            }

            /// `op(x, y)`, for an operation that is chosen at run time. Fails as [`add`](Self::add)
            /// does, and for a blockwise one if the operation is twisted.
            #[inline]
            pub fn apply<V: Value>(&self, op: Op, x: V, y: V) -> Result<V::Owned> {
                V::combine(&self.shape, &self.masks, op, x, y)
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
            /// If there are not m digits, or one is not below its base.
            pub fn from_digits<D: Digit>(&self, digits: &[D]) -> Result<BigUint> {
                self.shape.check_digits(digits)?;
                Ok(self.shape.bases.join(digits))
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
                self.converter(Layout::Words, Layout::Digits)?.convert(words, rows)
            }

            /// The inverse of [`to_digit_rows`](Self::to_digit_rows), which fails likewise.
            pub fn from_digit_rows<T: Word, D: Digit>(
                &self,
                rows: &[D],
                words: &mut [T],
            ) -> Result<()> {
                self.converter(Layout::Digits, Layout::Words)?.convert(rows, words)
            }

            /// The values of the blocks of `x`, in the order of [`blocks`](Self::blocks).
            ///
            /// # Errors
            ///
            /// If `x` is not below b^m.
            pub fn to_blocks(&self, x: impl Value) -> Result<Vec<BigUint>> {
                self.shape.to_blocks(&x.into_big())
            }

            /// The vector whose blocks have these values.
            ///
            /// # Errors
            ///
            /// If there is not one for each block, or one is not below its block's modulus.
            pub fn from_blocks(&self, values: &[BigUint]) -> Result<BigUint> {
                self.shape.join_blocks(values)
            }

            /// [`to_blocks`](Self::to_blocks) with each value from −⌊n/2⌋ to ⌈n/2⌉ − 1, for a block of
            /// modulus n. Fails as that does.
            pub fn to_signed_blocks(&self, x: impl Value) -> Result<Vec<BigInt>> {
                self.shape.to_signed_blocks(&x.into_big())
            }

            /// The inverse of [`to_signed_blocks`](Self::to_signed_blocks).
            ///
            /// # Errors
            ///
            /// If there is not one value for each block, or one is outside its block's signed range.
            pub fn from_signed_blocks(&self, values: &[BigInt]) -> Result<BigUint> {
                self.shape.join_signed_blocks(values)
            }

            /// The vector whose blocks are these integers, each modulo its block's size.
            ///
            /// # Errors
            ///
            /// If there is not one value for each block.
            pub fn wrap_blocks(&self, values: &[BigInt]) -> Result<BigUint> {
                self.shape.wrap_blocks(values)
            }

            /// [`to_blocks`](Self::to_blocks) for a slice of words, into a row for each.
            ///
            /// # Errors
            ///
            /// As `to_blocks`, and if the lengths do not go together, `T` cannot hold every vector, or
            /// `D` every value of a block.
            pub fn to_block_rows<T: Word, D: Digit>(
                &self,
                words: &[T],
                rows: &mut [D],
            ) -> Result<()> {
                self.converter(Layout::Words, Layout::Blocks)?.convert(words, rows)
            }

            /// The inverse of [`to_block_rows`](Self::to_block_rows), which fails likewise.
            pub fn from_block_rows<T: Word, D: Digit>(
                &self,
                rows: &[D],
                words: &mut [T],
            ) -> Result<()> {
                self.converter(Layout::Blocks, Layout::Words)?.convert(rows, words)
            }

            /// `x` in the [packed](Self::packed) layout: 1999 becomes 0x1999 in base 10.
            ///
            /// # Errors
            ///
            /// If `x` is not below b^m.
            pub fn to_packed(&self, x: impl Value) -> Result<BigUint> {
                self.shape.to_packed(&x.into_big())
            }

            /// The inverse of [`to_packed`](Self::to_packed).
            ///
            /// # Errors
            ///
            /// If a field is no digit, or there are more than m.
            pub fn from_packed(&self, packed: impl Value) -> Result<BigUint> {
                self.shape.unpack(&packed.into_big())
            }

            /// [`to_packed`](Self::to_packed) for a slice of words.
            ///
            /// # Errors
            ///
            /// As `to_packed`, and if the lengths differ or `T` cannot hold a packed vector.
            pub fn to_packed_words<T: Word>(&self, words: &[T], packed: &mut [T]) -> Result<()> {
                self.converter(Layout::Words, Layout::Packed)?.convert(words, packed)
            }

            /// The inverse of [`to_packed_words`](Self::to_packed_words), which fails likewise.
            pub fn from_packed_words<T: Word>(&self, packed: &[T], words: &mut [T]) -> Result<()> {
                self.converter(Layout::Packed, Layout::Words)?.convert(packed, words)
            }

            /// Writes words back to back, in the [bits](Self::bits) layout. Zeros fill the last byte.
            ///
            /// # Errors
            ///
            /// If the base is mixed or no power of 2, a word is not below b^m, `T` cannot hold every vector, or
            /// `bytes` are not just as many as the words need.
            pub fn to_bits<T: Word>(&self, words: &[T], bytes: &mut [u8]) -> Result<()> {
                self.shape.check_binary()?;
                self.converter(Layout::Words, Layout::Bits)?.convert(words, bytes)
            }

            /// Fills `words` with the first vectors of a stream in the [bits](Self::bits) layout.
            ///
            /// # Errors
            ///
            /// If the base is mixed or no power of 2, `T` cannot hold every vector, or the stream is too short.
            pub fn from_bits<T: Word>(&self, bytes: &[u8], words: &mut [T]) -> Result<()> {
                self.shape.check_binary()?;
                self.converter(Layout::Bits, Layout::Words)?.convert(bytes, words)
            }

            /// A plan for converting slices from one layout to another. The methods above, such as
            /// [`to_block_rows`](Self::to_block_rows), are short for the commonest conversions.
            ///
            /// # Errors
            ///
            /// If a type cannot hold the elements of its layout, and for a stream in a base that is
            /// mixed or no power of 2.
            pub fn converter<A: Integer, B: Integer>(
                &self,
                from: Layout,
                to: Layout,
            ) -> Result<Converter<A, B>> {
                Converter::new(&self.shape, from, to)
            }

            /// The operation table, row by row: `x + y` is at `x * size + y`.
            ///
            /// # Errors
            ///
            /// Past 4096 rows.
            pub fn table(&self) -> Result<Vec<u32>> {
                self.shape.table()
            }

            /// A plan for slices in a layout that is chosen at run time. The next four methods are short
            /// for it.
            ///
            /// # Errors
            ///
            /// As those, and for rows of blocks.
            pub fn adder<T: Word>(&self, layout: Layout) -> Result<Adder<T, Self>> {
                Adder::new(&self.shape, layout)
            }

            /// A plan for slices with one vector in each element.
            ///
            /// # Errors
            ///
            /// If `T` cannot hold every vector.
            pub fn words<T: Word>(&self) -> Result<Adder<T, Self>> {
                self.adder(Layout::Words)
            }

            /// A plan for slices with one digit in each element, in rows of m with digit 0 first.
            ///
            /// # Errors
            ///
            /// If `T` cannot hold every digit.
            pub fn digits<T: Digit>(&self) -> Result<Adder<T, Self>> {
                self.adder(Layout::Digits)
            }

            /// A plan for slices with one vector in each element, and each digit in its own ⌈log₂ b⌉
            /// bits, digit 0 lowest. In base 10 that is BCD, and in a power of 2 it is
            /// [`words`](Self::words).
            ///
            /// # Errors
            ///
            /// If `T` cannot hold a packed vector.
            pub fn packed<T: Word>(&self) -> Result<Adder<T, Self>> {
                self.adder(Layout::Packed)
            }

            /// A plan for bytes that hold vectors back to back, least significant bit first. A block
            /// cut by the end of the data is added modulo what is left of it.
            ///
            /// # Errors
            ///
            /// If the base is mixed or no power of 2.
            pub fn bits(&self) -> Result<Adder<u8, Self>> {
                self.adder(Layout::Bits)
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
