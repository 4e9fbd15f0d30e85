//! The bits of words as a byte each, and back.
//!
//! The plain loop shifts out one bit at a time. Instead, SIMD turns a mask of bits into a register of
//! bytes and back in a few instructions: 0b0110 is the bytes 0 1 1 0.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::prelude::*;

use crate::kernel::{Outcome, Refused, Stage};
use crate::simd::lanes::{Lane, by_size, load, ones, store};
use crate::simd::level::dispatch_narrow;

/// From words of `size` bytes to rows of `length` bytes, or back.
pub(crate) struct BitRows {
    pub(crate) size: usize,
    pub(crate) length: usize,
    pub(crate) to_rows: bool,
}

impl Stage for BitRows {
    fn convert(&self, from: &[u8], to: &mut [u8]) -> Outcome {
        let [words, rows] =
            if self.to_rows { [from.len(), to.len()] } else { [to.len(), from.len()] };
        debug_assert!(self.length <= 8 * self.size && words * self.length == rows * self.size);
        if self.to_rows {
            spread_bits(from, self.size, self.length, to);
        } else if !gather_bits(from, self.length, self.size, to) {
            return Err(Refused::AT_ONCE);
        }
        Ok(())
    }
}

/// Writes the `length` low bits of each word, which has `size` bytes.
fn spread_bits(words: &[u8], size: usize, length: usize, rows: &mut [u8]) {
    match as_quads(words, size, length) {
        0 => {
            by_size!(size, T => dispatch_narrow!(simd => spread(simd, cast_slice::<_, T>(words), length, rows)))
        }
        done => {
            let quads = words.as_chunks().0.iter().map(|&quad| u32::from_le_bytes(quad).into());
            dispatch_narrow!(simd => spread_whole(simd, quads, rows));
            spread_bits(&words[done..], size, length, &mut rows[8 * done..]);
        }
    }
}

/// The bytes that can be taken four at a time, since no bit is spare.
fn as_quads(words: &[u8], size: usize, length: usize) -> usize {
    if length == 8 * size && size <= 4 && cfg!(target_endian = "little") {
        words.len() / 4 * 4
    } else {
        0
    }
}

#[inline(always)]
fn bytes_of<S: Simd>(simd: S, bits: u64) -> S::u8s {
    ones::<S, S::u8s>(S::mask8s::from_bitmask(simd, bits)) & 1
}

#[inline(always)]
fn spread_whole<S: Simd>(simd: S, quads: impl Iterator<Item = u64>, rows: &mut [u8]) {
    for (quad, row) in quads.zip(rows.chunks_exact_mut(32)) {
        for start in (0..32).step_by(S::u8s::LEN) {
            store(bytes_of(simd, quad >> start), &mut row[start..]);
        }
    }
}

/// A register runs over into the next row, which is written afterwards.
#[inline(always)]
fn spread<T: Lane, S: Simd>(simd: S, words: &[T], length: usize, rows: &mut [u8]) {
    let reach = length.next_multiple_of(S::u8s::LEN);
    for (index, &word) in words.iter().enumerate() {
        let (word, rest): (u64, _) = (word.into(), &mut rows[index * length..]);
        match rest.get_mut(..reach) {
            Some(row) => {
                for (i, part) in row.chunks_exact_mut(S::u8s::LEN).enumerate() {
                    store(bytes_of(simd, word >> (i * S::u8s::LEN)), part);
                }
            }
            None => (0..length).for_each(|bit| rest[bit] = (word >> bit & 1) as u8),
        }
    }
}

/// Undoes [`spread_bits`]. False if a byte is neither 0 nor 1.
fn gather_bits(rows: &[u8], length: usize, size: usize, words: &mut [u8]) -> bool {
    match as_quads(words, size, length) {
        0 => {
            by_size!(size, T => dispatch_narrow!(simd => gather(simd, rows, length, cast_slice_mut::<_, T>(words))))
        }
        done => {
            dispatch_narrow!(simd => gather_whole(simd, rows, words.as_chunks_mut().0))
                && gather_bits(&rows[8 * done..], length, size, &mut words[done..])
        }
    }
}

/// Also ORs the bytes into `seen`.
#[inline(always)]
fn bits_of<S: Simd>(row: &[u8], seen: &mut S::u8s) -> u64 {
    let mut bits = 0;
    for (i, part) in row.chunks_exact(S::u8s::LEN).enumerate() {
        let bytes: S::u8s = load(seen.token(), part);
        *seen |= bytes;
        bits |= bytes.simd_eq(1).to_bitmask() << (i * S::u8s::LEN);
    }
    bits
}

#[inline(always)]
fn gather_whole<S: Simd>(simd: S, rows: &[u8], quads: &mut [[u8; 4]]) -> bool {
    let mut seen = S::u8s::splat(simd, 0);
    for (quad, row) in quads.iter_mut().zip(rows.as_chunks::<32>().0) {
        *quad = (bits_of::<S>(row, &mut seen) as u32).to_le_bytes();
    }
    seen.reduce_max() <= 1
}

#[inline(always)]
fn gather<T: Lane, S: Simd>(simd: S, rows: &[u8], length: usize, words: &mut [T]) -> bool {
    let (reach, mask) = (length.next_multiple_of(S::u8s::LEN), u64::MAX >> (64 - length));
    let (mut seen, mut seen_at_end) = (S::u8s::splat(simd, 0), 0);
    for (index, word) in words.iter_mut().enumerate() {
        let rest = &rows[index * length..];
        *word = T::from_low_bits(match rest.get(..reach) {
            Some(row) => bits_of::<S>(row, &mut seen) & mask,
            None => rest[..length].iter().rfold(0, |bits, &byte| {
                seen_at_end |= byte;
                bits << 1 | u64::from(byte)
            }),
        });
    }
    seen.reduce_max() | seen_at_end <= 1
}
