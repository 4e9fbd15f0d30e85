//! Scrambles, and the random choices that a randomised coordinate keeps.

use std::str::FromStr;

use num_integer::Integer;

use super::shift::Offset;
use crate::error::named;
use crate::qmc::fraction::precision;
use crate::{Error, Random, Result};

/// A random map of each coordinate's digits, under which no digit depends on a finer one. So nets
/// stay nets, and every point becomes uniform.
///
/// In a prime base, all three give every integrand the same variance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scramble {
    /// Matoušek's: a random invertible lower triangular matrix, then a digital shift.
    Linear,
    /// X → u·X + c modulo b^m, where X = Σ x_j·b^j, for a random unit u and a random c.
    Twist,
    /// Owen's: each digit goes through a random permutation that depends on the digits before it.
    Nested,
}

impl FromStr for Scramble {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names = [("linear", Self::Linear), ("twist", Self::Twist), ("nested", Self::Nested)];
        named("scramble", name, &names)
    }
}

/// One randomisation of one coordinate.
#[derive(Clone, Debug)]
pub(super) enum Step {
    Shift(Offset),
    /// In base 2 the matrix has a numerator for each column, and else its digits, column by column.
    Linear {
        matrix: Vec<u64>,
        shift: Offset,
    },
    Twist {
        unit: Offset,
        shift: Offset,
    },
    Nested {
        key: u64,
    },
}

fn unit(base: u32, random: &mut Random) -> u32 {
    loop {
        let digit = 1 + random.below_word((base - 1).into()) as u32;
        if digit.gcd(&base) == 1 {
            return digit;
        }
    }
}

fn triangular(base: u32, random: &mut Random) -> Vec<u64> {
    if base == 2 {
        return (0..64).map(|column| (random.word() | 1 << 63) >> column).collect();
    }
    let len = precision(base);
    let entry = |i: usize| match (i % len).cmp(&(i / len)) {
        std::cmp::Ordering::Less => 0,
        std::cmp::Ordering::Equal => unit(base, random).into(),
        std::cmp::Ordering::Greater => random.below_word(base.into()),
    };
    (0..len * len).map(entry).collect()
}

impl Step {
    /// What is drawn, and in which order, is part of what a seed promises.
    pub(super) fn scramble(kind: Scramble, base: u32, random: &mut Random) -> Self {
        match kind {
            Scramble::Linear => {
                let matrix = triangular(base, random);
                Self::Linear { matrix, shift: Offset::draw(base, Some(u64::MAX), random) }
            }
            Scramble::Twist => {
                let mut factor = Offset::draw(base, Some(0), random);
                (factor.digits[0], factor.word) = (unit(base, random), factor.word | 1 << 63);
                Self::Twist { unit: factor, shift: Offset::draw(base, Some(0), random) }
            }
            Scramble::Nested => Self::Nested { key: random.word() },
        }
    }

    /// Another of the same kind.
    pub(super) fn redrawn(&self, base: u32, random: &mut Random) -> Self {
        match self {
            Self::Shift(offset) => Self::Shift(Offset::draw(base, offset.ends, random)),
            Self::Linear { .. } => Self::scramble(Scramble::Linear, base, random),
            Self::Twist { .. } => Self::scramble(Scramble::Twist, base, random),
            Self::Nested { .. } => Self::scramble(Scramble::Nested, base, random),
        }
    }

    /// Whether it adds as real numbers do. All others keep the digits that two points share.
    pub(super) fn is_mod1(&self) -> bool {
        matches!(self, Self::Shift(Offset { ends: None, .. }))
    }
}
