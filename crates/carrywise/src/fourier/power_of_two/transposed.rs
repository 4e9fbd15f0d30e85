//! The lowest axes, whose entries share a vector: a tile of short signals is transposed, so that each
//! row holds one entry of all of them.

use fearless_simd::prelude::*;

use super::{LEAF, Levels, WIDE};
use crate::Result;
use crate::fourier::element::Vector;
use crate::fourier::element::sealed::Float;
use crate::fourier::norm::Direction;
use crate::fourier::sharing::before_line;
use crate::simd::level::dispatch;
use crate::simd::transpose::transpose_square;
use crate::simd::unroll::unrolled;

/// The most entries that the axes may span.
const MAX_SPAN: usize = 128;

/// Takes complex numbers in turn from the lower halves of both, or from the upper.
#[inline(always)]
fn zipped<T: Float, S: Simd>(a: Vector<T, S>, b: Vector<T, S>, half: usize) -> Vector<T, S> {
    let lanes = Vector::<T, S>::LEN;
    Vector::<T, S>::from_fn(
        a.token(),
        #[inline(always)]
        |i| if i / 2 % 2 == 0 { a } else { b }[half * lanes / 2 + i / 4 * 2 + i % 2],
    )
}

/// For a matrix whose sides are multiples of the `N` entries in a vector.
#[inline(always)]
fn by_squares<T: Float, S: Simd, const N: usize>(
    simd: S,
    from: &[T],
    to: &mut [T],
    columns: usize,
) {
    let (width, height) = (2 * columns, from.len() / columns);
    let mut v = [Vector::<T, S>::splat(simd, T::zero()); N];
    macro_rules! square {
        ($source:ident, $target:ident) => {
            unrolled!(i < N => v[i] = SimdBase::from_slice(simd, $source!(i)));
            v = transpose_square(
                v,
                #[inline(always)]
                |a, b| (zipped::<T, S>(a, b, 0), zipped::<T, S>(a, b, 1)),
            );
            unrolled!(i < N => v[i].store_slice($target!(i)));
        };
    }
    // The inner loop runs along the longer side.
    if width >= height {
        for (band, at) in from.chunks_exact(N * width).zip((0..).step_by(2 * N)) {
            for (target, column) in to.chunks_exact_mut(N * height).zip((0..).step_by(2 * N)) {
                macro_rules! source {
                    ($i:ident) => {
                        &band[$i * width..][..width][column..column + 2 * N]
                    };
                }
                macro_rules! target {
                    ($i:ident) => {
                        &mut target[$i * height..][..height][at..at + 2 * N]
                    };
                }
                square!(source, target);
            }
        }
        return;
    }
    for (target, column) in to.chunks_exact_mut(N * height).zip((0..).step_by(2 * N)) {
        for (band, at) in from.chunks_exact(N * width).zip((0..).step_by(2 * N)) {
            macro_rules! source {
                ($i:ident) => {
                    &band[$i * width..][..width][column..column + 2 * N]
                };
            }
            macro_rules! target {
                ($i:ident) => {
                    &mut target[$i * height..][..height][at..at + 2 * N]
                };
            }
            square!(source, target);
        }
    }
}

/// For a matrix of complex numbers whose sides are both multiples of [`WIDE`].
pub(in crate::fourier) fn transpose<T: Float>(from: &[T], to: &mut [T], columns: usize) {
    #[inline(always)]
    fn sized<T: Float, S: Simd>(simd: S, from: &[T], to: &mut [T], columns: usize) {
        match const { Vector::<T, S>::LEN / 2 } {
            1 => by_squares::<T, S, 1>(simd, from, to, columns),
            2 => by_squares::<T, S, 2>(simd, from, to, columns),
            4 => by_squares::<T, S, 4>(simd, from, to, columns),
            _ => by_squares::<T, S, WIDE>(simd, from, to, columns),
        }
    }
    dispatch!(simd => sized(simd, from, to, columns));
}

pub(in crate::fourier) struct Transposed<T> {
    levels: Levels<T>,
    stride: usize,
    pub(in crate::fourier) span: usize,
}

impl<T: Float> Transposed<T> {
    /// In floats: a tile, and a copy of the last few signals.
    pub(in crate::fourier) const SCRATCH: usize = 4 * LEAF + 16;

    /// Takes the fewest of the lowest axes that span a vector, unless they span too much.
    pub(in crate::fourier) fn take(axes: &mut &[usize], stride: usize) -> Result<Option<Self>> {
        let spans = axes.iter().scan(stride, |span, length| {
            *span *= length;
            Some(*span)
        });
        let fitting = (1..).zip(spans).find(|&(_, span)| span >= WIDE);
        let Some((count, span)) = fitting
            .filter(|&(_, span)| stride < WIDE && span.is_power_of_two() && span <= MAX_SPAN)
        else {
            return Ok(None);
        };
        let levels = Levels::new(axes.split_off(..count).unwrap_or_default())?;
        Ok(Some(Self { levels, stride, span }))
    }

    pub(in crate::fourier) fn run(
        &self,
        data: &mut [T],
        scratch: &mut [T],
        direction: Direction<T>,
    ) -> Result<()> {
        let (tile, padded) = scratch.split_at_mut(before_line(scratch)).1.split_at_mut(2 * LEAF);
        let (whole, rest) = data.split_at_mut(data.len() - data.len() % (2 * self.span * WIDE));
        whole.chunks_mut(2 * LEAF).try_for_each(|signals| self.tile(signals, tile, direction))?;
        if !rest.is_empty() {
            let padded = &mut padded[..2 * self.span * WIDE];
            padded[..rest.len()].copy_from_slice(rest);
            padded[rest.len()..].fill(T::zero());
            self.tile(padded, tile, direction)?;
            rest.copy_from_slice(&padded[..rest.len()]);
        }
        Ok(())
    }

    fn tile(&self, signals: &mut [T], tile: &mut [T], direction: Direction<T>) -> Result<()> {
        let (tile, count) = (&mut tile[..signals.len()], signals.len() / (2 * self.span));
        transpose(signals, tile, self.span);
        self.levels.run(tile, self.stride * count, direction.inverse, &|part| {
            direction.scale(part);
            Ok(())
        })?;
        transpose(tile, signals, count);
        Ok(())
    }
}
