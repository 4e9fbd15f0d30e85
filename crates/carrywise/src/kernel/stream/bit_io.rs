//! Integers that lie back to back in a stream of bits.

use crate::number::read_bits;
use crate::simd::lanes::Lane;

/// The most bits that one load of eight bytes holds wherever they start.
pub(crate) const ONE_LOAD: usize = 57;

/// Fills `values` with the `width` bits from bit `start` on, then from every `stride` bits
/// further. Bits past the end are zero.
#[inline(always)]
pub(crate) fn read_every<T: Lane>(
    bytes: &[u8],
    (start, stride, width): (usize, usize, usize),
    values: &mut [T],
    convert: impl Fn(u64) -> T,
) {
    let (mask, mut bit) = (u64::MAX >> (64 - width), start);
    let mut values = values.iter_mut();
    if width <= ONE_LOAD {
        while let Some(window) = bytes.get(bit / 8..bit / 8 + 8)
            && let Some(value) = values.next()
        {
            let window = u64::from_le_bytes(window.try_into().unwrap_or_default());
            *value = convert(window >> (bit % 8) & mask);
            bit += stride;
        }
    }
    for value in values {
        *value = convert(read_bits(bytes, bit, width));
        bit += stride;
    }
}

/// Writes a stream. What does not fit the bytes is lost.
pub(crate) struct Writer<'a> {
    rest: &'a mut [u8],
    window: u64,
    /// Bits in the window, below 64.
    held: usize,
}

impl<'a> Writer<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a mut [u8]) -> Self {
        Self { rest: bytes, window: 0, held: 0 }
    }

    /// `value` has no more than `width` bits.
    #[inline(always)]
    pub(crate) fn push(&mut self, value: u64, width: usize) {
        self.window |= value << self.held;
        if self.held + width >= 64 {
            self.flush();
            self.window = value >> 1 >> (63 - self.held);
        }
        self.held = (self.held + width) % 64;
    }

    /// Writes the window, which ends the stream unless it is full.
    #[inline(always)]
    pub(crate) fn flush(&mut self) {
        let (rest, window) = (std::mem::take(&mut self.rest), self.window.to_le_bytes());
        if rest.len() >= 8 {
            let (word, rest) = rest.split_at_mut(8);
            word.copy_from_slice(&window);
            self.rest = rest;
        } else {
            std::hint::cold_path();
            rest.iter_mut().zip(window).for_each(|(byte, value)| *byte = value);
        }
    }
}
