//! Integrals with an interval, from independent replicates of a point set.

use super::batches::{Batch, Batches, Evaluate};
use super::jumps::Jumps;
use super::spread::{Spread, allow_for_jumps};
use super::student;
use crate::error::{collect, ensure};
use crate::progress::Meter;
use crate::qmc::Engine;
use crate::qmc::precise::Total;
use crate::qmc::room::gather;
use crate::{Error, Random, Result, threads};

const REPLICATES: u64 = 16;
const MAX_REPLICATES: u64 = 1 << 20;
const LEVEL: f64 = 0.99;
/// The points of each replicate in the first round.
const FIRST_ROUND: u64 = 256;
/// The points, over all replicates, that an output gets before it is taken for a constant.
const POINTS_OF_A_CONSTANT: u64 = 1 << 20;
/// Fewer replicates than this fall into two camps by chance too often for that to tell of a jump.
const CAMPS_FROM: u64 = 8;

/// What an [`Integrator`] found. Each list has an entry for each value of the integrand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Integral {
    /// The mean of the replicates.
    pub value: Vec<f64>,
    /// Its standard error, which allows for jumps that the replicates all passed alike.
    pub standard_error: Vec<f64>,
    /// The ends of Student's interval, at 99% unless [told otherwise](Integrator::with_level).
    pub interval: Vec<(f64, f64)>,
    /// The points that the integrand was given, over all replicates.
    pub n: u64,
    /// Whether every interval met the tolerance before the points ran out. With a
    /// [fixed](Integrator::fixed) number of points it is true.
    pub converged: bool,
    /// Whether the value was the same at every point. Its interval then has no width, and says
    /// nothing of an event too rare to have been met.
    pub seems_constant: Vec<bool>,
    /// Whether the replicates were the first points of a searched lattice, in a number that it was not
    /// [chosen for](Engine::chosen_for_full_size). Those may be poor.
    pub used_prefix: bool,
    /// `estimates[i][r]` is the estimate of value i by replicate r. The replicates are independent, so a function of several values, such as
    /// a ratio, can be given an error bar by its spread over the replicates.
    pub estimates: Vec<Vec<f64>>,
}

/// Integrates over the unit cube with 16 [replicates](Engine::replicate) of an engine, and doubles
/// their points until half of a 99% interval is within the tolerance. No point is evaluated twice,
/// and none is kept. Once a finite set is used up, the replicates are doubled instead.
///
/// It doubles in every base. A net in base b is at its best at powers of b, so give that a
/// [fixed](Self::fixed) number of points.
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
pub struct Integrator<T = [f64; 1]> {
    /// The absolute and the relative ones: none, one for all values, or one for each.
    tolerances: [T; 2],
    budget: Budget,
}

#[derive(Clone, Copy, Debug)]
struct Budget {
    /// The points of each replicate, in place of a tolerance.
    fixed: Option<u64>,
    max_points: u64,
    replicates: u64,
    level: f64,
}

const DEFAULTS: Budget = Budget {
    fixed: None,
    max_points: Integrator::DEFAULT_MAX_POINTS,
    replicates: REPLICATES,
    level: LEVEL,
};
const NAMES: [&str; 2] = ["abs_tol", "rel_tol"];

/// The tolerance of one output.
fn entry(tolerances: &[f64], output: usize) -> f64 {
    tolerances.get(output).or(tolerances.first()).copied().unwrap_or(0.0)
}

fn check_tolerances(tolerances: [&[f64]; 2]) -> Result<()> {
    let [absolute, relative] = tolerances.map(<[f64]>::len);
    ensure!(
        absolute == relative || absolute.min(relative) <= 1,
        Mismatch,
        "abs_tol has {absolute} entries, and rel_tol has {relative}"
    );
    let count = absolute.max(relative).max(1);
    for output in 0..count {
        let place = || if count > 1 { format!(" at index {output}") } else { String::new() };
        let own = tolerances.map(|tolerances| entry(tolerances, output));
        for (name, tolerance) in NAMES.into_iter().zip(own) {
            ensure!(
                (0.0..f64::INFINITY).contains(&tolerance),
                OutOfRange,
                "{name} {tolerance:?}{} is negative or not finite",
                place()
            );
        }
        ensure!(
            own[0] + own[1] > 0.0,
            Invalid,
            "there is no tolerance{}: give abs_tol or rel_tol above 0",
            place()
        );
    }
    Ok(())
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
        let tolerances = [abs_tol, rel_tol].map(|tolerance| [tolerance.unwrap_or_default()]);
        check_tolerances([&tolerances[0], &tolerances[1]])?;
        Ok(Self { tolerances, budget: DEFAULTS })
    }

    /// An integrator that takes `n` points in each replicate, whatever interval they give. It has no
    /// [most points](Self::with_max_points) unless it is told.
    ///
    /// # Errors
    ///
    /// If `n` is 0.
    pub fn fixed(n: u64) -> Result<Self> {
        ensure!(n > 0, Invalid, "n is 0: a replicate needs at least one point");
        let budget = Budget { fixed: Some(n), max_points: u64::MAX, ..DEFAULTS };
        Ok(Self { tolerances: [[0.0]; 2], budget })
    }
}

