//! The six things that can be counted.

use std::fmt;
use std::str::FromStr;

use crate::error::named;
use crate::{Error, Result};

/// A family of operations on m digits in base b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Laws whose widths never rise, in falling lexicographic order. Counts and samples go to
    /// length 400,000, and indices other than 0 to length 50,000.
    Partitions,
    /// The 2^(m−1) laws. Bit j of the index says that digit j carries into digit j + 1. A count may
    /// have 2^22 bits.
    Compositions,
    /// Compositions with a unit for each block. The index has a place for each digit, lowest first:
    /// a value d < φ(b) starts a block whose unit ends in the d-th unit modulo b, and any other
    /// continues the block and its unit with the digit d − φ(b). A count may have 2^22 bits.
    Twisted,
    /// Laws with their blocks on any positions, to length 100,000. Those with more blocks come
    /// first; then the set of the blocks' lowest digits decides, in colexicographic order. Last, the
    /// other positions are inserted in ascending order, each after one of those already placed
    /// (the lowest digits ascending, then the others), the first choice changing fastest.
    Wired,
    /// Abelian groups of order b^m up to isomorphism, listed by [`Classes`](super::Classes). A
    /// prime may divide b^m up to 400,000 times.
    Classes,
    /// Every abelian group law on the b^m vectors, for b^m up to 65,536. Counted only.
    All,
}

impl Kind {
    /// Every kind.
    pub const EVERY: &[Self] = &[
        Self::Partitions,
        Self::Compositions,
        Self::Twisted,
        Self::Wired,
        Self::Classes,
        Self::All,
    ];

    /// The name in lower case, as [`FromStr`] reads it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Partitions => "partitions",
            Self::Compositions => "compositions",
            Self::Twisted => "twisted",
            Self::Wired => "wired",
            Self::Classes => "classes",
            Self::All => "all",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named("kind", text, &Vec::from_iter(Self::EVERY.iter().map(|&kind| (kind.name(), kind))))
    }
}
