//! Exact convolution of integers, which are cut into pieces so short that floats cannot err.

use super::floats::by_walsh;
use super::residues::Residues;
use crate::error::{collect, ensure, error, zeros};
use crate::fourier::{Complex, Norm, Transform};
use crate::simd::level::dispatch;
use crate::{Error, Result};

/// The error of a convolution in floats stays below a small multiple of ε·log₂ n·‖f‖₂·‖g‖₂: about
/// 4 for radix 2 (Percival, "Rapid multiplication modulo the sum and difference of highly composite
/// numbers"). This multiple leaves room for the three transforms inside a large prime's.
const ERROR_MULTIPLE: f64 = 32.0;

/// Signals cut into pieces of `bits` bits, each with the sign of its entry.
struct Limbs<'a> {
    signal: &'a [i64],
    bits: u32,
}

impl Limbs<'_> {
    fn shifts(&self) -> impl ExactSizeIterator<Item = u32> + use<> {
        let used = self.signal.iter().fold(0, |used, x| used | x.unsigned_abs());
        (0..64 - used.leading_zeros()).step_by(self.bits as usize)
    }

    fn limb(&self, shift: u32) -> impl ExactSizeIterator<Item = f64> {
        let mask = u64::MAX >> (64 - self.bits);
        self.signal
            .iter()
            .map(move |x| ((x.unsigned_abs() >> shift & mask) as f64).copysign(*x as f64))
    }

    /// The root of the largest sum of squares over the pieces of one signal of `size` entries.
    fn norm(&self, size: usize) -> f64 {
        let square = |signal| {
            let limbs = Limbs { signal, ..*self };
            limbs.shifts().map(|shift| limbs.limb(shift).map(|x| x * x).sum::<f64>()).sum::<f64>()
        };
        self.signal.chunks(size).map(square).fold(0.0, f64::max).sqrt()
    }

    fn spectra(&self, plan: &Transform<f64>) -> Result<Vec<Vec<Complex<f64>>>> {
        let spectrum = |shift| {
            let mut limb = collect(self.limb(shift).map(Complex::from))?;
            plan.forward(&mut limb, Norm::Backward).map(|()| limb)
        };
        self.shifts().map(spectrum).collect()
    }
}

fn unsure() -> Error {
    error!(Limit, "exact integers cannot be guaranteed here: convolve floats instead")
}

fn overflow() -> Error {
    error!(
        Overflow,
        "the result overflows 64-bit integers: convolve floats instead, or give a modulus"
    )
}

impl Transform<f64> {
    /// Calls `take(part, bits)` for parts of the convolution, from the highest down. Each counts
    /// 2^bits times as much as the next.
    fn by_limbs(
        &self,
        signals: [&[i64]; 2],
        mut take: impl FnMut(&[i64], u32) -> Result<()>,
    ) -> Result<()> {
        // By Cauchy and Schwarz, the norms bound any sum of products of pieces.
        let relative = ERROR_MULTIPLE * f64::EPSILON * ((self.size as f64).log2() + 1.0);
        let cuts = [40, 32, 22, 16, 13, 11, 10, 8, 6, 4, 2, 1]
            .map(|bits| signals.map(|signal| Limbs { signal, bits }));
        let safe =
            cuts.iter().find(|[f, g]| relative * f.norm(self.size) * g.norm(self.size) < 0.25);
        let [f, g] = safe.ok_or_else(unsure)?;
        let (bits, f, g) = (f.bits, f.spectra(self)?, g.spectra(self)?);
        let (mut sums, mut wholes) =
            (zeros::<Complex<f64>>(signals[0].len())?, zeros(signals[0].len())?);
        for place in (0..(f.len() + g.len()).saturating_sub(1)).rev() {
            sums.fill(Complex::ZERO);
            for (f, g) in
                f.iter().enumerate().filter_map(|(i, f)| Some((f, g.get(place.checked_sub(i)?)?)))
            {
                dispatch!(_simd => for ((sum, f), g) in sums.iter_mut().zip(f).zip(g) {
                    *sum += f * g;
                });
            }
            self.inverse(&mut sums, Norm::Backward)?;
            for (whole, sum) in wholes.iter_mut().zip(&sums) {
                *whole = (sum.re + 0.5f64.copysign(sum.re)) as i64;
                if (sum - *whole as f64).l1_norm() > 0.25 {
                    return Err(unsure());
                }
            }
            take(&wholes, bits)?;
        }
        Ok(())
    }

