//! What a bulk call computes, and how its operands arrive.

use std::fmt;
use std::str::FromStr;

use crate::error::named;
use crate::{Error, Result};

/// What is computed from the values p and q of each block, whose modulus is n.
///
/// All but `Add` and `Sub` are the *blockwise* operations, which a twisted operation does not have.
/// It prints a name such as `saturating_add`, and parses from that, with a hyphen too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// p + q modulo n.
    Add,
    /// p − q modulo n.
    Sub,
    /// min(p + q, n − 1).
    SaturatingAdd,
    /// max(p − q, 0).
    SaturatingSub,
    /// ⌊(p + q) / 2⌋.
    Midpoint,
    /// min(p, q).
    Minimum,
    /// max(p, q).
    Maximum,
    /// 1 if p + q ≥ n, else 0: the carry that addition drops.
    Overflow,
    /// 1 if p < q, else 0.
    Underflow,
}

const NAMES: [(&str, Op); 9] = [
    ("add", Op::Add),
    ("sub", Op::Sub),
    ("saturating_add", Op::SaturatingAdd),
    ("saturating_sub", Op::SaturatingSub),
    ("midpoint", Op::Midpoint),
    ("minimum", Op::Minimum),
    ("maximum", Op::Maximum),
    ("overflow", Op::Overflow),
    ("underflow", Op::Underflow),
];

/// The operations that undo each other. Twisted operations have these too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sum {
    Add,
    Sub,
}

/// The operations that look at a block's value as a number, and not as a residue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blockwise {
    SaturatingAdd,
    SaturatingSub,
    Midpoint,
    Minimum,
    Maximum,
    Overflow,
    Underflow,
}

/// Multiplies each vector of x by the integer that stands at its place in y.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale;

/// An [`Op`] as kernels take it. They match on it with no wildcard, so a new operation does not
/// compile until every kernel of its family computes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AnyOp {
    Sum(Sum),
    Blockwise(Blockwise),
}

impl From<Op> for AnyOp {
    #[inline]
    fn from(op: Op) -> Self {
        match op {
            Op::Add => Self::Sum(Sum::Add),
            Op::Sub => Self::Sum(Sum::Sub),
            Op::SaturatingAdd => Self::Blockwise(Blockwise::SaturatingAdd),
            Op::SaturatingSub => Self::Blockwise(Blockwise::SaturatingSub),
            Op::Midpoint => Self::Blockwise(Blockwise::Midpoint),
            Op::Minimum => Self::Blockwise(Blockwise::Minimum),
            Op::Maximum => Self::Blockwise(Blockwise::Maximum),
            Op::Overflow => Self::Blockwise(Blockwise::Overflow),
            Op::Underflow => Self::Blockwise(Blockwise::Underflow),
        }
    }
}

impl From<Sum> for AnyOp {
    fn from(op: Sum) -> Self {
        Self::Sum(op)
    }
}

impl From<Blockwise> for AnyOp {
    fn from(op: Blockwise) -> Self {
        Self::Blockwise(op)
    }
}

impl Op {
    /// Whether it is associative and commutative, under a law.
    pub(crate) fn is_associative(self) -> bool {
        matches!(self, Self::Add | Self::SaturatingAdd | Self::Minimum | Self::Maximum)
    }

    pub(crate) fn is_blockwise(self) -> bool {
        matches!(self.into(), AnyOp::Blockwise(_))
    }
}

impl Sum {
    /// What gives the left operand back, from the result and the right operand.
    pub(crate) fn inverse(self) -> Self {
        match self {
            Self::Add => Self::Sub,
            Self::Sub => Self::Add,
        }
    }
}

impl Blockwise {
    /// The sum or difference whose last carry decides the result.
    #[inline(always)]
    pub(crate) fn starts_from(self) -> Sum {
        match self {
            Self::SaturatingAdd | Self::Midpoint | Self::Overflow => Sum::Add,
            Self::SaturatingSub | Self::Minimum | Self::Maximum | Self::Underflow => Sum::Sub,
        }
    }
}

impl FromStr for Op {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named("operation", &name.replace('-', "_"), &NAMES)
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].0)
    }
}

/// An operand of [`Adder::apply`](crate::Adder::apply).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Operand<'a, T> {
    /// As many elements as the output has.
    Slice(&'a [T]),
    /// One vector, for every place: a word, a row of digits, or as many bytes as its bits need.
    Constant(&'a [T]),
    /// What the output holds before the call.
    Output,
}

impl<'a, T: bytemuck::Pod> Operand<'a, T> {
    pub(crate) fn bytes(self) -> Operand<'a, u8> {
        match self {
            Self::Slice(slice) => Operand::Slice(bytemuck::cast_slice(slice)),
            Self::Constant(vector) => Operand::Constant(bytemuck::cast_slice(vector)),
            Self::Output => Operand::Output,
        }
    }

    /// The operand for a part of the output that starts where a vector does.
    pub(crate) fn part(self, range: std::ops::Range<usize>) -> Self {
        match self {
            Self::Slice(slice) => Self::Slice(&slice[range]),
            other => other,
        }
    }
}
