//! Normal values, Gaussian vectors and Brownian paths.

use carrywise::qmc::{self, Brownian, Gaussian};
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::jobs::{self, Result};

type Map = dyn Fn(&[f64], &mut [f64]) -> carrywise::Result<()> + Send + Sync;

/// `work` is that of one value.
fn run(map: &Map, work: usize, points: &Array<'_>, out: &Array<'_>) -> Result<()> {
    arrays::read(points, |given: &[f64]| {
        arrays::write(out, |out| {
            jobs::run(points.py(), work.saturating_mul(given.len()), || map(given, out))
        })
    })
}

#[pyfunction]
fn normal(points: &Array<'_>, out: &Array<'_>) -> Result<()> {
    run(&qmc::normal, 16, points, out)
}

/// With the dimension.
#[pyclass(frozen, module = "carrywise._core")]
struct Sampler(Box<Map>, usize);

fn copied(array: &Array<'_>) -> Result<Vec<f64>> {
    arrays::read(array, |values| Ok(values.to_vec()))
}

#[pymethods]
impl Sampler {
    #[staticmethod]
    fn gaussian(mean: &Array<'_>, covariance: &Array<'_>, method: &str) -> Result<Self> {
        let (py, mean, method) = (mean.py(), copied(mean)?, method.parse()?);
        let gaussian = arrays::read(covariance, |covariance| {
            Ok(py.detach(|| Gaussian::new(&mean, covariance, method))?)
        })?;
        Ok(Self(Box::new(move |points, out| gaussian.sample(points, out)), mean.len()))
    }

    #[staticmethod]
    fn brownian(times: &Array<'_>, method: &str) -> Result<Self> {
        let (py, method) = (times.py(), method.parse()?);
        let brownian =
            arrays::read(times, |times| Ok(py.detach(|| Brownian::new(times, method))?))?;
        let dimension = brownian.dimension();
        Ok(Self(Box::new(move |points, out| brownian.sample(points, out)), dimension))
    }

    fn sample(&self, points: &Array<'_>, out: &Array<'_>) -> Result<()> {
        run(&*self.0, 32 + self.1 / 4, points, out)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Sampler>()?;
    module.add_function(wrap_pyfunction!(normal, module)?)
}
