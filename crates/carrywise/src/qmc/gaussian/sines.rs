//! The principal components of Brownian motion at equal steps, which are sines.
//!
//! For d steps of h and M = 2d + 1, component k = 1, …, d is sin(i·θ) at step i, with θ = (2k − 1)·π/M.
//! Its eigenvalue is h/(4·sin²(θ/2)), and its squared length M/4.

use std::f64::consts::PI;

use bytemuck::cast_slice_mut;

use super::matrix::Matrix;
use super::sampler::Factor;
use crate::error::collect;
use crate::fourier::{Complex, Norm, Transform};
use crate::simd::level::dispatch_narrow;
use crate::simd::scratch::with_scratch;
use crate::{Law, Result};

/// The factor of each component's sine.
fn amplitudes(count: usize, step: f64) -> Result<Vec<f64>> {
    let size = (2 * count + 1) as f64;
    collect((0..count).map(|k| step.sqrt() / size.sqrt() / ((k as f64 + 0.5) * PI / size).sin()))
}

/// A row for each component.
pub(super) fn components(count: usize, step: f64) -> Result<Matrix> {
    let (size, amplitudes) = (2 * count + 1, amplitudes(count, step)?);
    let sines = Vec::from_iter((0..2 * size).map(|j| (j as f64 * PI / size as f64).sin()));
    Matrix::new(count, &|k, i| amplitudes[k] * sines[(2 * k + 1) * (i + 1) % (2 * size)])
}

/// The sum of the components as a Fourier transform of size M.
///
/// With j = d + 1 − k, sin(i·θ) = ±sin(2π·i·j/M), which is + for odd i. A signal that holds c_j at j and
/// −c_j at M − j has the transform −2√−1·Σ c_j·sin(2π·i·j/M). So one path can ride in its real parts
/// and another in its imaginary parts.
pub(super) struct Sines {
    /// Half of each amplitude.
    halves: Vec<f64>,
    /// 1, −1, 1, …
    signs: Vec<f64>,
    plan: Transform<f64>,
}

impl Sines {
    pub(super) fn new(count: usize, step: f64) -> Result<Self> {
        Ok(Self {
            halves: collect(amplitudes(count, step)?.iter().map(|amplitude| amplitude / 2.0))?,
            signs: collect((0..count).map(|i| [1.0, -1.0][i % 2]))?,
            plan: Transform::new(&Law::carry(1, 2 * count as u32 + 1)?)?,
        })
    }

    /// From one row or two.
    #[inline(always)]
    fn load(&self, rows: &[f64], signal: &mut [Complex<f64>]) {
        let count = self.halves.len();
        let pairs = rows[..count].iter().zip(&rows[rows.len() - count..]).zip(&self.halves);
        signal[0] = Complex::ZERO;
        let (lower, upper) = signal[1..].split_at_mut(count);
        for (upper, ((&first, &second), half)) in upper.iter_mut().zip(pairs) {
            *upper = Complex::new(-half * first, -half * second);
        }
        for (lower, upper) in lower.iter_mut().zip(upper.iter().rev()) {
            *lower = Complex::new(-upper.re, -upper.im);
        }
    }

    #[inline(always)]
    fn store(&self, signal: &[Complex<f64>], rows: &mut [f64]) {
        let (first, second) = rows.split_at_mut(self.signs.len());
        for ((out, value), sign) in first.iter_mut().zip(&signal[1..]).zip(&self.signs) {
            *out = -sign * value.im;
        }
        for ((out, value), sign) in second.iter_mut().zip(&signal[1..]).zip(&self.signs) {
            *out = sign * value.re;
        }
    }
}

impl Factor for Sines {
    fn apply(&self, normals: &[f64], out: &mut [f64]) -> Result<()> {
        let (pair, size) = (2 * self.halves.len(), 2 * self.halves.len() + 1);
        with_scratch(normals.len().div_ceil(pair) * size * size_of::<Complex<f64>>(), |[bytes]| {
            let signals: &mut [Complex<f64>] = cast_slice_mut(bytes);
            for (rows, signal) in normals.chunks(pair).zip(signals.chunks_mut(size)) {
                dispatch_narrow!(_simd => self.load(rows, signal));
            }
            self.plan.forward(signals, Norm::Backward)?;
            for (rows, signal) in out.chunks_mut(pair).zip(signals.chunks(size)) {
                dispatch_narrow!(_simd => self.store(signal, rows));
            }
            Ok(())
        })
    }

    fn least_rows(&self) -> usize {
        2
    }
}
