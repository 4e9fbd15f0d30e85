//! What is done to each pair of vectors. No format knows which operation it carries.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::kernel::{Cursor, Op, Operand, Operands};
use crate::{Adder, Digit, Layout, Result, Twisted, Word};

/// Small enough that both pieces stay in the second-level cache between reading and writing.
pub(super) const PIECE_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    Op(Op),
    /// A blend with the weight k of n.
    Lerp {
        k: u16,
        n: u16,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Arithmetic<'a> {
    pub(super) operation: &'a Twisted,
    pub(super) rule: Rule,
    /// Whether blocks are signed.
    pub(super) is_signed: bool,
    /// Whether words are packed.
    pub(super) is_packed: bool,
}

impl Arithmetic<'_> {
    /// Refuses a rule that the operation does not have, before anything is read.
    pub(super) fn check(self) -> Result<()> {
        match self.rule {
            Rule::Op(op) => self.operation.shape.check_op(op),
            Rule::Lerp { .. } => self.on_digits::<u64>()?.apply(&mut [], &[]),
        }
    }

    /// The result for two values, unless the rule needs a plan.
    pub(super) fn on_values(self, x: &BigUint, y: &BigUint) -> Option<Result<BigUint>> {
        match self.rule {
            Rule::Op(op) if !self.is_signed => Some(self.operation.shape.combine_big(op, x, y)),
            _ => None,
        }
    }

    pub(super) fn on_words<T: Word>(self) -> Result<Plan<T>> {
        self.plan(if self.is_packed { self.operation.packed() } else { self.operation.words() }?, 1)
    }

    /// The word that stands for a vector, which must fit.
    pub(super) fn word(self, value: &BigUint) -> Result<u64> {
        let word = if self.is_packed { &self.operation.to_packed(value)? } else { value };
        Ok(word.to_u64().unwrap_or_default())
    }

    pub(super) fn on_digits<T: Digit>(self) -> Result<Plan<T>> {
        self.plan(self.operation.digits()?, self.operation.length() as usize)
    }

    pub(super) fn on_bits(self, layout: Layout) -> Result<Plan<u8>> {
        let adder = self.operation.adder(layout)?;
        self.plan(adder, (self.operation.packed_bits() as usize).lcm(&8) / 8)
    }

    /// `period` is the fewest elements that hold whole vectors.
    fn plan<T: Word>(self, adder: Adder<T, Twisted>, period: usize) -> Result<Plan<T>> {
        let adder = if self.is_signed { adder.signed() } else { adder };
        let grain = match self.rule {
            Rule::Op(op) => adder.grain(op)?,
            // A blend hands nothing on from one piece to the next.
            Rule::Lerp { .. } => period,
        };
        let piece_len = (PIECE_BYTES / size_of::<T>()).next_multiple_of(grain);
        Ok(Plan { adder, rule: self.rule, at: Cursor::default(), piece_len })
    }
}

/// The arithmetic on slices in one layout. Results replace the left operand.
pub(super) struct Plan<T> {
    adder: Adder<T, Twisted>,
    rule: Rule,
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
        let Rule::Op(op) = self.rule else { return self.apply(x, y) };
        self.adder.run(op, Operands::in_place(x, y), self.at).map(|at| self.at = at)
    }

    /// Works on whole vectors.
    pub(super) fn apply(&self, x: &mut [T], y: &[T]) -> Result<()> {
        let (left, right) = (Operand::Output, Operand::Slice(y));
        match self.rule {
            Rule::Op(op) => self.adder.apply(op, left, right, x),
            Rule::Lerp { k, n } => self.adder.lerp(left, right, &[k], n, x),
        }
    }
}
