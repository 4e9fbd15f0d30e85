//! Short transforms whose numbers are vectors: every lane belongs to another signal.

use std::f64::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use crate::fourier::Complex;
use crate::fourier::element::Vector;
use crate::fourier::element::sealed::Float;
use crate::simd::unroll::unrolled;

/// Complex numbers with their parts apart, so that no arithmetic needs a shuffle.
pub(super) struct Split<T: Float, S: Simd> {
    pub(super) re: Vector<T, S>,
    pub(super) im: Vector<T, S>,
}

impl<T: Float, S: Simd> Clone for Split<T, S> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Float, S: Simd> Copy for Split<T, S> {}

impl<T: Float, S: Simd> Split<T, S> {
    #[inline(always)]
    pub(super) fn load(simd: S, entry: &[T]) -> Self {
        let (re, im) = entry.split_at(Vector::<T, S>::LEN);
        Self { re: SimdBase::from_slice(simd, re), im: SimdBase::from_slice(simd, im) }
    }

    #[inline(always)]
    pub(super) fn store(self, entry: &mut [T]) {
        let (re, im) = entry.split_at_mut(Vector::<T, S>::LEN);
        self.re.store_slice(re);
        self.im.store_slice(im);
    }

    /// From interleaved parts.
    #[inline(always)]
    pub(super) fn parted(simd: S, pairs: &[T]) -> Self {
        let halves = Self::load(simd, pairs);
        let (re, im) = halves.re.deinterleave(halves.im);
        Self { re, im }
    }

    #[inline(always)]
    pub(super) fn store_joined(self, pairs: &mut [T]) {
        let (re, im) = self.re.interleave(self.im);
        Self { re, im }.store(pairs);
    }

    /// `self + other` and `self - other`.
    #[inline(always)]
    fn plus_minus(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re + other.re, im: self.im + other.im },
            Self { re: self.re - other.re, im: self.im - other.im },
        )
    }

    /// `self - i·other` and `self + i·other`.
    #[inline(always)]
    fn minus_plus_i(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re + other.im, im: self.im - other.re },
            Self { re: self.re - other.im, im: self.im + other.re },
        )
    }

    /// `self + factor·other`.
    #[inline(always)]
    fn plus_times(self, factor: T, other: Self) -> Self {
        Self { re: other.re.mul_add(factor, self.re), im: other.im.mul_add(factor, self.im) }
    }

    #[inline(always)]
    pub(super) fn times(self, w: Complex<T>) -> Self {
        Self {
            re: self.re.mul_sub(w.re, self.im * w.im),
            im: self.re.mul_add(w.im, self.im * w.re),
        }
    }
}

/// A transform of `R` numbers, in natural order on both sides.
pub(super) trait Butterfly<const R: usize> {
    /// The outputs that have digit 0 along the last axis, and so never a twiddle.
    const UNTWIDDLED: usize = 1;

    /// `roots` are the powers of exp(-2πi/R).
    fn apply<T: Float, S: Simd>(v: &mut [Split<T, S>; R], roots: &[Complex<T>; R]);
}

/// The cyclic transform of the `N` numbers from `first` on that are `step` apart, for `N` of 2, 4 or 8.
#[inline(always)]
fn binary<T: Float, S: Simd, const N: usize>(v: &mut [Split<T, S>], first: usize, step: usize) {
    #[inline(always)]
    fn four<T: Float, S: Simd>([a, b, c, d]: [Split<T, S>; 4]) -> [Split<T, S>; 4] {
        let ((even, even_turned), (odd, odd_turned)) = (a.plus_minus(c), b.plus_minus(d));
        let ((x0, x2), (x1, x3)) = (even.plus_minus(odd), even_turned.minus_plus_i(odd_turned));
        [x0, x1, x2, x3]
    }
    macro_rules! at {
        ($i:expr) => {
            v[first + $i * step]
        };
    }
    match N {
        2 => (at!(0), at!(1)) = at!(0).plus_minus(at!(1)),
        4 => [at!(0), at!(1), at!(2), at!(3)] = four([at!(0), at!(1), at!(2), at!(3)]),
        8 => {
            let (even, odd) =
                (four([at!(0), at!(2), at!(4), at!(6)]), four([at!(1), at!(3), at!(5), at!(7)]));
            // exp(-iπ/4) is (1 - i)/√2, and its cube is -(1 + i)/√2.
            let (first, third) = (odd[1].minus_plus_i(odd[1]).0, odd[3].minus_plus_i(odd[3]).1);
            let half = T::narrow(FRAC_1_SQRT_2);
            (at!(0), at!(4)) = even[0].plus_minus(odd[0]);
            (at!(1), at!(5)) = (even[1].plus_times(half, first), even[1].plus_times(-half, first));
            (at!(2), at!(6)) = even[2].minus_plus_i(odd[2]);
            (at!(3), at!(7)) = (even[3].plus_times(-half, third), even[3].plus_times(half, third));
        }
        _ => {}
    }
}

