//! Engines and measures.

use std::io::Cursor;
use std::sync::mpsc;

use carrywise::qmc::{self, Discrepancy, Integrator, LatticeSearch, SpectralTest, System};
use carrywise::text::{self, Source};
use carrywise::{BigUint, Random};
use numpy::PyArray1;
use numpy::prelude::*;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::jobs::{self, Result};

#[pyclass(frozen, module = "carrywise._core")]
struct Engine(qmc::Engine);

fn build(
    py: Python<'_>,
    job: impl FnOnce() -> carrywise::Result<qmc::Engine> + Send,
) -> Result<Engine> {
    Ok(Engine(py.detach(job)?))
}

#[pymethods]
impl Engine {
    #[staticmethod]
    fn family(py: Python<'_>, name: &str, dimension: usize) -> Result<Self> {
        build(py, || match name {
            "halton" => qmc::Engine::halton(dimension),
            "sobol" => qmc::Engine::sobol(dimension),
            "faure" => qmc::Engine::faure(dimension),
            _ => qmc::Engine::kronecker(dimension),
        })
    }

    #[staticmethod]
    fn halton_with(py: Python<'_>, bases: Vec<u32>) -> Result<Self> {
        build(py, || qmc::Engine::halton_with(&bases))
    }

    #[staticmethod]
    fn kronecker_with(py: Python<'_>, steps: Vec<f64>) -> Result<Self> {
        build(py, || qmc::Engine::kronecker_with(&steps))
    }

    #[staticmethod]
    fn lattice(py: Python<'_>, vector: Vec<u64>, size: u128) -> Result<Self> {
        build(py, || qmc::Engine::lattice(&vector, size))
    }

    #[staticmethod]
    fn default_lattice(dimension: usize) -> Result<Self> {
        Ok(Self(qmc::Engine::default_lattice(dimension)?))
    }

    #[staticmethod]
    fn net(py: Python<'_>, base: u32, digits: u32, matrices: Vec<Vec<BigUint>>) -> Result<Self> {
        build(py, || qmc::Engine::net(base, digits, &matrices))
    }

