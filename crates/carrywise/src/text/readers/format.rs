//! The choice between text, `.npy` and raw bytes.

use crate::Result;
use crate::error::error;

/// How files hold their vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.npy`: digit rows if there are several axes and the last has the law's length, or if a
    /// vector does not fit 64 bits; otherwise words.
    Npy,
    /// `.npy` with a vector in each element.
    NpyWords,
    /// `.npy` with the digits along the last axis.
    NpyDigits,
    /// A vector on each line, as a value or as digits. A sum is written in the form of its first
    /// operand, with commas between digits.
    Text,
    /// As [`Text`](Self::Text), writing tabs between digits.
    TabbedText,
    /// Bytes in the bits layout.
    Raw,
}

/// What the elements of an array, or the cells of a row of text, stand for.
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
}

impl Format {
    /// What parts the cells of an array's text; `None` for `.npy`.
    pub(in crate::text) fn separator(self) -> Result<Option<char>> {
        match self {
            Self::Text => Ok(Some(',')),
            Self::TabbedText => Ok(Some('\t')),
            Self::Raw => {
                Err(error!(Invalid, "only packed bits can be written raw: use text or .npy"))
            }
            _ => Ok(None),
        }
    }
}