impl<'a> Integrator<&'a [f64]> {
    /// As [`new`](Integrator::new), for an integrand with several values. Each list is empty, or has one
    /// tolerance for all values, or one for each.
    ///
    /// # Errors
    ///
    /// As [`new`](Integrator::new), for any of the values.
    pub fn per_output(abs_tol: &'a [f64], rel_tol: &'a [f64]) -> Result<Self> {
        check_tolerances([abs_tol, rel_tol])?;
        Ok(Self { tolerances: [abs_tol, rel_tol], budget: DEFAULTS })
    }
}

impl<T: AsRef<[f64]>> Integrator<T> {
    /// An integrator that gives up before it passes so many points, over all replicates.
    #[must_use]
    pub fn with_max_points(self, max_points: u64) -> Self {
        Self { budget: Budget { max_points, ..self.budget }, ..self }
    }

    /// An integrator with so many replicates in place of 16. Fewer and longer ones are more accurate for
    /// the same work, and their interval is less sure of its own width.
    ///
    /// # Errors
    ///
    /// For fewer than 2, and for more than 2^20.
    pub fn with_replicates(self, replicates: u64) -> Result<Self> {
        ensure!(
            replicates >= 2,
            Invalid,
            "an interval needs at least 2 replicates, not {replicates}"
        );
        ensure!(
            replicates <= MAX_REPLICATES,
            Limit,
            "{replicates} replicates are past the limit of 2^20"
        );
        Ok(Self { budget: Budget { replicates, ..self.budget }, ..self })
    }

    /// An integrator whose interval is to cover the integral with this chance, in place of 0.99.
    ///
    /// # Errors
    ///
    /// Unless it is strictly between 0 and 1.
    pub fn with_level(self, level: f64) -> Result<Self> {
        ensure!(
            level > 0.0 && level < 1.0,
            OutOfRange,
            "level {level:?} is not strictly between 0 and 1, as 0.95 is for a 95% interval"
        );
        Ok(Self { budget: Budget { level, ..self.budget }, ..self })
    }

    /// Integrates a function of one point.
    ///
    /// # Errors
    ///
    /// For a value that is not finite, and if the most points do not allow one round. For a fixed
    /// number of points that the engine lacks, or that is a part of a lattice in linear order.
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
        let mut evaluate = |replicates: &[Engine], batches: &mut [Batch]| {
            batches.iter_mut().map(|batch| batch.evaluate(replicates, &mut integrand)).collect()
        };
        self.job(engine).run(random, &mut evaluate, 1)
    }

    /// [`integrate`](Self::integrate) on all cores, with the same result and the same errors.
    pub fn par_integrate(
        &self,
        engine: &Engine,
        random: &mut Random,
        integrand: impl Fn(&[f64]) -> f64 + Sync,
    ) -> Result<Integral> {
        self.par_integrate_batches(engine, random, |points, values| {
            values.extend(points.chunks(engine.dimension()).map(&integrand));
            Ok(())
        })
    }

    /// [`integrate_batches`](Self::integrate_batches) on all cores, with the same result and the same
    /// errors.
    pub fn par_integrate_batches<E: From<Error> + Send>(
        &self,
        engine: &Engine,
        random: &mut Random,
        integrand: impl Fn(&[f64], &mut Vec<f64>) -> Result<(), E> + Sync,
    ) -> Result<Integral, E> {
        let mut evaluate = |replicates: &[Engine], batches: &mut [Batch]| {
            threads::map(batches, |batch| batch.evaluate(replicates, &integrand))
        };
        self.job(engine).run(random, &mut evaluate, 2 * threads::count())
    }

    fn job<'a>(&'a self, engine: &'a Engine) -> Job<'a> {
        Job { engine, tolerances: self.tolerances.each_ref().map(T::as_ref), budget: self.budget }
    }
}

struct Job<'a> {
    engine: &'a Engine,
    tolerances: [&'a [f64]; 2],
    budget: Budget,
}

