//! The sums behind the fast component-by-component search for a lattice, after Nuyens and Cools.
//!
//! The plain search sums over all points for each candidate. But the units modulo n are ± the powers
//! of one generator, and multiplying by a candidate rotates each orbit of points. So the sums of all
//! candidates are a cyclic correlation on each orbit. A prime has one long orbit, and 2^m has one for
//! each power of 2 that divides the index.

use crate::error::{collect, zeros};
use crate::fourier::{Complex, Norm, Transform};
use crate::number::factorise;
use crate::qmc::precise::Total;
use crate::simd::level::dispatch_narrow;
use crate::{Law, Result};

/// The powers of `generator` modulo `modulus`.
fn powers(generator: u64, modulus: u64, count: usize) -> Result<Vec<u64>> {
    let mut power = 1 % modulus;
    collect((0..count).map(|_| {
        let next = power * generator % modulus;
        std::mem::replace(&mut power, next)
    }))
}

fn primitive_root(prime: u64) -> u64 {
    let factors = factorise(prime as u32 - 1);
    let power = |root: u64, exponent: u64| {
        num_bigint::BigUint::from(root).modpow(&exponent.into(), &prime.into())
    };
    let generates = |&root: &u64| {
        factors
            .iter()
            .all(|&(factor, _)| power(root, (prime - 1) / u64::from(factor)) != 1u32.into())
    };
    (2..prime).find(generates).unwrap_or(1)
}

/// Points that the units permute, with one entry for a point and its negative.
pub(super) struct Orbit {
    /// The points that an entry stands for.
    pub(super) copies: f64,
    /// 6·B₂ at each point, in which no constant is rounded.
    kernel: Vec<f64>,
    /// The product over the components so far at each point, less 1, and scaled.
    pub(super) excess: Vec<f64>,
    /// For more than one entry: the plan, and the kernel's transform.
    spectrum: Option<(Transform<f64>, Vec<Complex<f64>>)>,
}

impl Orbit {
    /// The fractions with this denominator in lowest terms.
    fn new(generator: u64, modulus: u64, len: usize) -> Result<Self> {
        let at = |&k: &u64| {
            (modulus.pow(2) as i64 - 6 * (k * (modulus - k)) as i64) as f64 / modulus.pow(2) as f64
        };
        let kernel = collect(powers(generator, modulus, len)?.iter().map(at))?;
        let spectrum = || -> Result<_> {
            let plan = Transform::new(&Law::carry(1, len as u32)?)?;
            let mut spectrum = collect(kernel.iter().map(Complex::from))?;
            plan.forward(&mut spectrum, Norm::Forward).map(|()| (plan, spectrum))
        };
        let spectrum = (len > 1).then(spectrum).transpose()?;
        Ok(Self {
            copies: if modulus > 2 { 2.0 } else { 1.0 },
            kernel,
            excess: zeros(len)?,
            spectrum,
        })
    }

    /// Multiplies in the kernel of the candidate with this exponent. Returns the sum of the squares of the entries.
    #[inline(always)]
    fn include(&mut self, exponent: usize, [kept, offset, weight]: [f64; 3]) -> f64 {
        let (wrapped, turned) = self.kernel.split_at(exponent % self.kernel.len());
        let (head, tail) = self.excess.split_at_mut(turned.len());
        for (excess, kernel) in [(head, turned), (tail, wrapped)] {
            for (excess, kernel) in excess.iter_mut().zip(kernel) {
                *excess = kept * *excess + weight * kernel * (offset + *excess);
            }
        }
        let mut squares = [0.0; 8];
        for part in self.excess.chunks(8) {
            squares.iter_mut().zip(part).for_each(|(sum, excess)| *sum += excess * excess);
        }
        squares.iter().sum()
    }

    /// For each exponent below the orbit's length, the sum of the entries times that candidate's
    /// kernel, as the real parts.
    pub(super) fn scores<'a>(&self, scratch: &'a mut [Complex<f64>]) -> Result<&'a [Complex<f64>]> {
        let own = &mut scratch[..self.kernel.len()];
        own.iter_mut().zip(&self.excess).for_each(|(own, &excess)| *own = excess.into());
        match &self.spectrum {
            None => own[0] *= self.kernel[0],
            Some((plan, spectrum)) => {
                plan.forward(own, Norm::Backward)?;
                own.iter_mut().zip(spectrum).for_each(|(own, kernel)| *own *= kernel.conj());
                plan.forward(own, Norm::Backward)?;
            }
        }
        Ok(own)
    }
}

