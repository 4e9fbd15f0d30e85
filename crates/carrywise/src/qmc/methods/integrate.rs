//! Integrals with an interval, from independent replicates of a point set.

use super::jumps::Jumps;
use crate::error::{brief, ensure, error, zeros};
use crate::progress::Meter;
use crate::qmc::Engine;
use crate::qmc::precise::Total;
use crate::qmc::room::Room;
use crate::{Error, Random, Result};

const REPLICATES: u64 = 16;
/// The points of each replicate in the first round.
const FIRST_ROUND: u64 = 256;
/// The most numbers in a batch of points, or of values.
const BATCH: usize = 1 << 18;
/// The points, over all replicates, that an output gets before it is taken for a constant.
const POINTS_OF_A_CONSTANT: u64 = 1 << 20;
/// A bound on all that is kept for one output of the integrand.
const BYTES_OF_AN_OUTPUT: usize = 2 << 10;

/// The 99.5% quantile of Student's t, by Fisher's expansion: within 1e-4 from 15 degrees of freedom.
fn student(freedom: f64) -> f64 {
    const NORMAL: f64 = 2.575_829_303_548_900_4;
    let terms: [(&[f64], f64); 4] = [
        (&[1.0, 1.0], 4.0),
        (&[5.0, 16.0, 3.0], 96.0),
        (&[3.0, 19.0, 17.0, -15.0], 384.0),
        (&[79.0, 776.0, 1482.0, -1920.0, -945.0], 92160.0),
    ];
    let polynomial =
        |factors: &[f64]| factors.iter().fold(0.0, |sum, factor| sum * NORMAL * NORMAL + factor);
    NORMAL
        * (1.0
            + terms
                .iter()
                .rfold(0.0, |sum, (factors, scale)| (sum + polynomial(factors) / scale) / freedom))
}

/// The standard error of a mean of `n` values, given the one that the replicates show.
///
/// At a jump, a replicate's sum depends on which side a few points fall, and by chance all replicates
/// may err alike. If λ points are expected on the other side, none is there with a chance of about
/// e^−λ. So the error is at least that of 3 points, for which the 99% interval reaches to λ = 7.7 or
/// more.
///
/// The steps of a step function may also err together, as equal stairs do on a lattice. That shows as a
/// jump among the `means` of the replicates, of which 3 are allowed for likewise. If they all agree,
/// the whole range of the values counts as the jump.
///
/// `hidden` is a jump that the values do not show, but the means of this or an earlier round did.
fn allow_for_jumps(
    shown: f64,
    [values, means]: [&Jumps; 2],
    hidden: f64,
    replicates: f64,
    n: f64,
) -> f64 {
    let one_point = values.widest().max(hidden) / n;
    let unit = match values.has_levels() {
        true if shown < one_point / 2.0 => values.range() / n,
        true => one_point.max(means.widest() / replicates),
        false => one_point,
    };
    shown.max(3.0 * unit)
}

/// What an [`Integrator`] found. Each list has an entry for each value of the integrand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Integral {
    /// The mean of the replicates.
    pub value: Vec<f64>,
    /// Its standard error, which allows for jumps that the replicates all passed alike.
    pub standard_error: Vec<f64>,
    /// The ends of Student's 99% interval.
    pub interval: Vec<(f64, f64)>,
    /// The points that the integrand was given, over all replicates.
    pub n: u64,
    /// Whether every interval met the tolerance before the points ran out.
    pub converged: bool,
    /// Whether the value was the same at every point. Its interval then has no width, and says
    /// nothing of an event too rare to have been met.
    pub seems_constant: Vec<bool>,
    /// Whether the replicates were only the first points of a lattice that was
    /// [chosen for its full size](Engine::chosen_for_full_size). Those may be poor.
    pub used_prefix: bool,
}

/// Integrates over the unit cube with 16 [replicates](Engine::replicate) of an engine, and doubles
/// their points until half of a 99% interval is within the tolerance. No point is evaluated twice,
/// and none is kept. Once a finite set is used up, the replicates are doubled instead.
///
/// The interval comes from the spread of the replicates, and is widened where the values show a jump.
/// It cannot know of a peak that no point met, and covers a skewed integrand less often. A value that
/// [seems constant](Integral::seems_constant) gets 2^20 points, and if it is 0 it meets no relative
/// tolerance.
///
/// ```
/// use carrywise::qmc::{Engine, Integrator};
///
/// let (engine, mut random) = (Engine::sobol(2)?, carrywise::Random::new(1));
/// let integral = Integrator::new(Some(1e-5), None)?.integrate(&engine, &mut random, |x| x[0] * x[1])?;
/// assert!(integral.converged && (integral.value[0] - 0.25).abs() < 1e-5);
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Integrator {
    abs_tol: f64,
    rel_tol: f64,
    max_points: u64,
}

