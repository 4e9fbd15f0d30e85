//! The fast component-by-component search for a lattice, after Nuyens and Cools.
//!
//! The plain search sums over all points for each candidate. But the units modulo n are ± the powers
//! of one generator, and multiplying by a candidate rotates each orbit of points. So the sums of all
//! candidates are a cyclic correlation on each orbit. A prime has one long orbit, and 2^m has one for
//! each power of 2 that divides the index.

use std::collections::HashSet;
use std::f64::consts::PI;

use crate::error::{collect, ensure, zeros};
use crate::fourier::{Complex, Norm, Transform};
use crate::number::factorise;
use crate::progress::Meter;
use crate::qmc::generators::check_dimension;
use crate::qmc::precise::Total;
use crate::qmc::{Engine, each};
use crate::simd::level::dispatch_narrow;
use crate::{Law, Result};

const MAX_SIZE: u64 = 1 << 26;
const MAX_WORK: u128 = 1 << 38;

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
struct Orbit {
    /// The points that an entry stands for.
    copies: f64,
    /// 6·B₂ at each point, in which no constant is rounded.
    kernel: Vec<f64>,
    /// The product over the components so far at each point, less 1, and scaled.
    excess: Vec<f64>,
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

/// A generating vector, found component by component.
///
/// Its merit is (1/n)·Σ_i Π_j (1 + γ_j·2π²·B₂({i·z_j/n})) − 1, with B₂(u) = u² − u + 1/6. The first
/// entry is 1, and each further one is the unit that makes the merit least, the smallest among ties.
///
/// ```
/// let found = carrywise::qmc::LatticeSearch::run(3, 256, &[0.7])?;
/// assert_eq!(found.vector, [1, 75, 23]);
/// let lattice = carrywise::qmc::Engine::lattice(&found.vector, 256)?.chosen_for_full_size()?;
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LatticeSearch {
    /// What [`Engine::lattice`] takes.
    pub vector: Vec<u64>,
    /// The square of the worst error in the weighted Korobov space of smoothness 1. It is infinite
    /// past the range of floats.
    pub merit: f64,
    /// The coordinates that equal an earlier one at every point, but for those of weight 0. Then the
    /// weights are too large for the size, and the lattice may be far worse than random points.
    pub repeats: Vec<usize>,
}

impl LatticeSearch {
    /// Searches for `size` points, with one weight γ for all coordinates or one for each. It takes
    /// two transforms of half the size for each coordinate.
    ///
    /// # Errors
    ///
    /// Unless the size is a prime or a power of 2, from 2 to 2^26, and times the dimension at most
    /// 2^38. For the wrong number of weights, and one that is negative or not finite.
    pub fn run(dimension: usize, size: u64, weights: &[f64]) -> Result<Self> {
        check_dimension(dimension, Engine::MAX_DIMENSION)?;
        let weights = each::weights(weights, dimension)?;
        ensure!(
            size <= MAX_SIZE && u128::from(size) * dimension as u128 <= MAX_WORK,
            Limit,
            "a search for {size} points in {dimension} dimensions is past the limit: 2^26 points, and 2^38 for their product"
        );
        ensure!(
            size > 1 && (size.is_power_of_two() || factorise(size as u32) == [(size as u32, 1)]),
            Invalid,
            "the number of points must be a prime or a power of 2, from 2 up, and {size} is neither"
        );
        let (generator, shapes): (_, Vec<_>) = match size.is_power_of_two() {
            true => {
                (5, (1..=size.ilog2()).rev().map(|bits| (1 << bits, (1 << bits) / 4)).collect())
            }
            false => (primitive_root(size), vec![(size, size as usize / 2)]),
        };
        let orbits =
            shapes.into_iter().map(|(modulus, len)| Orbit::new(generator, modulus, len.max(1)));
        let mut orbits = orbits.collect::<Result<Vec<_>>>()?;
        let len = orbits[0].kernel.len();
        let units = powers(generator, size, len)?;
        let (mut scores, mut scratch) = (zeros::<Complex<f64>>(len)?, zeros(len)?);

        // Products overflow and underflow in many dimensions, so the orbits keep them times `offset`.
        let (mut vector, mut offset, mut norm) = (Vec::new(), 1.0f64, 0.0f64);
        // The origin outgrows all other points, and is the same for every candidate.
        let (meter, mut origin) = (Meter::start(dimension as u64), 0.0f64);
        for weight in weights.iter().map(|weight| (weight * PI * PI / 3.0).min(f64::MAX)) {
            meter.advance(1)?;
            let mut exponent = 0;
            if weight > 0.0 && norm > 0.0 {
                correlate(&orbits, &mut scores, &mut scratch)?;
                // Scores are about `norm`, and what is within their rounding error is a tie.
                let least = scores.iter().fold(f64::INFINITY, |least, score| {
                    if score.re < least { score.re } else { least }
                });
                let bound = least + 64.0 * f64::EPSILON * norm.max(least.abs());
                let tied = (0..len).filter(|&i| scores[i].re <= bound);
                exponent = tied.min_by_key(|&i| units[i].min(size - units[i])).unwrap_or(0);
            }
            vector.push(units[exponent].min(size - units[exponent]));
            let largest = offset.max(norm).max(f64::MIN_POSITIVE).log2() + (1.0 + weight).log2();
            let kept = (-largest.round().clamp(-1000.0, 1000.0)).exp2();
            let include = |orbit: &mut Orbit| dispatch_narrow!(_simd => orbit.include(exponent, [kept, offset, kept * weight]));
            norm = orbits.iter_mut().map(include).sum::<f64>().sqrt();
            (offset, origin) = (offset * kept, origin + weight * (1.0 + origin));
        }
        let others =
            orbits.iter().flat_map(|orbit| orbit.excess.iter().map(|excess| orbit.copies * excess));
        let merit = Total::of(others.map(|excess| excess / offset).chain([origin])) / size as f64;
        let mut seen = HashSet::new();
        let repeats =
            (0..dimension).filter(|&j| weights[j] > 0.0 && !seen.insert(vector[j])).collect();
        Ok(Self { vector, merit: if merit.is_nan() { f64::INFINITY } else { merit }, repeats })
    }
}
