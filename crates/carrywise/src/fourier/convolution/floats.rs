//! Convolution of floats.
//!
//! Real signals need half the work. With the even entries as real parts and the odd ones as imaginary
//! parts, the lowest axis is half as long. Let F and G be the transforms of those, O and P those of the
//! odd entries alone, and w the character of one step along that axis. The result, paired likewise,
//! has the transform F·G + (1 + w)·O·P, where 2i·O\[k\] = F\[k\] − conj(F\[−k\]).

use bytemuck::{cast_slice, cast_slice_mut};

use super::pairs::BATCH;
use crate::Result;
use crate::error::{collect, zeros};
use crate::fourier::power_of_two::{WIDE, transpose};
use crate::fourier::transform::Halved;
use crate::fourier::{Complex, Float, Norm, Order, Real, Transform, Walsh, root};
use crate::simd::level::dispatch_narrow;

fn copy<T: Copy>(from: &[T], to: &mut [T]) {
    to.copy_from_slice(from);
}

#[inline(always)]
fn multiply<T: Copy + std::ops::Mul<Output = T>>(f: &mut [T], g: &[T]) {
    for (f, &g) in f.iter_mut().zip(g) {
        *f = *f * g;
    }
}

/// Under XOR, where transforms are real.
pub(super) fn by_walsh<T: Real>(size: usize, f: &mut [T], g: &mut [T]) -> Result<()> {
    let walsh = Walsh::new(size, Order::Natural)?;
    walsh.forward(f, Norm::Backward).and_then(|()| walsh.forward(g, Norm::Backward))?;
    dispatch_narrow!(_simd => multiply(f, g));
    walsh.inverse(f, Norm::Backward)
}

/// One entry of the result's transform. The weight is −(1 + w)/4.
#[inline(always)]
fn entry<T: Float>([f, g, mirrored_f, mirrored_g, weight]: [Complex<T>; 5]) -> Complex<T> {
    f * g + weight * ((f - mirrored_f.conj()) * (g - mirrored_g.conj()))
}

impl<T: Float> Halved<T> {
    fn new(axes: &[usize]) -> Result<Self> {
        let half = axes[0] / 2;
        let mirrored = |lower: Vec<u32>, &length: &usize| {
            let count = lower.len();
            collect(
                (0..count * length)
                    .map(|i| lower[i % count] + ((length - i / count) % length * count) as u32),
            )
        };
        let weight = |k: usize| (root(k as u128, half as u128).conj() + 1.0) / -4.0;
        let weights = (0..half).map(weight).map(|w| Complex::new(T::narrow(w.re), T::narrow(w.im)));
        let halved =
            [half].into_iter().chain(axes[1..].iter().copied()).filter(|&length| length > 1);
        let plan = Transform::of_axes(halved.collect(), 1)?;
        let is_short =
            plan.size.is_power_of_two() && (WIDE..=BATCH / 2 / WIDE).contains(&plan.size);
        let batch = || Transform::of_axes(plan.axes.clone(), BATCH / 2 / plan.size);
        Ok(Self {
            side_by_side: is_short.then(batch).transpose()?,
            plan,
            mirrors: axes[1..].iter().try_fold(vec![0], mirrored)?,
            weights: collect(weights)?,
        })
    }

    /// The transform of the result, from those of whole signals.
    #[inline(always)]
    fn combine(&self, f: &[Complex<T>], g: &[Complex<T>], out: &mut [Complex<T>]) {
        let (half, size) = (self.weights.len(), self.plan.size);
        for ((f, g), out) in
            f.chunks_exact(size).zip(g.chunks_exact(size)).zip(out.chunks_exact_mut(size))
        {
            for (row, (out, &mirror)) in out.chunks_exact_mut(half).zip(&self.mirrors).enumerate() {
                let [f, g, mirrored_f, mirrored_g] =
                    [(f, row), (g, row), (f, mirror as usize), (g, mirror as usize)]
                        .map(|(signal, row)| &signal[row * half..][..half]);
                out[0] = entry([f[0], g[0], mirrored_f[0], mirrored_g[0], self.weights[0]]);
                let own = f[1..].iter().zip(&g[1..]).zip(&self.weights[1..]);
                let mirrored = mirrored_f[1..].iter().rev().zip(mirrored_g[1..].iter().rev());
                for ((out, ((&f, &g), &weight)), (&other_f, &other_g)) in
                    out[1..].iter_mut().zip(own).zip(mirrored)
                {
                    *out = entry([f, g, other_f, other_g, weight]);
                }
            }
        }
    }