/// Up to three neighbouring axes whose lengths are powers of 2, the lowest first.
pub(super) struct Binary<const A: usize, const B: usize, const C: usize>;

impl<const A: usize, const B: usize, const C: usize, const R: usize> Butterfly<R>
    for Binary<A, B, C>
{
    const UNTWIDDLED: usize = A * B;
    #[inline(always)]
    fn apply<T: Float, S: Simd>(v: &mut [Split<T, S>; R], _: &[Complex<T>; R]) {
        unrolled!(i < B * C => binary::<T, S, A>(v, i * A, 1));
        unrolled!(i < A * C => binary::<T, S, B>(v, i % A + i / A * A * B, A));
        unrolled!(i < A * B => binary::<T, S, C>(v, i, A * B));
    }
}

/// An odd length. Inputs j and R − j meet conjugate roots, so their sum and difference need only
/// real factors.
pub(super) struct Odd;

impl<const R: usize> Butterfly<R> for Odd {
    #[inline(always)]
    fn apply<T: Float, S: Simd>(v: &mut [Split<T, S>; R], roots: &[Complex<T>; R]) {
        let mut paired = *v;
        for j in 1..R / 2 + 1 {
            (paired[j], paired[R - j]) = v[j].plus_minus(v[R - j]);
            v[0] = v[0].plus_minus(paired[j]).0;
        }
        for k in 1..R / 2 + 1 {
            let mut even = paired[0].plus_times(roots[k].re, paired[1]);
            let Split { re, im } = paired[R - 1];
            if R == 3 {
                let turned = Split { re: -im, im: re };
                (v[1], v[2]) =
                    (even.plus_times(roots[1].im, turned), even.plus_times(roots[2].im, turned));
                return;
            }
            let mut odd = Split { re: re * roots[k].im, im: im * roots[k].im };
            for j in 2..R / 2 + 1 {
                even = even.plus_times(roots[j * k % R].re, paired[j]);
                odd = odd.plus_times(roots[j * k % R].im, paired[R - j]);
            }
            (v[R - k], v[k]) = even.minus_plus_i(odd);
        }
    }
}

/// Length 9, as three rows of three.
pub(super) struct Nine;

impl Butterfly<9> for Nine {
    #[inline(always)]
    fn apply<T: Float, S: Simd>(v: &mut [Split<T, S>; 9], roots: &[Complex<T>; 9]) {
        let thirds = [roots[0], roots[3], roots[6]];
        let (mut a, mut b, mut c) = ([v[0], v[3], v[6]], [v[1], v[4], v[7]], [v[2], v[5], v[8]]);
        Odd::apply(&mut a, &thirds);
        Odd::apply(&mut b, &thirds);
        Odd::apply(&mut c, &thirds);
        unrolled!(k < 3 => {
            let mut row = [a[k], b[k], c[k]];
            if k > 0 {
                (row[1], row[2]) = (row[1].times(roots[k]), row[2].times(roots[2 * k]));
            }
            Odd::apply(&mut row, &thirds);
            [v[k], v[k + 3], v[k + 6]] = row;
        });
    }
}
