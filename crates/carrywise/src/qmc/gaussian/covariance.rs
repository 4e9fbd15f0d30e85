//! Gaussian vectors with any covariance.

use std::str::FromStr;

use super::matrix::{Dense, Matrix};
use super::sampler::Sampler;
use crate::error::{ensure, error, named};
use crate::qmc::each::for_each_coordinate;
use crate::{Error, Result};

/// An asymmetry or a negative eigenvalue of the correlations is taken for rounding up to this size.
const ROUNDING: f64 = 1e-10;
/// A coordinate that holds only rounding errors, as in a conditional covariance, shows correlations above 1.
/// It is then scaled as if it had this share of the largest variance.
const LEAST_VARIANCE: f64 = 1e-4;

/// Which factor A of a covariance A·Aᵀ makes the samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GaussianMethod {
    /// Principal components: the columns are eigenvectors, by falling eigenvalue.
    #[default]
    Pca,
    /// Lower triangular: entry j of a sample depends on the point's coordinates up to j.
    Cholesky,
}

impl FromStr for GaussianMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named("method", name, &[("pca", Self::Pca), ("cholesky", Self::Cholesky)])
    }
}

pub(super) fn check_finite(values: &[f64], what: &str) -> Result<()> {
    values.iter().position(|value| !value.is_finite()).map_or(Ok(()), |i| {
        Err(error!(OutOfRange, "{what} {:?} at index {i} is not finite", values[i]))
    })
}

/// Some R with Rᵀ·R = `covariance`. It comes from the correlations, so that a small variance beside a
/// large one keeps its precision.
fn root(covariance: &Matrix) -> Result<Matrix> {
    let largest = covariance.entries.iter().fold(0.0, |most, x| x.abs().max(most));
    let least = (LEAST_VARIANCE * largest).max(f64::MIN_POSITIVE);
    let variances = (0..covariance.order).map(|i| covariance.at(i, i));
    let own =
        Vec::from_iter(variances.map(|variance| if variance > 0.0 { variance } else { least }));
    let raised = Vec::from_iter(own.iter().map(|variance| variance.max(least)));
    match scaled_root(covariance, &own) {
        Err(_) if raised != own => scaled_root(covariance, &raised),
        found => found,
    }
}

/// As [`root`], by the correlations that these variances would give.
fn scaled_root(covariance: &Matrix, variances: &[f64]) -> Result<Matrix> {
    let order = covariance.order;
    let scales = Vec::from_iter(variances.iter().map(|variance| variance.sqrt()));
    // Any correlation past 1 is refused below. The bound only keeps the eigenvalues finite.
    let scaled =
        |i: usize, j: usize| (covariance.at(i, j) / scales[i] / scales[j]).clamp(-1e9, 1e9);
    for (i, j) in (0..order).flat_map(|j| (0..j).map(move |i| (i, j))) {
        ensure!(
            (scaled(i, j) - scaled(j, i)).abs() <= ROUNDING,
            Invalid,
            "the covariance is not symmetric: it has {:?} at ({i}, {j}), and {:?} at ({j}, {i})",
            covariance.at(i, j),
            covariance.at(j, i)
        );
    }
    let (values, vectors) =
        Matrix::new(order, &|i, j| scaled(i, j).midpoint(scaled(j, i)))?.eigen()?;
    let least = values[order - 1];
    // The message undoes the scales, which may make a large fault look like rounding.
    let squared_length = (0..order).map(|i| (vectors.at(order - 1, i) / scales[i]).powi(2));
    ensure!(
        least >= -ROUNDING * values[0].max(1.0),
        Invalid,
        "the covariance has a negative eigenvalue, so no random vector has it: the variance in one direction would be {:.3e}",
        least / squared_length.sum::<f64>()
    );
    // The root of a rounding error is far larger than that error, and would lift the samples of a
    // singular covariance off their subspace.
    let noise = 8.0 * (order as f64).sqrt() * f64::EPSILON * (1.0 + values[0]);
    let roots = Vec::from_iter(values.iter().map(|&x| if x > noise { x.sqrt() } else { 0.0 }));
    Matrix::new(order, &|k, i| roots[k] * vectors.at(k, i) * scales[i])
}

/// Turns points of the unit cube into Gaussian vectors.
///
/// ```
/// use carrywise::qmc::{Gaussian, GaussianMethod};
///
/// let gaussian = Gaussian::new(&[10.0, 20.0], &[4.0, 2.0, 2.0, 5.0], GaussianMethod::Cholesky)?;
/// let (one_sigma, mut sample) = (0.841_344_746_068_543, [0.0; 2]);
/// gaussian.sample(&[one_sigma, 0.5], &mut sample)?;
/// assert!((sample[0] - 12.0).abs() < 1e-12 && (sample[1] - 21.0).abs() < 1e-12);
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gaussian(Sampler);

impl Gaussian {
    /// The covariance comes row by row, and may be singular. `mean` has one entry, or one for each row.
    ///
    /// # Errors
    ///
    /// For a covariance that is not square or not symmetric, has a negative eigenvalue, or has more than
    /// 4096 rows; for the wrong number of means; and for a number that is not finite.
    pub fn new(mean: &[f64], covariance: &[f64], method: GaussianMethod) -> Result<Self> {
        let (len, order) = (covariance.len(), covariance.len().isqrt());
        ensure!(
            len > 0 && order * order == len,
            Mismatch,
            "a covariance is a square of at least one number, and this has {len}"
        );
        Matrix::check_order(order)?;
        check_finite(mean, "mean")?;
        let mut mean = for_each_coordinate(mean, order, "means")?;
        if let Some(i) = covariance.iter().position(|entry| !entry.is_finite()) {
            let (entry, place) = (covariance[i], (i / order, i % order));
            return Err(error!(OutOfRange, "covariance {entry:?} at {place:?} is not finite"));
        }
        let root = root(&Matrix { order, entries: covariance.to_vec() })?;
        let rows = match method {
            GaussianMethod::Pca => root.principal()?,
            GaussianMethod::Cholesky => root.triangular()?,
        };
        if mean.iter().all(|&mean| mean == 0.0) {
            mean.clear();
        }
        Ok(Self(Sampler::new(order, Dense { rows, mean })))
    }

    /// The number of coordinates of a point, and of a sample.
    pub fn dimension(&self) -> usize {
        self.0.dimension
    }

    /// Fills `out` with a sample for each of the `points`, row by row.
    ///
    /// # Errors
    ///
    /// Unless both hold the same whole number of rows, and for a coordinate that is not strictly between
    /// 0 and 1. A plain sequence starts at 0, so take [scrambled](crate::qmc::Engine::scrambled) points.
    pub fn sample(&self, points: &[f64], out: &mut [f64]) -> Result<()> {
        self.0.sample(points, out)
    }
}
