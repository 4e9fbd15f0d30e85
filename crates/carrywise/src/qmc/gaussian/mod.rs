//! From uniform points to normal values, Gaussian vectors and Brownian paths.
//!
//! A sample is mean + A·z, where z holds the [`normal`] values of a point and A·Aᵀ is the covariance.
//! Every such A gives the same distribution. The choice decides how much of the variance falls on the
//! first coordinates, which are a point set's best.

mod brownian;
mod coefficients;
mod covariance;
mod matrix;
mod normal;
mod sampler;
mod sines;

pub use brownian::{Brownian, BrownianMethod};
pub use covariance::{Gaussian, GaussianMethod};
pub use normal::normal;

use crate::progress::Meter;
use crate::{Result, threads};

/// Takes the index of a piece's first value, and the piece of the input and of the output.
type Work<'a> = dyn Fn(usize, &[f64], &mut [f64]) -> Result<()> + Sync + 'a;

/// Works on pieces of `len` values, on all threads. The error is that of the first piece to have one.
fn in_pieces(points: &[f64], out: &mut [f64], len: usize, work: &Work<'_>) -> Result<()> {
    let meter = Meter::start(points.len() as u64);
    let pieces = points.chunks(len).zip(out.chunks_mut(len)).enumerate();
    let results = threads::map(pieces, |(i, (points, out))| {
        meter.advance(points.len() as u64).and_then(|()| work(i * len, points, out))
    });
    results.into_iter().collect()
}
