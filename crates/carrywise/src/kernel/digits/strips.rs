//! Turns a tile of strips into columns and back. A *strip* is one or more whole rows, and a *column*
//! holds one position of every strip.

use fearless_simd::prelude::*;

use crate::simd::intrinsics::{BLOCK, load_blocks, store_blocks};
use crate::simd::lanes::{Lane, by_size, load, store};
use crate::simd::level::dispatch_narrow;
use crate::simd::transpose::transpose_blocks;

/// Bytes in a column: a group of 32-byte registers.
pub(crate) const COLUMN: usize = 128;

/// `from` and `to` are the strips and the columns, in either order.
#[inline(always)]
fn transpose<T: Lane, S: Simd, const SIDE: usize, const TO_COLUMNS: bool>(
    simd: S,
    span: u16,
    from: &[u8],
    to: &mut [u8],
) {
    // `span` is a u16, from which the optimiser sees that no index overflows.
    let (span, side, bytes) = (usize::from(span), SIDE, S::u8s::LEN);
    let strips = bytes / size_of::<T>();
    for part in 0..COLUMN / bytes {
        for offset in (0..span).step_by(BLOCK) {
            // The last square overlaps the one before, and repeats its values.
            let offset = offset.min(span - BLOCK);
            let rows = part * strips * span + offset..;
            let columns = offset / size_of::<T>() * COLUMN + part * bytes..;
            let (row_bytes, column_bytes) =
                ((strips - 1) * span + BLOCK, (side - 1) * COLUMN + bytes);
            let mut registers = [S::u8s::splat(simd, 0); SIDE];
            if TO_COLUMNS {
                let (from, to) = (&from[rows][..row_bytes], &mut to[columns][..column_bytes]);
                for (i, register) in registers.iter_mut().enumerate() {
                    *register = load_blocks(simd, from, i * span, side * span);
                }
                for (i, register) in
                    transpose_blocks::<T, S, SIDE>(registers).into_iter().enumerate()
                {
                    store(register, &mut to[i * COLUMN..]);
                }
            } else {
                let (from, to) = (&from[columns][..column_bytes], &mut to[rows][..row_bytes]);
                for (i, register) in registers.iter_mut().enumerate() {
                    *register = load(simd, &from[i * COLUMN..]);
                }
                for (i, register) in
                    transpose_blocks::<T, S, SIDE>(registers).into_iter().enumerate()
                {
                    store_blocks::<S>(register, to, i * span, side * span);
                }
            }
        }
    }
}

/// The shape of a tile.
#[derive(Clone, Copy)]
pub(crate) struct Strips {
    /// Bytes in an element.
    pub(crate) size: usize,
    /// Bytes in a strip: at least a block.
    span: u16,
}

impl Strips {
    /// The longest period. Two tiles of it fill a second-level cache.
    pub(crate) const MAX_PERIOD: usize = 4096;

    /// Strips of whole periods, short enough for the first-level cache if they can be.
    pub(crate) fn new(size: usize, period: usize) -> Self {
        debug_assert!(period <= Self::MAX_PERIOD && period.is_multiple_of(size));
        let spans = (1..).map(|count| count * period).skip_while(|&span| span < BLOCK);
        let short = spans.take_while(|&span| span <= 6 * BLOCK);
        let waste = |span: &usize| 16 * span.next_multiple_of(BLOCK) / span;
        let span = short.min_by_key(waste).unwrap_or(period);
        Self { size, span: span as u16 }
    }

    pub(crate) fn tile_bytes(self) -> usize {
        COLUMN / self.size * usize::from(self.span)
    }

    pub(crate) fn to_columns(self, strips: &[u8], columns: &mut [u8]) {
        self.turn::<true>(strips, columns);
    }

    pub(crate) fn to_strips(self, columns: &[u8], strips: &mut [u8]) {
        self.turn::<false>(columns, strips);
    }

    fn turn<const TO_COLUMNS: bool>(self, from: &[u8], to: &mut [u8]) {
        const SHORTEST: u16 = BLOCK as u16;
        match (self.size, self.span) {
            // With a known span, finding the strips no longer costs as much as shuffling them.
            (1, SHORTEST) => {
                dispatch_narrow!(simd => transpose::<u8, _, BLOCK, TO_COLUMNS>(simd, SHORTEST, from, to))
            }
            (size, span) => by_size!(size, T => {
                dispatch_narrow!(simd => transpose::<T, _, { BLOCK / size_of::<T>() }, TO_COLUMNS>(simd, span, from, to))
            }),
        }
    }
}
