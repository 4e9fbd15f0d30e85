//! Integers that lie back to back in a stream of bits.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::number::read_bits;
use crate::simd::lanes::{Lane, by_size, spread};
use crate::simd::level::dispatch_narrow;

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

    /// Values of whole bytes need no window: each store covers the spare bytes of the one before.
    #[inline(always)]
    fn push_all(&mut self, values: &[u64], width: usize) {
        let step = width / 8;
        if self.held == 0 && width == 8 * step && values.len() * step + 8 <= self.rest.len() {
            let rest = std::mem::take(&mut self.rest);
            for (i, value) in values.iter().enumerate() {
                rest[i * step..i * step + 8].copy_from_slice(&value.to_le_bytes());
            }
            self.rest = &mut rest[values.len() * step..];
            return;
        }
        for &value in values {
            self.push(value, width);
        }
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

/// Groups of words that are squeezed together before they are written.
const TILE: usize = 256;

/// Between 64 bits as they lie in memory, and with the first word of `T` lowest.
#[inline(always)]
fn first_lowest<T: Lane>(mut group: u64) -> u64 {
    if cfg!(target_endian = "big") {
        cast_slice_mut::<_, T>(std::slice::from_mut(&mut group)).reverse();
    }
    group
}

/// Joins the words of `T` in 64 bits, by closing the gap in each pair, then in each pair of pairs.
#[inline(always)]
fn squeeze<T: Lane>(words: &[T], bits: usize) -> u64 {
    let mut group = first_lowest::<T>(bytemuck::pod_read_unaligned(cast_slice(words)));
    for step in 0..(8 / size_of::<T>()).ilog2() {
        let (bytes, used) = (size_of::<T>() << step, bits << step);
        let lower = spread(u64::MAX >> (64 - 8 * bytes), 2 * bytes);
        group = (group & lower) | ((group & !lower) >> (8 * bytes - used));
    }
    group
}

/// Undoes [`squeeze`].
#[inline(always)]
fn stretch<T: Lane>(mut group: u64, bits: usize, words: &mut [T]) {
    for step in (0..(8 / size_of::<T>()).ilog2()).rev() {
        let (bytes, used) = (size_of::<T>() << step, bits << step);
        let lower = spread((1 << used) - 1, 2 * bytes);
        group = (group & lower) | ((group & !lower) << (8 * bytes - used));
    }
    cast_slice_mut(words).copy_from_slice(&first_lowest::<T>(group).to_ne_bytes());
}

#[inline(always)]
fn pack<T: Lane>(words: &[T], bits: usize, bytes: &mut [u8]) {
    let (lanes, mut groups) = (8 / size_of::<T>(), [0; TILE]);
    let (mut writer, width) = (Writer::new(bytes), lanes * bits);
    let (whole, rest) = words.split_at(words.len() / lanes * lanes);
    for tile in whole.chunks(TILE * lanes) {
        let groups = &mut groups[..tile.len() / lanes];
        for (group, words) in groups.iter_mut().zip(tile.chunks_exact(lanes)) {
            *group = squeeze(words, bits);
        }
        writer.push_all(groups, width);
    }
    rest.iter().for_each(|&word| writer.push(word.into(), bits));
    writer.flush();
}

#[inline(always)]
fn unpack<T: Lane>(bytes: &[u8], bits: usize, words: &mut [T]) {
    let (lanes, mut groups) = (8 / size_of::<T>(), [0; TILE]);
    let (whole, rest) = words.split_at_mut(words.len() / lanes * lanes);
    let width = lanes * bits;
    for (index, tile) in whole.chunks_mut(TILE * lanes).enumerate() {
        let groups = &mut groups[..tile.len() / lanes];
        read_every(bytes, (index * TILE * width, width, width), groups, |group| group);
        for (&group, words) in groups.iter().zip(tile.chunks_exact_mut(lanes)) {
            stretch(group, bits, words);
        }
    }
    read_every(bytes, (whole.len() * bits, bits, bits), rest, T::from_low_bits);
}

/// Writes words of `size` bytes back to back. None may have more than `bits`.
pub(crate) fn pack_words(words: &[u8], size: usize, bits: usize, bytes: &mut [u8]) {
    if size <= 8 {
        return by_size!(size, T => dispatch_narrow!(_simd => pack::<T>(cast_slice(words), bits, bytes)));
    }
    let mut writer = Writer::new(bytes);
    for &word in cast_slice::<_, u128>(words) {
        writer.push(word as u64, bits.min(64));
        writer.push((word >> 64) as u64, bits.saturating_sub(64));
    }
    writer.flush();
}

/// Undoes [`pack_words`].
pub(crate) fn unpack_words(bytes: &[u8], bits: usize, size: usize, words: &mut [u8]) {
    if size <= 8 {
        return by_size!(size, T => dispatch_narrow!(_simd => unpack::<T>(bytes, bits, cast_slice_mut(words))));
    }
    for (index, word) in cast_slice_mut::<_, u128>(words).iter_mut().enumerate() {
        let half = |skip: usize| {
            u128::from(read_bits(bytes, index * bits + skip, (bits - skip).min(64))) << skip
        };
        *word = (0..bits).step_by(64).map(half).sum();
    }
}
