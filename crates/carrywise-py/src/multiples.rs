//! Multiples of words.

use carrywise::{BigInt, BigUint};
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::operation::Operation;

type Object<'py> = Bound<'py, PyAny>;

#[pyfunction]
fn scale_int(operation: &Operation, py: Python<'_>, x: BigUint, k: BigInt) -> Result<BigUint> {
    operation.on_vector(py, || operation.law()?.scale(&x, k))
}

#[pyfunction]
fn scale_words(operation: &Operation, k: BigInt, x: &Array<'_>, out: &Array<'_>) -> Result<()> {
    let (py, law) = (x.py(), operation.law()?);
    by_size!(x.dtype().itemsize(), T => arrays::read_as::<T, _>(x, |x| {
        arrays::write_as(out, |out| jobs::run(py, size_of_val(x), || law.words()?.scale(x, k, out)))
    }))
}

#[pyfunction]
fn scale_each(operation: &Operation, x: &Array<'_>, k: &Array<'_>, out: &Array<'_>) -> Result<()> {
    let (py, law) = (x.py(), operation.law()?);
    by_size!(x.dtype().itemsize(), T => arrays::read_as::<T, _>(x, |x| arrays::read_as(k, |k| {
        arrays::write_as(out, |out| {
            jobs::run(py, 16 * size_of_val(x), || law.words()?.scale_each(x, k, out))
        })
    })))
}

/// The multiples, or None if the call needs converting or fails a range check.
#[pyfunction]
fn scale_directly<'py>(
    operation: &Operation,
    x: &Object<'py>,
    k: &Object<'py>,
) -> Result<Option<Array<'py>>> {
    let is_ready = |array: &&Array<'py>| {
        let is_native = array.dtype().is_native_byteorder() != Some(false);
        operation._takes(array) && is_native && array.is_c_contiguous() && array.is_aligned()
    };
    let Some(x) = x.cast().ok().filter(is_ready) else { return Ok(None) };
    let is_like = |k: &&Array<'py>| {
        k.shape() == x.shape() && k.dtype().is_equiv_to(&x.dtype()) && k.dtype().kind() == b'u'
    };
    let factors = k.cast().ok().filter(is_ready).filter(is_like);
    if factors.is_none() && !k.is_exact_instance_of::<PyInt>() {
        return Ok(None);
    }
    let out = arrays::empty_like(x)?;
    let done = match factors {
        Some(k) => scale_each(operation, x, k, &out),
        None => scale_words(operation, k.extract()?, x, &out),
    };
    match done.map_err(PyErr::from) {
        Err(error) if error.is_instance_of::<PyValueError>(x.py()) => Ok(None),
        done => Ok(done.map(|()| Some(out))?),
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(scale_int, module)?)?;
    module.add_function(wrap_pyfunction!(scale_words, module)?)?;
    module.add_function(wrap_pyfunction!(scale_each, module)?)?;
    module.add_function(wrap_pyfunction!(scale_directly, module)?)
}
