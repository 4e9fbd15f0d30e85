//! One butterfly, applied throughout a tile.
//!
//! The inverse transform is the forward one with real and imaginary parts exchanged.

use fearless_simd::prelude::*;

use super::butterflies::{Binary, Butterfly, Nine, Odd, Split};
use crate::fourier::Complex;
use crate::fourier::element::Vector;
use crate::fourier::element::sealed::Float;
use crate::fourier::norm::Direction;
use crate::fourier::sharing::Grid;
use crate::simd::level::dispatch;
use crate::simd::unroll::unrolled;

/// Columns of the data, which the first stage reads and the last writes in place of the tile.
pub(super) struct Window<'a, 'b, T> {
    pub(super) grid: &'a mut Grid<'b, T>,
    pub(super) start: usize,
    pub(super) direction: Direction<T>,
}

/// What one sweep works on.
pub(super) struct Ends<'a, 'b, 'c, T> {
    pub(super) tile: &'a mut [T],
    /// The entries side by side in each row of the tile.
    pub(super) width: usize,
    pub(super) window: Option<&'a mut Window<'b, 'c, T>>,
    pub(super) reads_window: bool,
    /// For the last sweep, the row of the window that each row of the tile goes to; else empty.
    pub(super) targets: &'a [u32],
}

pub(super) struct Stage<T> {
    /// The butterfly's length along each of its axes.
    pub(super) radices: Vec<usize>,
    /// The rows of a butterfly's inputs, from its first.
    pub(super) offsets: Vec<u32>,
    /// Each butterfly's first row, and its set of twiddles. Set 0 is all ones.
    pub(super) firsts: Vec<(u32, u32)>,
    pub(super) roots: Vec<Complex<T>>,
    /// Factors of the outputs, a set after another.
    pub(super) twiddles: Vec<Complex<T>>,
}

impl<T: Float> Stage<T> {
    #[inline(always)]
    fn sweep<S: Simd, B: Butterfly<R>, const R: usize>(&self, simd: S, ends: Ends<'_, '_, '_, T>) {
        let Ends { tile, width, window, reads_window, targets } = ends;
        let (entry, zero) = (2 * Vector::<T, S>::LEN, Vector::<T, S>::splat(simd, T::zero()));
        let (roots, offsets) =
            (self.roots.as_chunks::<R>().0[0], self.offsets.as_chunks::<R>().0[0]);
        let (twiddles, pitch) = (self.twiddles.as_chunks::<R>().0, (width * entry) as u32);
        let mut jumps = offsets;
        unrolled!(i < R => jumps[i] *= pitch);
        // Indices of 32 bits cannot overflow, which halves the bounds checks.
        macro_rules! in_tile {
            ($at:expr, $i:ident) => {
                tile[$at as usize + jumps[$i] as usize..$at as usize + jumps[$i] as usize + entry]
            };
        }
        macro_rules! butterflies {
            (|$row:ident, $column:ident, $at:ident, $v:ident| $load:expr, $store:expr) => {
                for &($row, set) in &self.firsts {
                    for $column in 0..width {
                        let ($column, mut $v) = ($column * entry, [Split { re: zero, im: zero }; R]);
                        let $at = $row * pitch + $column as u32;
                        $load;
                        B::apply(&mut $v, &roots);
                        if set > 0 {
                            let twiddles = &twiddles[set as usize];
                            unrolled!(i < R => if i >= B::UNTWIDDLED {
                                $v[i] = $v[i].times(twiddles[i]);
                            });
                        }
                        $store;
                    }
                }
            };
        }
        let Some(&mut Window { ref mut grid, start, direction: Direction { inverse, factor } }) =
            window
        else {
            return butterflies!(
                |row, column, at, v| unrolled!(i < R => v[i] = Split::load(simd, &in_tile!(at, i))),
                unrolled!(i < R => v[i].store(&mut in_tile!(at, i)))
            );
        };
        butterflies!(
            |row, column, at, v| if reads_window {
                unrolled!(i < R => {
                    let source = grid.part((row + offsets[i]) as usize, start + column, entry);
                    v[i] = Split::parted(simd, source);
                });
                if inverse {
                    unrolled!(i < R => v[i] = Split { re: v[i].im, im: v[i].re });
                }
            } else {
                unrolled!(i < R => v[i] = Split::load(simd, &in_tile!(at, i)));
            },
            if targets.is_empty() {
                unrolled!(i < R => v[i].store(&mut in_tile!(at, i)));
            } else {
                if inverse {
                    unrolled!(i < R => v[i] = Split { re: v[i].im, im: v[i].re });
                }
                unrolled!(i < R => {
                    let target = grid.part(targets[(row + offsets[i]) as usize] as usize, start + column, entry);
                    Split::<T, S> { re: v[i].re * factor, im: v[i].im * factor }.store_joined(target);
                });
            }
        );
    }

    #[inline(never)]
    fn with<B: Butterfly<R>, const R: usize>(&self, ends: Ends<'_, '_, '_, T>) {
        dispatch!(simd => self.sweep::<_, B, R>(simd, ends));
    }

    pub(super) fn run(&self, ends: Ends<'_, '_, '_, T>) {
        match self.radices[..] {
            [2] => self.with::<Binary<1, 1, 2>, 2>(ends),
            [4] => self.with::<Binary<1, 1, 4>, 4>(ends),
            [8] => self.with::<Binary<1, 1, 8>, 8>(ends),
            [2, 2] => self.with::<Binary<1, 2, 2>, 4>(ends),
            [2, 4] => self.with::<Binary<1, 2, 4>, 8>(ends),
            [4, 2] => self.with::<Binary<1, 4, 2>, 8>(ends),
            [2, 2, 2] => self.with::<Binary<2, 2, 2>, 8>(ends),
            [3] => self.with::<Odd, 3>(ends),
            [5] => self.with::<Odd, 5>(ends),
            [7] => self.with::<Odd, 7>(ends),
            [9] => self.with::<Nine, 9>(ends),
            _ => unreachable!("no other stage is planned"),
        }
    }
}
