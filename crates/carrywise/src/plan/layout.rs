//! How vectors lie in memory.

use std::fmt;
use std::str::FromStr;

use crate::error::named;
use crate::{Error, Result};

/// What the elements of a slice or an array, or the cells of a row of text, stand for.
///
/// It prints a name such as `words`, and parses from that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Each is a vector.
    Words,
    /// Each is a digit, and a row is a vector with digit 0 first.
    Digits,
    /// Each is a vector with every digit in its own bits, as in BCD.
    Packed,
    /// Each is the value of a block, and a row is a vector. Only conversions take it.
    Blocks,
    /// Each is a byte of a stream in which vectors lie back to back, least significant bit first.
    Bits,
}

const NAMES: [(&str, Layout); 5] = [
    ("words", Layout::Words),
    ("digits", Layout::Digits),
    ("packed", Layout::Packed),
    ("blocks", Layout::Blocks),
    ("bits", Layout::Bits),
];

impl FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named("layout", name, &NAMES)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].0)
    }
}