/// The means of the replicates so far, and the root of their squared deviations, after Welford.
#[derive(Default)]
struct Spread {
    count: u64,
    values: Vec<(f64, f64)>,
    /// Among the means, for each output.
    jumps: Vec<Jumps>,
}

impl Spread {
    fn push(&mut self, sums: &[Total], points: u64) {
        self.count += 1;
        self.values.resize(sums.len(), (0.0, 0.0));
        let count = self.count as f64;
        self.jumps.resize(sums.len(), Jumps::default());
        for (((mean, deviation), jumps), sum) in
            self.values.iter_mut().zip(&mut self.jumps).zip(sums)
        {
            let own = (sum.0 + sum.1) / points as f64;
            jumps.see(own, self.count);
            let step = own - *mean;
            *mean += step / count;
            *deviation = deviation.hypot(step * (1.0 - 1.0 / count).sqrt());
        }
    }
}

type Integrand<'a, E> = dyn FnMut(&[f64], &mut Vec<f64>) -> Result<(), E> + 'a;

/// The integrand, with the buffers of one batch.
struct Batches<'a, E> {
    integrand: &'a mut Integrand<'a, E>,
    points: Vec<f64>,
    values: Vec<f64>,
    /// Values for each point, once known.
    width: Option<usize>,
    /// For each of those values.
    jumps: Vec<Jumps>,
    /// The batches so far.
    count: u64,
    meter: Meter,
}

impl<E: From<Error>> Batches<'_, E> {
    /// Adds the values at the points of this range to `sums`.
    fn add(
        &mut self,
        engine: &Engine,
        mut range: std::ops::Range<u64>,
        sums: &mut Vec<Total>,
    ) -> Result<(), E> {
        let dimension = engine.dimension();
        while !range.is_empty() {
            let rows =
                (BATCH / dimension.max(self.width.unwrap_or(BATCH / FIRST_ROUND as usize))).max(1);
            let rows = (range.end - range.start).min(1 << rows.ilog2()) as usize;
            if self.points.len() != rows * dimension {
                self.points = zeros(rows * dimension)?;
            }
            self.meter.advance(rows as u64)?;
            engine.points(range.start, &mut self.points)?;
            self.values.clear();
            (self.integrand)(&self.points, &mut self.values)?;
            sums.resize(self.check(rows)?, Total::default());
            self.jumps.resize(sums.len(), Jumps::default());
            for values in self.values.chunks(sums.len()) {
                for ((sum, jumps), &value) in sums.iter_mut().zip(&mut self.jumps).zip(values) {
                    *sum = sum.add(value);
                    jumps.see(value, self.count);
                }
            }
            self.count += 1;
            range.start += rows as u64;
        }
        Ok(())
    }

    /// Returns the number of values for each point.
    fn check(&mut self, rows: usize) -> Result<usize> {
        let len = self.values.len();
        if self.width.is_none() {
            Room::default().take(len / rows * BYTES_OF_AN_OUTPUT)?;
        }
        let width = *self.width.get_or_insert((len / rows).max(1));
        ensure!(
            len == rows * width,
            Mismatch,
            "the integrand gave {len} values for {rows} points, and not {width} for each"
        );
        let Some(i) = self.values.iter().position(|value| !value.is_finite()) else {
            return Ok(width);
        };
        let dimension = self.points.len() / rows;
        let point = format!("{:?}", &self.points[i / width * dimension..][..dimension]);
        let point = if dimension > 64 { brief(point) } else { point };
        Err(error!(
            Invalid,
            "the integrand is {} at the point {point}",
            self.values[i].to_string().to_lowercase()
        ))
    }
}

impl Integrator {
    /// The most points over all replicates, unless [told otherwise](Self::with_max_points).
    pub const DEFAULT_MAX_POINTS: u64 = 1 << 26;

    /// An integrator that stops as soon as either tolerance is met.
    ///
    /// # Errors
    ///
    /// Unless one of them is above 0, and for one that is negative or not finite.
    pub fn new(abs_tol: Option<f64>, rel_tol: Option<f64>) -> Result<Self> {
        let [abs_tol, rel_tol] = [abs_tol, rel_tol].map(Option::unwrap_or_default);
        for (name, tolerance) in [("abs_tol", abs_tol), ("rel_tol", rel_tol)] {
            ensure!(
                (0.0..f64::INFINITY).contains(&tolerance),
                OutOfRange,
                "{name} {tolerance:?} is negative or not finite"
            );
        }
        ensure!(
            abs_tol + rel_tol > 0.0,
            Invalid,
            "there is no tolerance: give abs_tol or rel_tol above 0"
        );
        Ok(Self { abs_tol, rel_tol, max_points: Self::DEFAULT_MAX_POINTS })
    }

    /// An integrator that gives up before it passes so many points, over all replicates.
    #[must_use]
    pub fn with_max_points(self, max_points: u64) -> Self {
        Self { max_points, ..self }
    }