    /// The same for `count` signals side by side.
    #[inline(always)]
    fn combine_across(
        &self,
        f: &[Complex<T>],
        g: &[Complex<T>],
        out: &mut [Complex<T>],
        count: usize,
    ) {
        let (half, mut out) = (self.weights.len(), out.chunks_exact_mut(count));
        for (row, &mirror) in self.mirrors.iter().enumerate() {
            for ((k, &weight), out) in self.weights.iter().enumerate().zip(&mut out) {
                let own = (row * half + k) * count;
                let other = (mirror as usize * half + if k > 0 { half - k } else { 0 }) * count;
                let inputs = f[own..].iter().zip(&g[own..]).zip(f[other..].iter().zip(&g[other..]));
                for (out, ((&f, &g), (&other_f, &other_g))) in out.iter_mut().zip(inputs) {
                    *out = entry([f, g, other_f, other_g, weight]);
                }
            }
        }
    }

    /// A whole batch is transposed once, and not for each transform.
    fn convolve_across(
        &self,
        plan: &Transform<T>,
        f: &mut [Complex<T>],
        g: &mut [Complex<T>],
    ) -> Result<()> {
        let third = &mut [Complex::new(T::zero(), T::zero()); BATCH / 2];
        transpose::<T>(cast_slice(f), cast_slice_mut(third), plan.size);
        transpose::<T>(cast_slice(g), cast_slice_mut(f), plan.size);
        plan.forward(third, Norm::Backward).and_then(|()| plan.forward(f, Norm::Backward))?;
        dispatch_narrow!(_simd => self.combine_across(third, f, g, plan.stride));
        plan.inverse(g, Norm::Backward)?;
        transpose::<T>(cast_slice(g), cast_slice_mut(f), plan.stride);
        Ok(())
    }

    fn convolve(&self, f: &mut [Complex<T>], g: &mut [Complex<T>]) -> Result<()> {
        if let Some(plan) = self.side_by_side.as_ref().filter(|_| f.len() == BATCH / 2) {
            return self.convolve_across(plan, f, g);
        }
        self.plan.forward(f, Norm::Backward).and_then(|()| self.plan.forward(g, Norm::Backward))?;
        let own = collect(f.iter().copied())?;
        dispatch_narrow!(_simd => self.combine(&own, g, f));
        self.plan.inverse(f, Norm::Backward)
    }
}

impl<T: Float> Transform<T> {
    fn convolve_in_place(&self, f: &mut [Complex<T>], g: &mut [Complex<T>]) -> Result<()> {
        self.forward(f, Norm::Backward).and_then(|()| self.forward(g, Norm::Backward))?;
        dispatch_narrow!(_simd => multiply(f, g));
        self.inverse(f, Norm::Backward)
    }

    /// The convolution of complex signals. Each side holds signals of b^m entries: equally many, or
    /// one that meets all of the other's.
    ///
    /// # Errors
    ///
    /// For any other lengths, and if the plan has a stride.
    pub fn convolve(&self, f: &[Complex<T>], g: &[Complex<T>]) -> Result<Vec<Complex<T>>> {
        self.collected(f, g, |out| self.convolve_into(f, g, out))
    }

    /// [`convolve`](Self::convolve), into an output as long as the longer side.
    pub fn convolve_into(
        &self,
        f: &[Complex<T>],
        g: &[Complex<T>],
        out: &mut [Complex<T>],
    ) -> Result<()> {
        self.in_batches([f, g], out, copy, |f, g| self.convolve_in_place(f, g))
    }

    /// The convolution of real signals. It takes them, and fails, as [`convolve`](Self::convolve) does.
    pub fn convolve_real(&self, f: &[T], g: &[T]) -> Result<Vec<T>> {
        self.collected(f, g, |out| self.convolve_real_into(f, g, out))
    }

    /// [`convolve_real`](Self::convolve_real), into an output as long as the longer side.
    pub fn convolve_real_into(&self, f: &[T], g: &[T], out: &mut [T]) -> Result<()> {
        if self.walsh.is_some() {
            return self.in_batches([f, g], out, copy, |f, g| by_walsh(self.size, f, g));
        }
        if self.axes[0].is_multiple_of(2) && self.wiring.is_empty() {
            // Planning is outside the cell, so that no thread waits for one that a `fork` left behind.
            let halved = match self.halved.get() {
                Some(halved) => halved,
                None => {
                    Halved::new(&self.axes).map(|made| self.halved.get_or_init(|| made.into()))?
                }
            };
            return self.in_batches([f, g], out, copy, |f, g| {
                halved.convolve(cast_slice_mut(f), cast_slice_mut(g))
            });
        }
        self.in_batches([f, g], out, copy, |f, g| {
            let mut both = zeros::<Complex<T>>(2 * f.len())?;
            both.iter_mut().zip(f.iter().chain(&*g)).for_each(|(wide, &real)| wide.re = real);
            let (wide_f, wide_g) = both.split_at_mut(f.len());
            self.convolve_in_place(wide_f, wide_g)?;
            f.iter_mut().zip(wide_f).for_each(|(real, wide)| *real = wide.re);
            Ok(())
        })
    }
}
