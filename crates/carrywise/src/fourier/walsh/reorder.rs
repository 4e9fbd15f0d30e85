//! Reverses the bits of every index, and takes Gray codes, in place, on elements of 4 or 8 bytes.

use fearless_simd::prelude::*;

use crate::simd::intrinsics::BLOCK;
use crate::simd::lanes::{Lane, cast, load, store};
use crate::simd::level::dispatch_narrow;
use crate::simd::transpose::transpose_blocks;

/// Bytes in a row of a tile, which has as many rows as a row has elements.
const ROW: usize = 128;
type Row = [u8; ROW];

/// Signals must have at least so many elements.
pub(crate) const MIN_ORDERED: usize = 1024;

const fn reversed(index: usize, size: usize) -> usize {
    index.reverse_bits().unbounded_shr(usize::BITS - size.ilog2())
}

/// The same within a tile, from a table: x86 has no instruction for it.
#[inline(always)]
fn reversed_in_tile(index: usize, side: usize) -> usize {
    const OF_32: [u8; 32] = {
        let (mut table, mut i) = ([0; 32], 0);
        while i < 32 {
            (table[i], i) = (reversed(i, 32) as u8, i + 1);
        }
        table
    };
    usize::from(OF_32[index % 32]) % 32 / (32 / side)
}

/// Transposes the tile whose rows lie `stride` apart, with the bits of rows and columns reversed.
#[inline(always)]
fn mirror<T: Lane, S: Simd, const E: usize>(
    simd: S,
    rows: &[Row],
    stride: usize,
    tile: &mut [Row; 32],
) {
    let (side, lanes) = (ROW / size_of::<T>(), S::u8s::LEN / size_of::<T>());
    for first in (0..side).step_by(lanes) {
        let mut sources = [[&rows[0]; 2]; E];
        for (i, pair) in sources.iter_mut().enumerate() {
            *pair = [
                &rows[reversed_in_tile(first + i, side) * stride],
                &rows[reversed_in_tile(first + i + lanes - E, side) * stride],
            ];
        }
        for block in 0..ROW / BLOCK {
            let mut v = [S::u8s::splat(simd, 0); E];
            for (vector, [low, high]) in v.iter_mut().zip(sources) {
                let [low, high]: [fearless_simd::u8x16<S>; 2] =
                    [load(simd, &low[block * BLOCK..]), load(simd, &high[block * BLOCK..])];
                *vector = cast(low.combine(high));
            }
            for (i, vector) in transpose_blocks::<T, S, E>(v).into_iter().enumerate() {
                let row = reversed_in_tile(block * E, side) + reversed(i, side);
                store(vector, &mut tile[row][first * size_of::<T>()..]);
            }
        }
    }
}

/// The highest and the lowest bits of an index make a tile, which changes places with that of the
/// reversed middle bits.
#[inline(always)]
fn reverse<T: Lane, S: Simd, const E: usize>(simd: S, rows: &mut [Row]) {
    #[repr(align(64))]
    struct Tiles([[Row; 32]; 2]);
    let (side, Tiles(tiles)) = (ROW / size_of::<T>(), &mut Tiles([[[0; ROW]; 32]; 2]));
    let stride = rows.len() / side;
    for middle in (0..stride).filter(|&middle| middle <= reversed(middle, stride)) {
        let pair = [middle, reversed(middle, stride)];
        for (tile, middle) in tiles.iter_mut().zip(pair) {
            mirror::<T, S, E>(simd, &rows[middle..], stride, tile);
        }
        for (tile, middle) in tiles.iter().rev().zip(pair) {
            for (i, row) in tile[..side].iter().enumerate() {
                rows[middle + i * stride] = *row;
            }
        }
    }
}

/// For one signal, with elements of `size` bytes.
pub(crate) fn reverse_bits(signal: &mut [u8], size: usize) {
    let rows = signal.as_chunks_mut().0;
    match size {
        4 => dispatch_narrow!(simd => reverse::<u32, _, 4>(simd, rows)),
        _ => dispatch_narrow!(simd => reverse::<u64, _, 2>(simd, rows)),
    }
}

/// Bytes that move together under the Gray code.
const CHUNK: usize = 1024;

/// The Gray code within a chunk. Odd ones are read backwards, as every other vector is.
#[inline(always)]
fn gray_chunk<T: Lane, S: Simd>(simd: S, from: &[u8; CHUNK], to: &mut [u8; CHUNK], is_odd: bool) {
    let (width, size) = (S::u8s::LEN, size_of::<T>());
    for pair in 0..CHUNK / width / 2 {
        for odd in 0..2 {
            let place = 2 * pair + odd;
            let source =
                (place ^ place >> 1 ^ (usize::from(is_odd) * CHUNK / width / 2)) % (CHUNK / width);
            let lanes = S::u8s::from_fn(
                simd,
                #[inline(always)]
                |i| ((((i / size) ^ (i / size / 2)) * size + i % size) ^ (odd * width / 2)) as u8,
            );
            store(
                load::<S, S::u8s>(simd, &from[source * width..]).swizzle_dyn(lanes),
                &mut to[place * width..],
            );
        }
    }
}

/// Follows each cycle of chunks from its least.
#[inline(always)]
fn gray_chunks<T: Lane, S: Simd>(simd: S, chunks: &mut [[u8; CHUNK]]) {
    let code = |index: usize| index ^ index >> 1;
    for start in 0..chunks.len() {
        let mut place = code(start);
        while place > start {
            place = code(place);
        }
        if place < start {
            continue;
        }
        let first = chunks[start];
        loop {
            let (from, to) = match chunks.get_disjoint_mut([code(place), place]) {
                Ok([from, to]) if code(place) != start => (&*from, to),
                _ => (&first, &mut chunks[place]),
            };
            gray_chunk::<T, S>(simd, from, to, place % 2 == 1);
            place = code(place);
            if place == start {
                break;
            }
        }
    }
}

/// Puts element `k ^ (k >> 1)` of one signal in place k.
pub(crate) fn take_gray_codes(signal: &mut [u8], size: usize) {
    let chunks = signal.as_chunks_mut().0;
    match size {
        4 => dispatch_narrow!(simd => gray_chunks::<u32, _>(simd, chunks)),
        _ => dispatch_narrow!(simd => gray_chunks::<u64, _>(simd, chunks)),
    }
}