    /// Integrates a function of one point.
    ///
    /// # Errors
    ///
    /// For a value that is not finite, and if the most points do not allow one round.
    pub fn integrate(
        &self,
        engine: &Engine,
        random: &mut Random,
        mut integrand: impl FnMut(&[f64]) -> f64,
    ) -> Result<Integral> {
        self.integrate_batches(engine, random, |points, values| {
            values.extend(points.chunks(engine.dimension()).map(&mut integrand));
            Ok(())
        })
    }

    /// Integrates a function that takes points row by row, and appends equally many values for each
    /// to an empty list.
    ///
    /// # Errors
    ///
    /// As [`integrate`](Self::integrate), for another number of values, and with the integrand's own.
    pub fn integrate_batches<E: From<Error>>(
        &self,
        engine: &Engine,
        random: &mut Random,
        mut integrand: impl FnMut(&[f64], &mut Vec<f64>) -> Result<(), E>,
    ) -> Result<Integral, E> {
        let size = u64::try_from(engine.size()).unwrap_or(u64::MAX);
        let (mut done, mut points) = (0, self.first_round(engine, size)?);
        let meter = Meter::start(self.max_points);
        let mut batches = Batches {
            integrand: &mut integrand,
            points: Vec::new(),
            values: Vec::new(),
            width: None,
            jumps: Vec::new(),
            count: 0,
            meter,
        };
        let replicates = (0..REPLICATES).map(|_| Ok((engine.try_replicate(random)?, Vec::new())));
        let mut replicates = replicates.collect::<Result<Vec<_>>>()?;
        let (mut spread, mut hidden) = (Spread::default(), Vec::new());
        // Under other randomisations, a smooth integrand too may part the replicates into camps.
        let camps_tell = replicates[0].0.is_nested();
        loop {
            if done < points {
                spread = Spread::default();
                for (replicate, sums) in &mut replicates {
                    batches.add(replicate, done..points, sums)?;
                    spread.push(sums, points);
                }
            } else {
                for _ in 0..spread.count {
                    let mut sums = Vec::new();
                    batches.add(&engine.try_replicate(random)?, 0..points, &mut sums)?;
                    spread.push(&sums, points);
                }
            }
            hidden.resize(spread.jumps.len(), 0.0);
            for (jump, means) in hidden.iter_mut().zip(&spread.jumps).filter(|_| camps_tell) {
                *jump = f64::max(*jump, means.between_camps() * points as f64);
            }
            let integral = self.judge(engine, &spread, (&batches.jumps, &hidden), points)?;
            let is_in_doubt =
                integral.seems_constant.contains(&true) && integral.n < POINTS_OF_A_CONSTANT;
            if integral.converged && !is_in_doubt || integral.n > self.max_points / 2 {
                return Ok(integral);
            }
            (done, points) = (points, size.min(2 * points));
        }
    }

    fn first_round(&self, engine: &Engine, size: u64) -> Result<u64> {
        let (least, share) =
            (if engine.needs_all_points() { size } else { 1 }, self.max_points / REPLICATES);
        ensure!(
            share >= least,
            Invalid,
            "max_points is {}, but {REPLICATES} replicates of these points need {}",
            self.max_points,
            u128::from(least) * u128::from(REPLICATES)
        );
        Ok(FIRST_ROUND.min(1 << share.ilog2()).clamp(least, size))
    }

    fn judge(
        &self,
        engine: &Engine,
        spread: &Spread,
        (jumps, hidden): (&[Jumps], &[f64]),
        points: u64,
    ) -> Result<Integral> {
        let count = spread.count as f64;
        let scale = (count * (count - 1.0)).sqrt();
        let n = spread.count * points;
        let outputs = spread.values.iter().zip(jumps).zip(&spread.jumps).zip(hidden);
        let estimates = outputs.map(|(((&(mean, deviation), values), means), &hidden)| {
            (mean, allow_for_jumps(deviation / scale, [values, means], hidden, count, n as f64))
        });
        let (value, standard_error): (Vec<_>, Vec<_>) = estimates.unzip();
        let reaches = || {
            value
                .iter()
                .zip(&standard_error)
                .map(|(&mean, error)| (mean, error * student(count - 1.0)))
        };
        ensure!(
            reaches().all(|(mean, reach)| (mean + reach).is_finite()),
            Overflow,
            "the sum of the integrand's values overflows a float"
        );
        let seems_constant = Vec::from_iter(jumps.iter().map(|jumps| jumps.range() == 0.0));
        let converged = reaches().zip(&seems_constant).all(|((mean, reach), &is_constant)| {
            let tolerance = self.abs_tol.max(self.rel_tol * mean.abs());
            // An event that was never met has a relative error of 1.
            reach <= tolerance && !(is_constant && mean == 0.0 && self.abs_tol == 0.0)
        });
        let interval = reaches().map(|(mean, reach)| (mean - reach, mean + reach)).collect();
        let used_prefix = engine.is_unsearched_prefix(points);
        Ok(Integral { value, standard_error, interval, n, converged, seems_constant, used_prefix })
    }
}
