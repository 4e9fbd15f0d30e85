//! What is done to each pair of vectors. No format knows which operation it carries.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::kernel::{Cursor, Op, Operand, Operands};
use crate::{Adder, Digit, Result, Twisted, Word};

/// Small enough that both pieces stay in the second-level cache between reading and writing.
pub(super) const PIECE_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, Debug)]
pub(super) struct Arithmetic<'a> {
    pub(super) operation: &'a Twisted,
    pub(super) op: Op,
    /// Whether words are packed.
    pub(super) is_packed: bool,
}

impl Arithmetic<'_> {
    pub(super) fn on_values(self, x: &BigUint, y: &BigUint) -> Result<BigUint> {
        self.operation.shape.combine_big(self.op, x, y)
    }

    pub(super) fn on_words<T: Word>(self) -> Result<Plan<T>> {
        self.plan(if self.is_packed { self.operation.packed() } else { self.operation.words() }?)
    }

    /// The word that stands for a vector, which must fit.
    pub(super) fn word(self, value: &BigUint) -> Result<u64> {
        let word = if self.is_packed { &self.operation.to_packed(value)? } else { value };
        Ok(word.to_u64().unwrap_or_default())
    }

    pub(super) fn on_digits<T: Digit>(self) -> Result<Plan<T>> {
        self.plan(self.operation.digits()?)
    }

    pub(super) fn on_bits(self) -> Result<Plan<u8>> {
        self.plan(self.operation.bits()?)
    }

    fn plan<T: Word>(self, adder: Adder<T, Twisted>) -> Result<Plan<T>> {
        let piece_len = (PIECE_BYTES / size_of::<T>()).next_multiple_of(adder.grain(self.op)?);
        Ok(Plan { adder, op: self.op, at: Cursor::default(), piece_len })
    }
}

/// The arithmetic on slices in one layout. Results replace the left operand.
pub(super) struct Plan<T> {
    adder: Adder<T, Twisted>,
    op: Op,
    at: Cursor,
    /// The elements in each piece of a stream but the last.
    pub(super) piece_len: usize,
}

impl<T: Word> Plan<T> {
    pub(super) fn largest(&self) -> T {
        self.adder.largest()
    }

    pub(super) fn check(&self, x: &[T]) -> Result<()> {
        self.adder.check(x)
    }

    pub(super) fn check_stream_len(&self, len: u64) -> Result<()> {
        self.adder.check_whole_vectors(len)
    }

    /// Works on the next piece of a stream, which may end inside a vector.
    pub(super) fn next_piece(&mut self, x: &mut [T], y: &[T]) -> Result<()> {
        self.adder.run(self.op, Operands::in_place(x, y), self.at).map(|at| self.at = at)
    }

    /// Works on whole vectors.
    pub(super) fn apply(&self, x: &mut [T], y: &[T]) -> Result<()> {
        self.adder.apply(self.op, Operand::Output, Operand::Slice(y), x)
    }
}
