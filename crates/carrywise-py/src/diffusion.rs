//! One addition under an analysis by XOR: words, arrays, best choices and rotations.

use carrywise::{BigUint, Law, cipher};
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::arrays::{self, Array};
use crate::jobs::{self, Result};
use crate::operation::Operation;

type Object<'py> = Bound<'py, PyAny>;

fn score(law: &Law, is_linear: bool, words: [&[u64]; 3], out: &mut [f64]) -> carrywise::Result<()> {
    match is_linear {
        true => cipher::correlations(law, words, out),
        false => cipher::differential_probabilities(law, words, out),
    }
}

/// A probability or correlation. None unless these are a binary law and three ints that fit a word.
#[pyfunction]
#[pyo3(signature = (law, is_linear, x, y, z, /))]
fn score_word(
    law: &Object<'_>,
    is_linear: bool,
    x: &Object<'_>,
    y: &Object<'_>,
    z: &Object<'_>,
) -> Option<f64> {
    let word =
        |value: &Object<'_>| value.is_instance_of::<PyInt>().then(|| value.extract().ok())?;
    let ([x, y, z], mut out) = ([word(x)?, word(y)?, word(z)?], [0.0]);
    let law = law.cast::<Operation>().ok()?.get().law().ok()?;
    score(&law, is_linear, [&[x], &[y], &[z]], &mut out).ok().map(|()| out[0])
}

#[pyfunction]
fn score_words(
    law: &Operation,
    is_linear: bool,
    x: &Array<'_>,
    y: &Array<'_>,
    z: &Array<'_>,
    out: &Array<'_>,
) -> Result<()> {
    let (py, law) = (out.py(), law.law()?);
    let run = |words: [&[u64]; 3]| {
        arrays::write(out, |out: &mut [f64]| {
            jobs::run(py, 4 * size_of_val(out), || score(&law, is_linear, words, out))
        })
    };
    arrays::read(x, |x| arrays::read(y, |y| arrays::read(z, |z| run([x, y, z]))))
}

/// The difference and its weight.
#[pyfunction]
fn best_differential(
    py: Python<'_>,
    law: &Operation,
    dx: BigUint,
    dy: BigUint,
) -> Result<(BigUint, u32)> {
    let (dz, found) = law.on_vector(py, || cipher::best_differential(&law.law()?, &dx, &dy))?;
    Ok((dz, found.weight))
}

/// The masks and their weight.
#[pyfunction]
fn best_correlation(
    py: Python<'_>,
    law: &Operation,
    mz: BigUint,
) -> Result<(BigUint, BigUint, u32)> {
    let (mx, my, found) = law.on_vector(py, || cipher::best_correlation(&law.law()?, &mz))?;
    Ok((mx, my, found.weight))
}

/// Its numerator and its denominator.
#[pyfunction]
fn rotational_probability(py: Python<'_>, law: &Operation, r: i64) -> Result<[BigUint; 2]> {
    let found = law.on_vector(py, || cipher::rotational_probability(&law.law()?, r))?;
    Ok([found.numerator, found.denominator])
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(score_word, module)?)?;
    module.add_function(wrap_pyfunction!(score_words, module)?)?;
    module.add_function(wrap_pyfunction!(best_differential, module)?)?;
    module.add_function(wrap_pyfunction!(best_correlation, module)?)?;
    module.add_function(wrap_pyfunction!(rotational_probability, module)?)
}
