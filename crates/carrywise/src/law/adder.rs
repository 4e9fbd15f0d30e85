//! Bulk addition and subtraction.

use std::fmt;
use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};

use num_bigint::BigInt;

use super::Law;
use super::bulk::Bulk;
use super::element::Word;
use crate::Result;
use crate::error::zeros;
#[cfg(any(feature = "cipher", feature = "text"))]
use crate::kernel::{Cursor, Operands};
use crate::kernel::{Op, Operand};
use crate::plan::Layout;
use crate::plan::shape::Shape;

/// A plan for adding slices in one layout, from [`Law::words`], [`Law::digits`], [`Law::bits`] or
/// [`Law::packed`].
///
/// `O` is the type of the operation: only the adder of a [`Law`] can negate, scale and sum, and has
/// the [blockwise operations](Op), such as [`saturating_add`](Self::saturating_add).
///
/// Every call checks its operands. After an error, an operand that was to be changed in place is as
/// it was, and a separate output holds nothing of use.
///
/// ```
/// let adder = "10:2+2".parse::<carrywise::Law>()?.digits::<u8>()?;
/// let mut sum = [0; 4];
/// adder.add(&[9, 9, 9, 1], &[1, 0, 0, 0], &mut sum)?; // 1999 + 1, digit 0 first
/// assert_eq!(sum, [0, 0, 9, 1]);
///
/// let error = adder.add_assign(&mut sum, &[0, 12, 0, 0]).unwrap_err();
/// assert_eq!(error.to_string(), "y: digit 12 at row 0, position 1 is not below base 10");
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone)]
pub struct Adder<T, O = Law> {
    pub(super) bulk: Bulk,
    types: PhantomData<(T, O)>,
}

impl<T: Word, O> Adder<T, O> {
    pub(crate) fn new(shape: &Shape, layout: Layout) -> Result<Self> {
        let bulk = Bulk::new(shape, layout, size_of::<T>())?;
        Ok(Self { bulk, types: PhantomData })
    }

    /// From a plan for elements of this size.
    #[cfg(feature = "cipher")]
    pub(crate) fn of(bulk: Bulk) -> Self {
        debug_assert_eq!(bulk.limit.size, size_of::<T>());
        Self { bulk, types: PhantomData }
    }

    /// The largest element allowed.
    #[cfg(feature = "text")]
    pub(crate) fn largest(&self) -> T {
        T::from_low_bits(self.bulk.limit.largest)
    }

    /// `out = op(x, y)`, where either operand may be a slice, a constant or the output itself.
    ///
    /// ```
    /// use carrywise::{Law, Op, Operand};
    ///
    /// let rgb565 = "5+6+5".parse::<Law>()?.words::<u16>()?;
    /// let mut pixels = [0x7bff, 0xffff];
    /// rgb565.apply(Op::Add, Operand::Output, Operand::Constant(&[0x0821]), &mut pixels)?;
    /// assert_eq!(pixels, [0x8400, 0x0000]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the lengths differ, a constant is not one vector, or [`check`](Self::check) refuses an
    /// operand. So too for the others.
    pub fn apply(&self, op: Op, x: Operand<'_, T>, y: Operand<'_, T>, out: &mut [T]) -> Result<()> {
        self.bulk.apply(op, x.bytes(), y.bytes(), cast_slice_mut(out))
    }

    /// The same plan, but its blockwise operations and blends read each block of modulus n as signed,
    /// from −⌊n/2⌋ to ⌈n/2⌉ − 1. Then [`Op::Overflow`] and [`Op::Underflow`] flag the blocks whose sum,
    /// and whose difference, leaves that range. Addition is the same for both readings.
    ///
    /// ```
    /// let nibbles = "4+4".parse::<carrywise::Law>()?.words::<u8>()?.signed();
    /// let mut sum = [0];
    /// nibbles.saturating_add(&[0x7f], &[0x18], &mut sum)?; // −1 + −8 and 7 + 1
    /// assert_eq!(sum, [0x78]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    #[must_use]
    pub fn signed(&self) -> Self {
        Self { bulk: self.bulk.signed(), types: PhantomData }
    }

    /// `out = x + y`.
    pub fn add(&self, x: &[T], y: &[T], out: &mut [T]) -> Result<()> {
        self.apply(Op::Add, Operand::Slice(x), Operand::Slice(y), out)
    }

    /// `x = x + y`.
    pub fn add_assign(&self, x: &mut [T], y: &[T]) -> Result<()> {
        self.apply(Op::Add, Operand::Output, Operand::Slice(y), x)
    }

    /// `out = x - y`: the vectors that give `x` when `y` is added.
    pub fn sub(&self, x: &[T], y: &[T], out: &mut [T]) -> Result<()> {
        self.apply(Op::Sub, Operand::Slice(x), Operand::Slice(y), out)
    }

