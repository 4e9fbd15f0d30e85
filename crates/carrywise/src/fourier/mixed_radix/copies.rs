//! One pass over memory: copies tiles into aligned scratch, transforms them, and copies them back.
//!
//! Vectors always run across independent signals. Where a signal's entries are far apart, those are
//! the neighbouring columns. Where they are close, several stretches of the data are transposed.

use fearless_simd::prelude::*;

use super::plan::Stages;
use super::stage::Window;
use crate::fourier::element::Vector;
use crate::fourier::element::sealed::Float;
use crate::fourier::norm::Direction;
use crate::fourier::sharing::{Grid, before_line};
use crate::simd::level::dispatch;
use crate::simd::transpose::transpose_square;
use crate::simd::unroll::unrolled;

/// Entries that stay in the second-level cache from one pass to the next.
pub(in crate::fourier) const NEAR: usize = 1 << 15;
/// Entries of a tile that the first-level cache holds.
pub(in crate::fourier) const TILE: usize = 256;
/// The same for rows so far apart that they come from memory, which favours long runs.
const FAR_TILE: usize = 2048;

#[inline(always)]
fn transpose<T: Float, S: Simd, const N: usize>(v: [Vector<T, S>; N]) -> [Vector<T, S>; N] {
    transpose_square(
        v,
        #[inline(always)]
        |a, b| a.interleave(b),
    )
}

impl<T: Float> Stages<T> {
    /// The widest vectors side by side in a tile of columns.
    fn width(&self, stride: usize) -> usize {
        let tile = if stride * self.places.len() > NEAR { FAR_TILE } else { TILE };
        (tile / self.places.len()).max(1)
    }

    /// The floats of scratch that either pass needs.
    pub(in crate::fourier) fn scratch_len(&self, stride: usize) -> usize {
        (self.places.len() * self.width(stride).max(2) * 128 + 64) / size_of::<T>()
    }

    /// Transforms data in which each signal lies inside a short stretch.
    pub(in crate::fourier) fn stretches(
        &self,
        data: &mut [T],
        scratch: &mut [T],
        direction: Direction<T>,
    ) {
        let scratch = scratch.split_at_mut(before_line(scratch)).1;
        dispatch!(simd => match lanes::<T, _>(simd) {
            2 => self.transposed::<_, 2>(simd, data, scratch, direction),
            4 => self.transposed::<_, 4>(simd, data, scratch, direction),
            8 => self.transposed::<_, 8>(simd, data, scratch, direction),
            _ => self.transposed::<_, 16>(simd, data, scratch, direction),
        });
    }

    #[inline(always)]
    fn transposed<S: Simd, const N: usize>(
        &self,
        simd: S,
        data: &mut [T],
        scratch: &mut [T],
        direction: Direction<T>,
    ) {
        let (lanes, len, flip) = (N, 2 * self.places.len(), usize::from(direction.inverse));
        let tile = &mut scratch[..len * lanes];
        let place = |i: usize| (2 * self.places[i / 2] as usize + ((i % 2) ^ flip)) * lanes;
        for group in data.chunks_mut(len * lanes) {
            if len < lanes {
                for (i, &value) in group.iter().enumerate() {
                    tile[((i % len) ^ flip) * lanes + i / len] = value;
                }
                self.run(tile, 1, None);
                for (i, value) in group.iter_mut().enumerate() {
                    *value = tile[place(i % len) + i / len] * direction.factor;
                }
                continue;
            }
            // Ragged ends repeat the last stretch, and overlap the last square.
            let last = group.len() - len;
            let zeros = [Vector::<T, S>::splat(simd, T::zero()); N];
            // As far as possible, vectors keep to whole cache lines.
            let head =
                if len >= 8 * N && len % N == 0 { before_line(group) / 2 * 2 % N } else { 0 };
            let squares = usize::from(head == 0)..len.div_ceil(N) + 1;
            let squares = squares.map(|square| (head + square * N).saturating_sub(N).min(len - N));
            for at in squares.clone() {
                let mut v = zeros;
                unrolled!(i < N => v[i] = SimdBase::from_slice(simd, &group[(i * len).min(last) + at..][..N]));
                let (v, target) = (transpose::<T, S, N>(v), &mut tile[at * N..][..N * N]);
                unrolled!(i < N => v[i].store_slice(&mut target[(i ^ flip) * N..][..N]));
            }
            self.run(tile, 1, None);
            for at in squares {
                let mut v = zeros;
                let places = &self.places[at / 2..][..N / 2];
                unrolled!(i < N => {
                    let entry = &tile[2 * places[i / 2] as usize * N..][..2 * N];
                    v[i] = SimdBase::from_slice(simd, &entry[((i % 2) ^ flip) * N..][..N]);
                });
                let v = transpose::<T, S, N>(v);
                unrolled!(i < N => (v[i] * direction.factor).store_slice(&mut group[(i * len).min(last) + at..][..N]));
            }
        }
    }

    /// Transforms the columns of a grid of interleaved parts.
    pub(in crate::fourier) fn columns(
        &self,
        mut grid: Grid<'_, T>,
        stride: usize,
        scratch: &mut [T],
        direction: Direction<T>,
    ) {
        let scratch = scratch.split_at_mut(before_line(scratch)).1;
        let (rows, len) = (self.places.len(), grid.row(0).len());
        let entry = 2 * dispatch!(simd => lanes::<T, _>(simd));
        let band = self.width(stride) * 128 / size_of::<T>();
        // A narrow first tile lets all the others keep to whole cache lines.
        let head = if len >= 512 { before_line(grid.row(0)) / 2 * 2 % entry } else { 0 };
        let tail = len - (len - head) % entry;
        for start in (head..tail).step_by(band) {
            let width = band.min(tail - start);
            let window = Window { grid: &mut grid, start, direction };
            self.run(&mut scratch[..rows * width], width / entry, Some(window));
        }
        // The ragged ends together may fill one vector, or else take one each.
        let ends = if head + len - tail <= entry {
            [(head, tail), (0, len)]
        } else {
            [(head, len), (0, tail)]
        };
        for (head, tail) in ends.into_iter().filter(|&ends| ends != (0, len)) {
            let (padded, tile) = scratch[..2 * rows * entry].split_at_mut(rows * entry);
            padded.fill(T::zero());
            for (i, copy) in padded.chunks_exact_mut(entry).enumerate() {
                copy[..head].copy_from_slice(&grid.row(i)[..head]);
                copy[head..][..len - tail].copy_from_slice(&grid.row(i)[tail..]);
            }
            let copies = &mut Grid::Whole { data: padded, width: entry };
            self.run(tile, 1, Some(Window { grid: copies, start: 0, direction }));
            for (i, copy) in padded.chunks_exact(entry).enumerate() {
                grid.row(i)[..head].copy_from_slice(&copy[..head]);
                grid.row(i)[tail..].copy_from_slice(&copy[head..][..len - tail]);
            }
        }
    }
}

#[inline(always)]
fn lanes<T: Float, S: Simd>(_: S) -> usize {
    Vector::<T, S>::LEN
}
