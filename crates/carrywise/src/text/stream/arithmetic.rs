//! What is done to each pair of vectors. No format knows which operation it carries.

use num_bigint::BigUint;

use crate::kernel::{Cursor, Op, Operands};
use crate::{Adder, Digit, Result, Twisted, Word};

/// Small enough that both pieces stay in the second-level cache between reading and writing.
pub(super) const PIECE_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, Debug)]
pub(super) struct Arithmetic<'a> {
    pub(super) operation: &'a Twisted,
    pub(super) op: Op,
}

impl Arithmetic<'_> {
    pub(super) fn on_values(self, x: &BigUint, y: &BigUint) -> Result<BigUint> {
        self.operation.shape.combine_big(self.op, x, y)
    }

    pub(super) fn on_words<T: Word>(self) -> Result<Plan<T>> {
        self.operation.words().map(|adder| self.plan(adder))
    }

    pub(super) fn on_digits<T: Digit>(self) -> Result<Plan<T>> {
        self.operation.digits().map(|adder| self.plan(adder))
    }

    pub(super) fn on_bits(self) -> Result<Plan<u8>> {
        self.operation.bits().map(|adder| self.plan(adder))
    }

    fn plan<T>(self, adder: Adder<T, Twisted>) -> Plan<T> {
        Plan { adder, op: self.op, at: Cursor::default() }
    }
}

/// The arithmetic on slices in one layout. Results replace the left operand.
pub(super) struct Plan<T> {
    adder: Adder<T, Twisted>,
    op: Op,
    at: Cursor,
}

impl<T: Word> Plan<T> {
    pub(super) fn largest(&self) -> T {
        self.adder.largest
    }

    /// The elements in each piece of a stream but the last.
    pub(super) fn piece_len(&self) -> usize {
        (PIECE_BYTES / size_of::<T>()).next_multiple_of(self.adder.grain())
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
        match self.op {
            Op::Add => self.adder.add_assign(x, y),
            Op::Sub => self.adder.sub_assign(x, y),
        }
    }
}
