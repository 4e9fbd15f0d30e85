//! Paths of Brownian motion, whose covariance is min(s, t).

use std::str::FromStr;

use super::covariance::check_finite;
use super::matrix::{Dense, Matrix};
use super::sampler::{Factor, Sampler};
use super::sines::{Sines, components};
use crate::error::{collect, ensure, named, reserve};
use crate::qmc::Engine;
use crate::qmc::generators::check_dimension;
use crate::{Error, Result};

/// From so many equal steps on, a Fourier transform is less work than a product with a matrix. At 256
/// steps it takes 70 instructions for a value, and at 127 the product takes 67, which overlap better.
const TRANSFORM_FROM: usize = 200;

/// What each coordinate of a point decides about a path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BrownianMethod {
    /// A principal component, by falling variance.
    #[default]
    Pca,
    /// The last value, then the middle one, then the middles of the halves, and so on.
    Bridge,
    /// An increment, in the order of time.
    Steps,
}

impl FromStr for BrownianMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named(
            "method",
            name,
            &[("pca", Self::Pca), ("bridge", Self::Bridge), ("steps", Self::Steps)],
        )
    }
}

/// The standard deviation of each increment.
struct Steps(Vec<f64>);

impl Steps {
    fn new(times: &[f64]) -> Result<Self> {
        let before = |i: usize| i.checked_sub(1).map_or(0.0, |i| times[i]);
        collect((0..times.len()).map(|i| (times[i] - before(i)).sqrt())).map(Self)
    }
}

impl Factor for Steps {
    fn apply(&self, normals: &[f64], out: &mut [f64]) -> Result<()> {
        for (normals, path) in normals.chunks(self.0.len()).zip(out.chunks_mut(self.0.len())) {
            let mut sum = 0.0;
            for ((value, normal), deviation) in path.iter_mut().zip(normals).zip(&self.0) {
                sum += deviation * normal;
                *value = sum;
            }
        }
        Ok(())
    }

    fn least_rows(&self) -> usize {
        1
    }
}

/// One value of a path, given two that are known.
struct Span {
    middle: usize,
    ends: [usize; 2],
    /// Of the two ends, and of the normal value.
    weights: [f64; 3],
}

/// The deviation of the last value, and a span for each further coordinate.
struct Bridge(f64, Vec<Span>);

impl Bridge {
    fn new(times: &[f64]) -> Result<Self> {
        // Here times count from 1, and 0 is the start, where the path is 0.
        let time = |i: usize| i.checked_sub(1).map_or(0.0, |i| times[i]);
        let (mut gaps, mut spans) = (Vec::new(), Vec::new());
        reserve(&mut gaps, 2 * times.len())?;
        reserve(&mut spans, times.len())?;
        gaps.push((0, times.len()));
        for next in 0..2 * times.len() - 1 {
            let (left, right) = gaps[next];
            if right - left < 2 {
                continue;
            }
            let middle = left.midpoint(right);
            let (before, after) = (time(middle) - time(left), time(right) - time(middle));
            let [of_left, of_right] = [after, before].map(|part| part / (before + after));
            let (of_left, known) = if left == 0 { (0.0, right) } else { (of_left, left) };
            let weights = [of_left, of_right, (of_right * after).sqrt()];
            spans.push(Span { middle: middle - 1, ends: [known - 1, right - 1], weights });
            gaps.extend([(left, middle), (middle, right)]);
        }
        Ok(Self(time(times.len()).sqrt(), spans))
    }
}

impl Factor for Bridge {
    fn apply(&self, normals: &[f64], out: &mut [f64]) -> Result<()> {
        let count = self.1.len() + 1;
        for (normals, path) in normals.chunks(count).zip(out.chunks_mut(count)) {
            path[count - 1] = self.0 * normals[0];
            for (Span { middle, ends, weights }, normal) in self.1.iter().zip(&normals[1..]) {
                path[*middle] =
                    weights[0] * path[ends[0]] + weights[1] * path[ends[1]] + weights[2] * normal;
            }
        }
        Ok(())
    }

    fn least_rows(&self) -> usize {
        1
    }
}

