//! One step of decimation in frequency across two, four or eight rows, in place.

use std::f64::consts::FRAC_1_SQRT_2;
use std::hint::black_box;

use fearless_simd::prelude::*;

use crate::fourier::element::Vector;
use crate::fourier::element::sealed::Float;
use crate::fourier::sharing::{Grid, before_line};
use crate::simd::level::dispatch;
use crate::simd::unroll::unrolled;

/// Exchanges real and imaginary parts.
#[inline(always)]
fn swapped<T: Float, S: Simd>(x: Vector<T, S>) -> Vector<T, S> {
    let partners = <Vector<T, S> as SimdBase<S>>::ByteVector::from_fn(
        x.token(),
        #[inline(always)]
        |i| ((i % 16) ^ size_of::<T>()) as u8,
    );
    x.swizzle_dyn_within_blocks(partners)
}

/// A quarter turn is a swap times these signs, which alone tell the directions apart.
struct Turn<T: Float, S: Simd> {
    signs: Vector<T, S>,
}

impl<T: Float, S: Simd> Turn<T, S> {
    /// `x` plus and minus `y` turned.
    #[inline(always)]
    fn both(&self, x: Vector<T, S>, y: Vector<T, S>) -> (Vector<T, S>, Vector<T, S>) {
        let y = swapped::<T, S>(y);
        (y.mul_add(self.signs, x), (-y).mul_add(self.signs, x))
    }

    #[inline(always)]
    fn four(&self, [a, b, c, d]: [Vector<T, S>; 4]) -> [Vector<T, S>; 4] {
        let ((first, third), even, odd) = (self.both(a - c, b - d), a + c, b + d);
        [even + odd, first, even - odd, third]
    }

    /// The cyclic transform of the `N` vectors from `first` on that are `step` apart.
    #[inline(always)]
    fn cyclic<const N: usize>(&self, v: &mut [Vector<T, S>], first: usize, step: usize) {
        macro_rules! at {
            ($i:expr) => {
                v[first + $i * step]
            };
        }
        match N {
            2 => (at!(0), at!(1)) = (at!(0) + at!(1), at!(0) - at!(1)),
            4 => [at!(0), at!(1), at!(2), at!(3)] = self.four([at!(0), at!(1), at!(2), at!(3)]),
            8 => {
                let even = self.four([at!(0), at!(2), at!(4), at!(6)]);
                let odd = self.four([at!(1), at!(3), at!(5), at!(7)]);
                // An eighth of a turn is 1 plus a quarter turn, over √2.
                let (one, three) = (self.both(odd[1], odd[1]).0, self.both(odd[3], odd[3]).1);
                let half = T::narrow(FRAC_1_SQRT_2);
                (at!(0), at!(4)) = (even[0] + odd[0], even[0] - odd[0]);
                (at!(1), at!(5)) = (one.mul_add(half, even[1]), (-one).mul_add(half, even[1]));
                (at!(2), at!(6)) = self.both(even[2], odd[2]);
                (at!(3), at!(7)) = ((-three).mul_add(half, even[3]), three.mul_add(half, even[3]));
            }
            _ => {}
        }
    }
}

pub(super) struct Sweep<T> {
    /// The butterfly's length along each of its axes, the lowest first.
    pub(super) radices: Vec<usize>,
    /// If the lowest axis goes on below: for each place along the rest of it, the cosine and the sine
    /// that each output is turned by.
    pub(super) twiddles: Vec<[T; 2]>,
}

/// What a sweep works on.
pub(super) struct Rows<'a, T> {
    /// A whole grid may hold several matrices.
    pub(super) grid: Grid<'a, T>,
    /// The floats of a row that share their twiddles, and the place of the first of them.
    pub(super) run: usize,
    pub(super) first_place: usize,
    pub(super) inverse: bool,
}

