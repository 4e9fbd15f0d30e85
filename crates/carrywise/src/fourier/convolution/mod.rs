//! Convolution under a law: (f∗g)\[z\] = Σ f\[x\]·g\[y\] over x + y = z.

use std::ops::Mul;

use super::{Complex, Float, Norm, Order, Transform, Walsh};
use crate::Result;
use crate::error::{collect, ensure, error, zeros};

/// The error of a convolution in floats stays below a small multiple of ε·log₂ n·‖f‖₂·‖g‖₂: about
/// 4 for radix 2 (Percival, "Rapid multiplication modulo the sum and difference of highly composite
/// numbers"). This multiple leaves room for the three transforms inside a large prime's.
const ERROR_MULTIPLE: f64 = 32.0;

/// `run(data, inverse)` transforms in place.
fn by_transform<T: Copy + Mul<Output = T>>(
    mut f: Vec<T>,
    mut g: Vec<T>,
    run: impl Fn(&mut [T], bool) -> Result<()>,
) -> Result<Vec<T>> {
    run(&mut f, false)?;
    run(&mut g, false)?;
    f.iter_mut().zip(g).for_each(|(f, g)| *f = *f * g);
    run(&mut f, true).map(|()| f)
}

impl<T: Float> Transform<T> {
    fn check_pair(&self, f: usize, g: usize) -> Result<()> {
        ensure!(self.stride == 1, Invalid, "convolution needs a plan without a stride");
        let size = self.size;
        ensure!(
            f == size && g == size,
            Mismatch,
            "the signals have lengths {f} and {g}, but the law has size {size}"
        );
        Ok(())
    }

    fn convolve_owned(&self, f: Vec<Complex<T>>, g: Vec<Complex<T>>) -> Result<Vec<Complex<T>>> {
        by_transform(f, g, |data, inverse| if inverse { Self::inverse } else { Self::forward }(self, data, Norm::Backward))
    }

    fn convolve_xor<R: super::Real>(&self, f: &[R], g: &[R]) -> Result<Vec<R>> {
        let walsh = Walsh::new(self.size, Order::Natural)?;
        let (f, g) = (collect(f.iter().copied())?, collect(g.iter().copied())?);
        by_transform(f, g, |data, inverse| walsh.run(data, Norm::Backward, inverse))
    }

    /// The convolution of two complex signals.
    ///
    /// # Errors
    ///
    /// Unless each has b^m entries and the plan has no stride.
    pub fn convolve(&self, f: &[Complex<T>], g: &[Complex<T>]) -> Result<Vec<Complex<T>>> {
        self.check_pair(f.len(), g.len())?;
        self.convolve_owned(collect(f.iter().copied())?, collect(g.iter().copied())?)
    }

    /// The convolution of two real signals. Fails as [`convolve`](Self::convolve) does.
    pub fn convolve_real(&self, f: &[T], g: &[T]) -> Result<Vec<T>> {
        self.check_pair(f.len(), g.len())?;
        if self.walsh.is_some() {
            return self.convolve_xor(f, g);
        }
        let widen = |signal: &[T]| collect(signal.iter().map(Complex::from));
        collect(self.convolve_owned(widen(f)?, widen(g)?)?.iter().map(|value| value.re))
    }
}

/// A signal cut into pieces of `bits` bits, each with the sign of its entry.
struct Limbs<'a> {
    signal: &'a [i64],
    bits: u32,
}

impl Limbs<'_> {
    fn shifts(&self) -> impl Iterator<Item = u32> {
        let used = self.signal.iter().fold(0, |used, x| used | x.unsigned_abs());
        (0..64 - used.leading_zeros()).step_by(self.bits as usize)
    }

    fn limb(&self, shift: u32) -> impl ExactSizeIterator<Item = f64> {
        let mask = u64::MAX >> (64 - self.bits);
        self.signal
            .iter()
            .map(move |x| ((x.unsigned_abs() >> shift & mask) as f64).copysign(*x as f64))
    }

    fn largest_norm(&self) -> f64 {
        let norms = self.shifts().map(|shift| self.limb(shift).map(|x| x * x).sum::<f64>().sqrt());
        norms.fold(0.0, f64::max)
    }
}

impl Transform<f64> {
    /// The exact convolution of two integer signals.
    ///
    /// Entries are cut into pieces so short that the error of the floats stays below ¼.
    ///
    /// ```
    /// let plan = carrywise::fourier::Transform::new(&"3:1".parse()?)?;
    /// assert_eq!(plan.convolve_exact(&[1 << 60, 1, 0], &[0, 1, 2])?, [2, 1 << 60, (1 << 61) + 1]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`convolve`](Self::convolve), and if the result does not fit `i64`.
    pub fn convolve_exact(&self, f: &[i64], g: &[i64]) -> Result<Vec<i64>> {
        self.check_pair(f.len(), g.len())?;
        let mass = |signal: &[i64]| signal.iter().map(|x| (*x as f64).abs()).sum::<f64>().max(1.0);
        if self.walsh.is_some() && mass(f) * mass(g) < 2f64.powi(62) {
            return self.convolve_xor(f, g);
        }
        let unsure =
            || error!(Limit, "exact integers cannot be guaranteed here: convolve floats instead");
        let overflow =
            || error!(Overflow, "the result overflows 64-bit integers: convolve floats instead");
        let relative = ERROR_MULTIPLE * f64::EPSILON * ((self.size as f64).log2() + 1.0);
        let cuts = [40, 32, 22, 16, 13, 11, 8, 6, 4, 2, 1]
            .map(|bits| [f, g].map(|signal| Limbs { signal, bits }));
        let safe = cuts.iter().find(|[f, g]| relative * f.largest_norm() * g.largest_norm() < 0.25);
        let [f, g] = safe.ok_or_else(unsure)?;
        let mut totals = zeros::<i128>(self.size)?;
        for (i, j) in f.shifts().flat_map(|i| g.shifts().map(move |j| (i, j))) {
            let part = self.convolve_owned(
                collect(f.limb(i).map(Complex::from))?,
                collect(g.limb(j).map(Complex::from))?,
            )?;
            for (total, value) in totals.iter_mut().zip(part) {
                let whole = (value.re + 0.5f64.copysign(value.re)) as i64;
                if (value - whole as f64).l1_norm() > 0.25 {
                    return Err(unsure());
                }
                let term = i128::from(whole).checked_mul(1 << (i + j));
                *total = term.and_then(|term| total.checked_add(term)).ok_or_else(overflow)?;
            }
        }
        ensure!(
            totals.iter().all(|&total| i64::try_from(total).is_ok()),
            Overflow,
            "{}",
            overflow()
        );
        collect(totals.iter().map(|&total| total as i64))
    }
}