    /// The engine, and what the reader skipped or assumed.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        name: &str,
        content: &[u8],
        modulus: Option<u128>,
    ) -> Result<(Self, Vec<String>)> {
        jobs::watch(py, || {
            let (sender, notes) = mpsc::channel();
            let source = Source::from_reader(name, Cursor::new(content.to_vec()))
                .on_note(move |note| drop(sender.send(note.to_owned())));
            let engine = match modulus {
                Some(modulus) => text::read_lattice(source, modulus),
                None => text::read_engine(source),
            };
            Ok((Self(engine?), notes.try_iter().collect()))
        })
    }

    #[staticmethod]
    fn hybrid(parts: Vec<PyRef<'_, Self>>) -> Result<Self> {
        Ok(Self(qmc::Engine::hybrid(parts.iter().map(|part| &part.0))?))
    }

    fn truncated(&self, dimension: usize) -> Result<Self> {
        Ok(Self(self.0.truncated(dimension)?))
    }

    fn ordered(&self, order: &str) -> Result<Self> {
        Ok(Self(self.0.ordered(order.parse()?)?))
    }

    fn shifted(&self, py: Python<'_>, shift: &str, key: [u8; 32]) -> Result<Self> {
        build(py, || self.0.shifted(&shift.parse()?, &mut Random::from_key(key)))
    }

    fn scrambled(&self, py: Python<'_>, kind: &str, key: [u8; 32]) -> Result<Self> {
        build(py, || self.0.scrambled(kind.parse()?, &mut Random::from_key(key)))
    }

    fn interlaced(&self, order: usize) -> Result<Self> {
        Ok(Self(self.0.interlaced(order)?))
    }

    fn replicate(&self, py: Python<'_>, key: [u8; 32]) -> Result<Self> {
        build(py, || self.0.try_replicate(&mut Random::from_key(key)))
    }

    fn chosen_for_full_size(&self) -> Result<Self> {
        Ok(Self(self.0.chosen_for_full_size()?))
    }

    fn embedded_from(&self, smallest: u128) -> Result<Self> {
        Ok(Self(self.0.embedded_from(smallest)?))
    }

    fn projected(&self, indices: Vec<usize>) -> Result<Self> {
        Ok(Self(self.0.projected(&indices)?))
    }

    fn tent(&self) -> Result<Self> {
        Ok(Self(self.0.tent()?))
    }

    fn matrices(&self, py: Python<'_>) -> Result<Vec<Vec<u128>>> {
        Ok(py.detach(|| self.0.matrices())?)
    }

    fn t_value(&self, py: Python<'_>, m: u32) -> Result<u32> {
        jobs::watch(py, || self.0.t_value(m))
    }

    fn vector(&self) -> Option<Vec<u64>> {
        self.0.vector()
    }

    fn needs_all_points(&self) -> bool {
        self.0.needs_all_points()
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn size(&self) -> u128 {
        self.0.size()
    }

    fn bases(&self) -> Vec<Option<u32>> {
        self.0.bases()
    }

    fn denominators(&self) -> Vec<u128> {
        self.0.denominators()
    }

    fn check_range(&self, start: u128, count: u128) -> Result<()> {
        Ok(self.0.check_range(start, count)?)
    }

    fn points(&self, start: u64, out: &Array<'_>) -> Result<()> {
        let (py, work) = (out.py(), 16 * out.len());
        match out.dtype().itemsize() {
            4 => arrays::write::<f32, _>(out, |out| {
                jobs::run(py, work, || self.0.points(start, out))
            }),
            _ => arrays::write::<f64, _>(out, |out| {
                jobs::run(py, work, || self.0.points(start, out))
            }),
        }
    }

    fn weyl_sum(
        &self,
        py: Python<'_>,
        start: u64,
        count: u64,
        systems: Vec<String>,
        k: Vec<i128>,
    ) -> Result<(f64, f64)> {
        let sum = jobs::watch(py, || self.0.weyl_sum(start, count, &parse(&systems)?, &k))?;
        Ok((sum.re, sum.im))
    }

    /// Writes the low and the high half of each numerator.
    fn integers(&self, start: u64, out: &Array<'_>) -> Result<()> {
        arrays::write(out, |halves: &mut [u64]| {
            jobs::run(out.py(), 8 * halves.len(), || {
                let mut numerators = vec![0; halves.len() / 2];
                self.0.integers(start, &mut numerators)?;
                for (pair, numerator) in halves.as_chunks_mut().0.iter_mut().zip(numerators) {
                    *pair = [numerator as u64, (numerator >> 64) as u64];
                }
                Ok(())
            })
        })
    }
}

fn parse(systems: &[String]) -> carrywise::Result<Vec<System>> {
    systems.iter().map(|system| system.parse()).collect()
}

#[pyclass(frozen, module = "carrywise._core")]
struct Points(qmc::Points);

#[pymethods]
impl Points {
    #[staticmethod]
    fn of_engine(
        py: Python<'_>,
        engine: &Engine,
        start: u64,
        count: u64,
        systems: Vec<String>,
        weights: Vec<f64>,
    ) -> Result<Self> {
        let work = (count as usize).saturating_mul(1024 * engine.0.dimension());
        jobs::run(py, work, || {
            qmc::Points::from_engine(&engine.0, start, count, &parse(&systems)?)?
                .weighted(&weights)
                .map(Self)
        })
    }

    #[staticmethod]
    fn of_floats(
        values: &Array<'_>,
        dimension: usize,
        systems: Vec<String>,
        digits: Vec<u32>,
        weights: Vec<f64>,
    ) -> Result<Self> {
        let (py, systems) = (values.py(), parse(&systems)?);
        let points = match values.dtype().itemsize() {
            4 => arrays::read::<f32, _>(values, |values| {
                jobs::run(py, 64 * values.len(), || {
                    qmc::Points::from_floats(values, dimension, &systems, &digits)
                })
            }),
            _ => arrays::read::<f64, _>(values, |values| {
                jobs::run(py, 64 * values.len(), || {
                    qmc::Points::from_floats(values, dimension, &systems, &digits)
                })
            }),
        };
        Ok(Self(points?.weighted(&weights)?))
    }

    fn guessed_digits(&self) -> Option<Vec<u32>> {
        self.0.guessed_digits().map(Vec::from)
    }

    fn diaphony(&self, py: Python<'_>) -> Result<f64> {
        jobs::watch(py, || self.0.diaphony())
    }

    fn weyl_sum(&self, py: Python<'_>, k: Vec<i128>) -> Result<(f64, f64)> {
        jobs::watch(py, || self.0.weyl_sum(&k).map(|sum| (sum.re, sum.im)))
    }