/// The scores of all candidates, up to a constant, as the real parts of `scores`. The longest orbit
/// comes first, and a shorter one repeats along it, so that their transforms can be added.
fn correlate(
    orbits: &[Orbit],
    scores: &mut [Complex<f64>],
    scratch: &mut [Complex<f64>],
) -> Result<()> {
    scores.fill(Complex::ZERO);
    for orbit in orbits {
        let Some((plan, spectrum)) = &orbit.spectrum else { continue };
        let own = &mut scratch[..spectrum.len()];
        own.iter_mut().zip(&orbit.excess).for_each(|(own, &excess)| *own = excess.into());
        plan.forward(own, Norm::Backward)?;
        let stride = scores.len() / own.len();
        for ((score, own), kernel) in scores.chunks_exact_mut(stride).zip(&*own).zip(spectrum) {
            score[0] += own * kernel.conj();
        }
    }
    // The result is real, so the forward transform of the conjugate is the inverse one.
    orbits[0].spectrum.as_ref().map_or(Ok(()), |(plan, _)| plan.forward(scores, Norm::Backward))
}

/// The terms of the merit of the components so far. A weight here is γ·π²/3, the factor of 6·B₂.
pub(super) struct Products {
    size: u64,
    /// The longest first.
    pub(super) orbits: Vec<Orbit>,
    /// The candidate of each exponent, up to its sign.
    units: Vec<u64>,
    /// Products overflow and underflow in many dimensions, so the orbits keep them times this.
    pub(super) offset: f64,
    /// The binary logarithm of `offset`, which holds when that has underflowed.
    pub(super) log_offset: f64,
    /// The root of the sum of the squares of all entries.
    norm: f64,
    /// The origin's term, not scaled. It outgrows all others, and is the same for every candidate.
    pub(super) origin: f64,
}

impl Products {
    /// For a prime, or a power of 2 from 2 up.
    pub(super) fn new(size: u64) -> Result<Self> {
        let (generator, shapes): (_, Vec<_>) = match size.is_power_of_two() {
            true => {
                (5, (1..=size.ilog2()).rev().map(|bits| (1 << bits, (1 << bits) / 4)).collect())
            }
            false => (primitive_root(size), vec![(size, size as usize / 2)]),
        };
        let orbits =
            shapes.into_iter().map(|(modulus, len)| Orbit::new(generator, modulus, len.max(1)));
        let orbits = orbits.collect::<Result<Vec<_>>>()?;
        let units = powers(generator, size, orbits[0].kernel.len())?;
        Ok(Self { size, orbits, units, offset: 1.0, log_offset: 0.0, norm: 0.0, origin: 0.0 })
    }

    pub(super) fn candidates(&self) -> usize {
        self.units.len()
    }

    pub(super) fn component(&self, exponent: usize) -> u64 {
        self.units[exponent].min(self.size - self.units[exponent])
    }

    /// Scores are about `norm`, and what is within their rounding error is a tie.
    pub(super) fn rounding(&self, score: f64) -> f64 {
        64.0 * f64::EPSILON * self.norm.max(score.abs())
    }

    /// The exponent that makes the merit least. `scratch` has two entries for each candidate.
    pub(super) fn best(&self, weight: f64, scratch: &mut [Complex<f64>]) -> Result<usize> {
        if !(weight > 0.0 && self.norm > 0.0) {
            return Ok(0);
        }
        let (scores, scratch) = scratch.split_at_mut(self.candidates());
        correlate(&self.orbits, scores, scratch)?;
        let least = scores
            .iter()
            .fold(f64::INFINITY, |least, score| if score.re < least { score.re } else { least });
        let bound = least + self.rounding(least);
        let tied = (0..scores.len()).filter(|&i| scores[i].re <= bound);
        Ok(tied.min_by_key(|&i| self.component(i)).unwrap_or(0))
    }

    /// The binary logarithm of what the next component multiplies `offset` by.
    pub(super) fn log_kept(&self, weight: f64) -> f64 {
        let largest = self.offset.max(self.norm).max(f64::MIN_POSITIVE);
        -(largest.log2() + (1.0 + weight).log2()).round().clamp(-1000.0, 1000.0)
    }

    /// Takes the candidate with this exponent as the next component.
    pub(super) fn include(&mut self, exponent: usize, weight: f64) {
        let log_kept = self.log_kept(weight);
        let (kept, offset) = (log_kept.exp2(), self.offset);
        let include = |orbit: &mut Orbit| dispatch_narrow!(_simd => orbit.include(exponent, [kept, offset, kept * weight]));
        self.norm = self.orbits.iter_mut().map(include).sum::<f64>().sqrt();
        (self.offset, self.log_offset) = (offset * kept, self.log_offset + log_kept);
        self.origin += weight * (1.0 + self.origin);
    }

    pub(super) fn merit(&self) -> f64 {
        let others = self
            .orbits
            .iter()
            .flat_map(|orbit| orbit.excess.iter().map(|excess| orbit.copies * excess));
        let total = Total::of(others.map(|excess| excess / self.offset).chain([self.origin]));
        if total.is_nan() { f64::INFINITY } else { total / self.size as f64 }
    }
}
