//! How vectors lie in memory.

use std::fmt;
use std::str::FromStr;

use crate::error::named;
use crate::number::{read_bits, write_bits};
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
    /// The same from the most significant bit of each byte and of each vector, as in TIFF and PDF.
    /// A constant is a stream of one vector. Where the data ends inside a block, its missing low bits
    /// count as zeros.
    BitsHighFirst,
}

const NAMES: [(&str, Layout); 6] = [
    ("words", Layout::Words),
    ("digits", Layout::Digits),
    ("packed", Layout::Packed),
    ("blocks", Layout::Blocks),
    ("bits", Layout::Bits),
    ("bits-high-first", Layout::BitsHighFirst),
];

impl Layout {
    pub(crate) fn is_stream(self) -> bool {
        matches!(self, Self::Bits | Self::BitsHighFirst)
    }

    /// The bits of a stream's byte that come after its first `used`, which are fewer than 8.
    pub(crate) fn bits_after(self, used: usize) -> u8 {
        if self == Self::BitsHighFirst { 0xff >> used } else { 0xff << used }
    }

    /// The number in the `width <= 64` bits of a stream from `start` on. Bits past the end are zero.
    pub(crate) fn read_bits(self, bytes: &[u8], start: usize, width: usize) -> u64 {
        if self != Self::BitsHighFirst {
            return read_bits(bytes, start, width);
        }
        let window = std::array::from_fn(|i| bytes.get(start / 8 + i).copied().unwrap_or(0));
        (u128::from_be_bytes(window) << (start % 8) >> (128 - width)) as u64
    }

    /// Writes such a number to bits that are zero. Bits past the end are lost.
    pub(crate) fn write_bits(self, bytes: &mut [u8], start: usize, width: usize, value: u64) {
        if self != Self::BitsHighFirst {
            return write_bits(bytes, start, width, value);
        }
        let window = (u128::from(value) << (128 - width - start % 8)).to_be_bytes();
        let rest = bytes.get_mut(start / 8..).unwrap_or_default();
        rest.iter_mut().zip(window).for_each(|(byte, bits)| *byte |= bits);
    }

    /// Copies `count` bits of a stream to a place that is zero. Bits past either end are zero, or lost.
    pub(crate) fn copy_bits(
        self,
        from: &[u8],
        start: usize,
        to: &mut [u8],
        place: usize,
        count: usize,
    ) {
        for done in (0..count).step_by(64) {
            let width = (count - done).min(64);
            self.write_bits(to, place + done, width, self.read_bits(from, start + done, width));
        }
    }
}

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