    fn spectral_test(&self, py: Python<'_>, budget: Option<u64>) -> Result<(f64, Vec<i128>, f64)> {
        let found = jobs::watch(py, || {
            self.0.spectral_test(budget.unwrap_or(SpectralTest::DEFAULT_BUDGET))
        })?;
        Ok((found.value, found.index, found.upper_bound))
    }
}

#[pyfunction]
fn digits_hint(
    values: &Array<'_>,
    dimension: usize,
    systems: Vec<String>,
) -> Result<Option<Vec<u32>>> {
    arrays::read(values, |floats| {
        jobs::run(values.py(), 64 * floats.len(), || {
            Ok(qmc::digits_hint(floats, dimension, &parse(&systems)?))
        })
    })
}

#[pyfunction]
fn discrepancy(values: &Array<'_>, dimension: usize, method: &str) -> Result<f64> {
    let method: Discrepancy = method.parse()?;
    arrays::read(values, |floats| jobs::watch(values.py(), || method.of(floats, dimension)))
}

/// The vector, and the coordinates that repeat an earlier one.
#[pyfunction]
fn search_lattice(
    py: Python<'_>,
    dimension: usize,
    size: u64,
    weights: Vec<f64>,
    smallest: Option<u64>,
) -> Result<(Vec<u64>, Vec<usize>)> {
    let found = jobs::watch(py, || match smallest {
        Some(smallest) => LatticeSearch::embedded(dimension, size, &weights, smallest),
        None => LatticeSearch::run(dimension, size, &weights),
    })?;
    Ok((found.vector, found.repeats))
}

/// The most points over all replicates, the replicates, and the level.
type Budget = (Option<u64>, u64, f64);

/// The fields of an `Integral`, under their names. `integrand` takes and gives flat arrays.
#[pyfunction]
fn integrate<'py>(
    integrand: &Bound<'py, PyAny>,
    engine: &Engine,
    n: Option<u64>,
    tolerances: [Vec<f64>; 2],
    budget: Budget,
    key: [u8; 32],
) -> Result<Bound<'py, PyDict>> {
    let [abs_tol, rel_tol] = &tolerances;
    match n {
        Some(n) => integrate_by(Integrator::fixed(n)?, integrand, engine, budget, key),
        None => {
            integrate_by(Integrator::per_output(abs_tol, rel_tol)?, integrand, engine, budget, key)
        }
    }
}

fn integrate_by<'py>(
    mut integrator: Integrator<impl AsRef<[f64]>>,
    integrand: &Bound<'py, PyAny>,
    engine: &Engine,
    (max_points, replicates, level): Budget,
    key: [u8; 32],
) -> Result<Bound<'py, PyDict>> {
    let py = integrand.py();
    integrator = integrator.with_replicates(replicates)?.with_level(level)?;
    if let Some(max_points) = max_points {
        integrator = integrator.with_max_points(max_points);
    }
    let integral =
        integrator.integrate_batches(&engine.0, &mut Random::from_key(key), |points, values| {
            let given = crate::raw::call(integrand, (PyArray1::from_slice(py, points),))?;
            arrays::read(given.cast().map_err(PyErr::from)?, |given| {
                values
                    .try_reserve(given.len())
                    .map_err(|_| PyMemoryError::new_err("no memory for the values of f"))?;
                values.extend_from_slice(given);
                Ok(())
            })
        })?;
    let fields = PyDict::new(py);
    fields.set_item("value", integral.value)?;
    fields.set_item("standard_error", integral.standard_error)?;
    fields.set_item("interval", integral.interval)?;
    fields.set_item("n", integral.n)?;
    fields.set_item("converged", integral.converged)?;
    fields.set_item("seems_constant", integral.seems_constant)?;
    fields.set_item("used_prefix", integral.used_prefix)?;
    let estimates = integral.estimates.into_iter().map(|own| PyArray1::from_vec(py, own));
    fields.set_item("estimates", Vec::from_iter(estimates))?;
    Ok(fields)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Engine>()?;
    module.add_class::<Points>()?;
    module.add_function(wrap_pyfunction!(discrepancy, module)?)?;
    module.add_function(wrap_pyfunction!(search_lattice, module)?)?;
    module.add_function(wrap_pyfunction!(integrate, module)?)?;
    module.add_function(wrap_pyfunction!(digits_hint, module)?)
}