impl<T: Float> Sweep<T> {
    #[inline(always)]
    fn matrices<S: Simd, const A: usize, const B: usize, const C: usize, const R: usize>(
        &self,
        simd: S,
        rows: Rows<'_, T>,
    ) {
        let Rows { mut grid, run, first_place, inverse } = rows;
        // Hidden from the optimiser, which would split each multiplication into two additions.
        let signs = black_box(Vector::<T, S>::from_fn(
            simd,
            #[inline(always)]
            |i| T::narrow(if (i % 2 == 0) != inverse { 1.0 } else { -1.0 }),
        ));
        let twiddles = self.twiddles.as_chunks::<A>().0;
        while let Some(mut rows) = grid.take_matrix::<R>() {
            let mut place = first_place;
            while !rows[0].is_empty() {
                let len = run.min(rows[0].len());
                let mut parts: [&mut [T]; R] = [(); R].map(|()| Default::default());
                unrolled!(i < R => (parts[i], rows[i]) = std::mem::take(&mut rows[i]).split_at_mut(len));
                let twiddles = twiddles.get(place).filter(|_| place > 0);
                across::<T, S, A, B, C, R>(&Turn { signs }, parts, twiddles);
                place += 1;
            }
        }
    }

    #[inline(never)]
    fn with<const A: usize, const B: usize, const C: usize, const R: usize>(
        &self,
        rows: Rows<'_, T>,
    ) {
        dispatch!(simd => self.matrices::<_, A, B, C, R>(simd, rows));
    }

    pub(super) fn apply(&self, rows: Rows<'_, T>) {
        match self.radices[..] {
            [2] => self.with::<2, 1, 1, 2>(rows),
            [4] => self.with::<4, 1, 1, 4>(rows),
            [8] => self.with::<8, 1, 1, 8>(rows),
            [2, 2] => self.with::<2, 2, 1, 4>(rows),
            [2, 4] => self.with::<2, 4, 1, 8>(rows),
            [4, 2] => self.with::<4, 2, 1, 8>(rows),
            [2, 2, 2] => self.with::<2, 2, 2, 8>(rows),
            _ => unreachable!("no other sweep is planned"),
        }
    }
}

/// The butterflies across rows of one length, which is at least a vector.
#[inline(always)]
fn across<T: Float, S: Simd, const A: usize, const B: usize, const C: usize, const R: usize>(
    turn: &Turn<T, S>,
    mut rows: [&mut [T]; R],
    twiddles: Option<&[[T; 2]; A]>,
) {
    let (simd, lanes, len) = (turn.signs.token(), Vector::<T, S>::LEN, rows[0].len());
    unrolled!(i < R => rows[i] = &mut std::mem::take(&mut rows[i])[..len]);
    macro_rules! column {
        ($at:expr) => {{
            let mut v = [turn.signs; R];
            unrolled!(i < R => v[i] = SimdBase::from_slice(simd, &rows[i][$at..$at + lanes]));
            unrolled!(i < B * C => turn.cyclic::<A>(&mut v, i * A, 1));
            unrolled!(i < A * C => turn.cyclic::<B>(&mut v, i % A + i / A * A * B, A));
            unrolled!(i < A * B => turn.cyclic::<C>(&mut v, i, A * B));
            if let Some(twiddles) = twiddles {
                unrolled!(i < R => if i % A > 0 {
                    let [cos, sin] = twiddles[i % A];
                    v[i] = swapped::<T, S>(v[i]).mul_add(turn.signs * sin, v[i] * cos);
                });
            }
            v
        }};
    }
    // A store across two cache lines costs twice as much. So step along the lines, and cover the
    // ragged ends by overlapping vectors, which are computed first and stored last.
    let head = if len >= 16 * lanes { before_line(rows[0]) / 2 * 2 % lanes } else { 0 };
    let mut ends = None;
    if head > 0 || len % lanes > 0 {
        let ends = ends.insert([[turn.signs; R]; 2]);
        for (end, at) in ends.iter_mut().zip([0, len - lanes]).take(black_box(2)) {
            *end = column!(at);
        }
    }
    let mut at = head;
    while at + lanes <= len {
        let v = column!(at);
        unrolled!(i < R => v[i].store_slice(&mut rows[i][at..at + lanes]));
        at += lanes;
    }
    if let Some([first, last]) = &ends {
        unrolled!(i < R => first[i].store_slice(&mut rows[i][..lanes]));
        unrolled!(i < R => last[i].store_slice(&mut rows[i][len - lanes..]));
    }
}
