//! Transposes a square whose rows are registers.
//!
//! A round zips each row of the upper half with its row of the lower half. Write the place of an
//! entry in binary, row before column: a round rotates those bits by one. So log₂ N rounds
//! exchange the row with the column.
//!
//! ```text
//! a b c d      a i b j      a e i m
//! e f g h  →   c k d l  →   b f j n
//! i j k l      e m f n      c g k o
//! m n o p      g o h p      d h l p
//! ```

use fearless_simd::prelude::*;

use super::intrinsics::{BLOCK, zip_high, zip_low};
use super::lanes::Lane;
use super::unroll::unrolled;

/// `zip` takes entries in turn from the first halves of two rows, and then from their second halves.
/// It must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn transpose_square<V: Copy, const N: usize>(
    mut rows: [V; N],
    zip: impl Fn(V, V) -> (V, V),
) -> [V; N] {
    unrolled!(_round < N.ilog2() => {
        let before = rows;
        unrolled!(i < N / 2 => (rows[2 * i], rows[2 * i + 1]) = zip(before[i], before[i + N / 2]));
    });
    rows
}

/// Transposes a square of `N` lanes of `T` in each 16-byte block of the registers, which have one
/// block or two.
#[inline(always)]
pub(crate) fn transpose_blocks<T: Lane, S: Simd, const N: usize>(rows: [S::u8s; N]) -> [S::u8s; N] {
    debug_assert_eq!(N * size_of::<T>(), BLOCK);
    transpose_square(
        rows,
        #[inline(always)]
        |a, b| (zip_low::<T, S>(a, b), zip_high::<T, S>(a, b)),
    )
}