    /// `x = x - y`.
    pub fn sub_assign(&self, x: &mut [T], y: &[T]) -> Result<()> {
        self.apply(Op::Sub, Operand::Output, Operand::Slice(y), x)
    }

    /// `total = op(total, v)` for each vector v of `x` in turn. `total` is one vector, as a
    /// [constant](Operand::Constant) is. A last vector of bits that is cut short counts as padded
    /// with zeros, unless it is all zeros.
    ///
    /// `total` may be longer, and hold a row of whole vectors. Then `x` is rows as long, and each
    /// column is folded.
    ///
    /// It is vectorised where the order of the steps does not matter, as for a law's addition.
    pub fn fold(&self, op: Op, total: &mut [T], x: &[T]) -> Result<()> {
        self.bulk.fold(op, cast_slice_mut(total), cast_slice(x))
    }

    /// Replaces each vector by the [fold](Self::fold) of those up to it: for addition, the
    /// running sums.
    ///
    /// ```
    /// use carrywise::{Law, Op};
    ///
    /// let mut steps = [4u8; 7];
    /// "3/reversed".parse::<Law>()?.words()?.accumulate(Op::Add, &mut steps)?;
    /// assert_eq!(steps, [4, 2, 6, 1, 5, 3, 7]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    pub fn accumulate(&self, op: Op, x: &mut [T]) -> Result<()> {
        self.bulk.accumulate(op, cast_slice_mut(x))
    }

    /// Checks an operand without adding it.
    ///
    /// # Errors
    ///
    /// For an element out of range, with its [`index`](crate::Error::index), and for a row of digits or a
    /// wired vector of bits that is cut short.
    pub fn check(&self, x: &[T]) -> Result<()> {
        self.bulk.check(cast_slice(x))
    }

    #[cfg(any(feature = "cipher", feature = "text"))]
    pub(crate) fn check_whole_vectors(&self, len: u64) -> Result<()> {
        self.bulk.check_whole_vectors(len)
    }

    /// The fewest elements that hold a whole number of vectors.
    #[cfg(feature = "cipher")]
    pub(crate) fn period(&self) -> usize {
        self.bulk.period / size_of::<T>()
    }

    /// A stream may be cut at multiples of this, with the carry handed on through [`Self::run`].
    #[cfg(any(feature = "cipher", feature = "text"))]
    pub(crate) fn grain(&self, op: Op) -> Result<usize> {
        Ok(self.bulk.step_for(op)?.pace().grain.div_ceil(size_of::<T>()))
    }

    /// Runs one piece of a stream, and returns the place of the next.
    #[cfg(any(feature = "cipher", feature = "text"))]
    pub(crate) fn run(&self, op: Op, io: Operands<'_, T>, at: Cursor) -> Result<Cursor> {
        let Operands { x, y, out } = io.cast();
        let operands = [x.map_or(Operand::Output, Operand::Slice), Operand::Slice(y)];
        self.bulk.run(self.bulk.step_for(op)?, operands, out, at)
    }
}

impl<T: Word> Adder<T, Law> {
    /// `out = -x`.
    pub fn neg(&self, x: &[T], out: &mut [T]) -> Result<()> {
        self.bulk.neg(Operand::Slice(x).bytes(), cast_slice_mut(out))
    }

    /// `x = -x`.
    pub fn neg_assign(&self, x: &mut [T]) -> Result<()> {
        self.bulk.neg(Operand::Output, cast_slice_mut(x))
    }

    /// `out = k·x`, for any integer `k`. On words, and on digits that never carry, it costs about as
    /// much as a twisted addition. Elsewhere it costs two additions for each bit of `k`.
    pub fn scale(&self, x: &[T], k: impl Into<BigInt>, out: &mut [T]) -> Result<()> {
        self.bulk.scale(Operand::Slice(x).bytes(), k.into(), cast_slice_mut(out))
    }

    /// `x = k·x`.
    pub fn scale_assign(&self, x: &mut [T], k: impl Into<BigInt>) -> Result<()> {
        self.bulk.scale(Operand::Output, k.into(), cast_slice_mut(x))
    }

    /// `out[i] = k[i]·x[i]`, on words: [`scale_by`](Self::scale_by) with factors of their type.
    pub fn scale_each(&self, x: &[T], k: &[T], out: &mut [T]) -> Result<()> {
        self.bulk.scale_each(cast_slice(x), cast_slice(k), cast_slice_mut(out))
    }

    /// The sum of all vectors in `x`, as one vector in the same layout: a word, a row, or as many
    /// bytes as its bits need. A last vector of bits that is cut short counts as padded with zeros.
    pub fn sum(&self, x: &[T]) -> Result<Vec<T>> {
        let mut total = zeros(self.bulk.vector_bits.div_ceil(8 * size_of::<T>()))?;
        self.fold(Op::Add, &mut total, x).map(|()| total)
    }
}

impl<T, O> fmt::Debug for Adder<T, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Adder").field("layout", &self.bulk.layout).finish_non_exhaustive()
    }
}