    fn exact_in_place(&self, f: &mut [i64], g: &mut [i64]) -> Result<()> {
        let mass = |signals: &[i64]| {
            let masses = signals
                .chunks(self.size)
                .map(|signal| signal.iter().map(|x| (*x as f64).abs()).sum());
            masses.fold(1.0, f64::max)
        };
        if self.walsh.is_some() && mass(f) * mass(g) < 2f64.powi(62) {
            return by_walsh(self.size, f, g);
        }
        let mut totals = zeros::<i128>(f.len())?;
        self.by_limbs([f, g], |part, bits| {
            totals.iter_mut().zip(part).try_for_each(|(total, &whole)| {
                // The lower parts are too small to bring back a total that has left 127 bits.
                let raised = total
                    .checked_mul(1 << bits)
                    .and_then(|raised| raised.checked_add(whole.into()));
                raised.map(|raised| *total = raised).ok_or_else(overflow)
            })
        })?;
        f.iter_mut().zip(totals).try_for_each(|(f, total)| {
            total.try_into().map(|total| *f = total).map_err(|_| overflow())
        })
    }

    /// The exact convolution of integer signals, which it takes as [`convolve`](Self::convolve) does.
    ///
    /// Under XOR the transform runs in integers where they suffice. Otherwise entries are cut into
    /// pieces so short that 32·ε·(log₂ n + 1)·‖f‖₂·‖g‖₂, a generous bound on the error of the floats,
    /// is below ¼, and every value is checked to lie that close to an integer.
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
        self.collected(f, g, |out| self.convolve_exact_into(f, g, out))
    }

    /// [`convolve_exact`](Self::convolve_exact), into an output as long as the longer side.
    pub fn convolve_exact_into(&self, f: &[i64], g: &[i64], out: &mut [i64]) -> Result<()> {
        self.in_batches(
            [f, g],
            out,
            |from, to| to.copy_from_slice(from),
            |f, g| self.exact_in_place(f, g),
        )
    }

    /// The exact convolution modulo any number, as residues from 0 up. The modulus may share a factor
    /// with the base.
    ///
    /// ```
    /// let plan = carrywise::fourier::Transform::new(&"1+1".parse()?)?;
    /// assert_eq!(plan.convolve_modulo(&[i64::MAX, 1, 0, 0], &[2, 0, 0, -1], 10)?, [4, 2, 9, 3]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`convolve`](Self::convolve), and unless the modulus is from 2 to 2^63.
    pub fn convolve_modulo(&self, f: &[i64], g: &[i64], modulus: u64) -> Result<Vec<i64>> {
        self.collected(f, g, |out| self.convolve_modulo_into(f, g, modulus, out))
    }

    /// [`convolve_modulo`](Self::convolve_modulo), into an output as long as the longer side.
    pub fn convolve_modulo_into(
        &self,
        f: &[i64],
        g: &[i64],
        modulus: u64,
        out: &mut [i64],
    ) -> Result<()> {
        ensure!(
            (2..=1 << 63).contains(&modulus),
            OutOfRange,
            "the modulus is {modulus}, but must be from 2 to 2^63"
        );
        if let Some(residues) = self.walsh.as_ref().and_then(|_| Residues::new(modulus, self.size))
        {
            return self.in_batches(
                [f, g],
                out,
                |from, to| residues.read(from, to),
                |f, g| residues.convolve(f, g),
            );
        }
        // The residues nearest to 0 make the fewest pieces.
        let wide = i128::from(modulus);
        let centre = |from: &[i64], to: &mut [i64]| {
            for (to, &x) in to.iter_mut().zip(from) {
                let rest = if x.unsigned_abs() < modulus { x.into() } else { i128::from(x) % wide };
                *to = (rest - if 2 * rest.abs() > wide { rest.signum() * wide } else { 0 }) as i64;
            }
        };
        self.in_batches([f, g], out, centre, |f, g| {
            let mut totals = zeros::<i64>(f.len())?;
            self.by_limbs([f, g], |part, bits| {
                for (total, &whole) in totals.iter_mut().zip(part) {
                    *total =
                        ((i128::from(*total) << bits) + i128::from(whole)).rem_euclid(wide) as i64;
                }
                Ok(())
            })?;
            f.copy_from_slice(&totals);
            Ok(())
        })
    }
}