impl Job<'_> {
    fn run<'a, E: From<Error>>(
        &self,
        random: &mut Random,
        evaluate: &'a mut Evaluate<'a, E>,
        at_once: usize,
    ) -> Result<Integral, E> {
        let Budget { fixed, max_points, replicates: count, .. } = self.budget;
        let size = u64::try_from(self.engine.size()).unwrap_or(u64::MAX);
        let (mut done, mut points) = (0, self.first_round(size)?);
        let meter = Meter::start(fixed.map_or(max_points, |n| n * count));
        let mut batches = Batches::new(evaluate, at_once, meter);
        let check_width = |width| self.check_width(width);
        // Replicates are kept only if their points may be doubled.
        let (replicates, mut sums) = self.draw(if fixed.is_none() { count } else { 0 }, random)?;
        let (mut spread, mut hidden, mut is_nested) = (Spread::default(), Vec::new(), false);
        loop {
            if done < points && fixed.is_none() {
                batches.add(&replicates, done..points, &mut sums, &check_width)?;
                spread = Spread::default();
                sums.iter().try_for_each(|sums| spread.push(sums, points))?;
                is_nested = replicates[0].is_nested();
            } else {
                let goal = count.max(2 * spread.count);
                while spread.count < goal {
                    let (fresh, mut sums) =
                        self.draw((goal - spread.count).min(at_once as u64), random)?;
                    batches.add(&fresh, 0..points, &mut sums, &check_width)?;
                    sums.iter().try_for_each(|sums| spread.push(sums, points))?;
                    is_nested = fresh[0].is_nested();
                }
            }
            // Under other randomisations, a smooth integrand too may part the replicates into camps.
            let camps_tell = is_nested && spread.count >= CAMPS_FROM;
            hidden.resize(spread.jumps.len(), 0.0);
            for (jump, means) in hidden.iter_mut().zip(&spread.jumps).filter(|_| camps_tell) {
                *jump = f64::max(*jump, means.between_camps() * points as f64);
            }
            let integral = self.judge(&spread, (batches.jumps(), &hidden), points)?;
            let is_in_doubt =
                integral.seems_constant.contains(&true) && integral.n < POINTS_OF_A_CONSTANT;
            if fixed.is_some() || integral.converged && !is_in_doubt || integral.n > max_points / 2
            {
                return Ok(Integral { estimates: spread.estimates, ..integral });
            }
            (done, points) = (points, size.min(2 * points));
        }
    }

    /// New replicates, with their empty sums.
    fn draw(&self, count: u64, random: &mut Random) -> Result<(Vec<Engine>, Vec<Vec<Total>>)> {
        let replicates = (0..count).map(|_| self.engine.try_replicate(random));
        let replicates = gather(replicates, |replicate| replicate.dimension() * (16 << 10))?;
        let sums = collect(replicates.iter().map(|_| Vec::new()))?;
        Ok((replicates, sums))
    }

    fn check_width(&self, width: usize) -> Result<()> {
        for (name, len) in NAMES.into_iter().zip(self.tolerances.map(<[f64]>::len)) {
            ensure!(
                len <= 1 || len == width,
                Mismatch,
                "{name} has {len} entries, but the integrand gives {width} for each point"
            );
        }
        Ok(())
    }

    /// The points of each replicate.
    fn first_round(&self, size: u64) -> Result<u64> {
        let Budget { fixed, max_points, replicates, .. } = self.budget;
        let whole = if self.engine.needs_all_points() { size } else { 1 };
        let (least, share) = (fixed.unwrap_or(whole), max_points / replicates);
        ensure!(least <= size, OutOfRange, "n is {least}, but the set has only {size} points");
        ensure!(
            least >= whole,
            Invalid,
            "n is {least}, but a lattice in linear order is uniform only with all its {size} points"
        );
        ensure!(
            share >= least,
            Invalid,
            "max_points is {max_points}, but {replicates} replicates of these points need {}",
            u128::from(least) * u128::from(replicates)
        );
        let wanted = FIRST_ROUND.max(self.engine.smallest_searched());
        Ok(fixed.unwrap_or(wanted.min(1 << share.ilog2()).clamp(least, size)))
    }

    fn judge(
        &self,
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
        let Budget { fixed, replicates, level, .. } = self.budget;
        let half_width = match replicates == REPLICATES && level == LEVEL {
            true => student::default_half_width(spread.count - 1),
            false => student::half_width(level, spread.count - 1)?,
        };
        let reaches =
            || value.iter().zip(&standard_error).map(|(&mean, error)| (mean, error * half_width));
        ensure!(
            reaches().all(|(mean, reach)| (mean + reach).is_finite()),
            Overflow,
            "the sum of the integrand's values overflows a float"
        );
        let seems_constant = Vec::from_iter(jumps.iter().map(|jumps| jumps.range() == 0.0));
        let meets_tolerance = |(output, (mean, reach)): (usize, (f64, f64))| {
            let [abs_tol, rel_tol] = self.tolerances.map(|tolerances| entry(tolerances, output));
            // An event that was never met has a relative error of 1.
            reach <= abs_tol.max(rel_tol * mean.abs())
                && !(seems_constant[output] && mean == 0.0 && abs_tol == 0.0)
        };
        let converged = fixed.is_some() || reaches().enumerate().all(meets_tolerance);
        let interval = reaches().map(|(mean, reach)| (mean - reach, mean + reach)).collect();
        let used_prefix = self.engine.is_unsearched_prefix(points);
        Ok(Integral {
            value,
            standard_error,
            interval,
            n,
            converged,
            seems_constant,
            used_prefix,
            estimates: Vec::new(),
        })
    }
}
