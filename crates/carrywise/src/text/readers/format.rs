//! The choice between text, `.npy` and raw bytes.

use crate::error::{ensure, error};
use crate::{Layout, Result};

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

impl Format {
    /// Raw files hold the bits layout, and no other file does.
    pub(in crate::text) fn check_layout(self, layout: Layout) -> Result<()> {
        match (self == Self::Raw, layout.is_stream()) {
            (true, false) => Err(error!(Invalid, "raw bits have no other layout")),
            (false, true) => Err(error!(Invalid, "only a raw file holds a stream of bits")),
            _ => Ok(()),
        }
    }

    pub(in crate::text) fn check_header(self, bytes: u64) -> Result<()> {
        ensure!(bytes == 0 || self == Self::Raw, Invalid, "only a raw file is read from an offset");
        Ok(())
    }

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