fn principal_components(times: &[f64]) -> Result<Sampler> {
    let count = times.len();
    let step = times[count - 1] / count as f64;
    // Times that were summed step by step have a rounding error for each.
    let is_on_the_grid = |(i, &time): (usize, &f64)| {
        (time - (i + 1) as f64 * step).abs() <= (count + 4) as f64 * f64::EPSILON * time
    };
    let rows = match times.iter().enumerate().all(is_on_the_grid) {
        true if count >= TRANSFORM_FROM => {
            return Ok(Sampler::new(count, Sines::new(count, step)?));
        }
        true => components(count, step)?,
        false => {
            Matrix::check_order(count)?;
            let Steps(deviations) = Steps::new(times)?;
            Matrix::new(count, &|k, i| if k <= i { deviations[k] } else { 0.0 })?.principal()?
        }
    };
    Ok(Sampler::new(count, Dense { rows, mean: Vec::new() }))
}

/// A path that is also wanted at time 0, where it is 0. The later times take the first coordinates of a
/// point, which are its best, and the last coordinate is not used.
struct FromZero(Sampler);

impl Factor for FromZero {
    fn apply(&self, normals: &[f64], out: &mut [f64]) -> Result<()> {
        let later = self.0.dimension;
        let mut used = Vec::new();
        reserve(&mut used, normals.len())?;
        normals.chunks(later + 1).for_each(|row| used.extend_from_slice(&row[..later]));
        self.0.factor.apply(&used, &mut out[..used.len()])?;
        // From the last path on, so that none is overwritten before it has moved.
        for row in (0..used.len() / later).rev() {
            out.copy_within(row * later..(row + 1) * later, row * (later + 1) + 1);
            out[row * (later + 1)] = 0.0;
        }
        Ok(())
    }

    fn least_rows(&self) -> usize {
        self.0.factor.least_rows()
    }
}

fn sampler(times: &[f64], method: BrownianMethod) -> Result<Sampler> {
    let count = times.len();
    Ok(match method {
        _ if count > 1 && times[0] == 0.0 => {
            Sampler::new(count, FromZero(sampler(&times[1..], method)?))
        }
        BrownianMethod::Pca => principal_components(times)?,
        BrownianMethod::Bridge => Sampler::new(count, Bridge::new(times)?),
        BrownianMethod::Steps => Sampler::new(count, Steps::new(times)?),
    })
}

/// Turns points of the unit cube into paths of standard Brownian motion, which is 0 at time 0.
///
/// The crate's example `asian` prices an option with it.
///
/// ```
/// use carrywise::qmc::{Brownian, BrownianMethod, Engine, Integrator};
///
/// // The mean of W(1)·W(3) is 1.
/// let brownian = Brownian::new(&[1.0, 3.0], BrownianMethod::Pca)?;
/// let (engine, mut random) = (Engine::sobol(2)?, carrywise::Random::new(1));
/// let found = Integrator::fixed(4096)?.integrate_batches(&engine, &mut random, |points, values| {
///     let mut paths = vec![0.0; points.len()];
///     brownian.sample(points, &mut paths)?;
///     values.extend(paths.chunks(2).map(|path| path[0] * path[1]));
///     Ok::<(), carrywise::Error>(())
/// })?;
/// assert!((found.value[0] - 1.0).abs() < 0.01);
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Brownian(Sampler);

impl Brownian {
    /// For paths at these times. Principal components are quickest for equal steps from time 0.
    ///
    /// # Errors
    ///
    /// Unless there are 1 to 2^20 times, which are finite and rise from 0 or later. For the principal
    /// components of more than 4096 unequal steps.
    pub fn new(times: &[f64], method: BrownianMethod) -> Result<Self> {
        ensure!(!times.is_empty(), Invalid, "there are no times: a path needs at least one");
        check_dimension(times.len(), Engine::MAX_DIMENSION)?;
        check_finite(times, "time")?;
        ensure!(times[0] >= 0.0, OutOfRange, "time {:?} at index 0 is negative", times[0]);
        for (i, pair) in (1..).zip(times.windows(2)) {
            ensure!(
                pair[0] < pair[1],
                Invalid,
                "the times must rise, but {:?} at index {i} follows {:?}",
                pair[1],
                pair[0]
            );
        }
        sampler(times, method).map(Self)
    }

    /// The number of times, and so of the coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.0.dimension
    }

    /// Fills `out` with a path for each of the `points`, row by row.
    ///
    /// # Errors
    ///
    /// As [`Gaussian::sample`](super::Gaussian::sample).
    pub fn sample(&self, points: &[f64], out: &mut [f64]) -> Result<()> {
        self.0.sample(points, out)
    }
}
