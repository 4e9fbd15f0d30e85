//! Multiples of words.

use carrywise::{BigInt, BigUint, Law};
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::operation::Operation;
use crate::plans::Element;
use crate::raw;

type Object<'py> = Bound<'py, PyAny>;

/// A factor for each word costs up to this many additions.
const ADDITIONS: usize = 16;

#[pyfunction]
fn scale_int(operation: &Operation, py: Python<'_>, x: BigUint, k: BigInt) -> Result<BigUint> {
    operation.on_vector(py, || operation.law()?.scale(&x, k))
}

#[pyfunction]
fn reduce_factor(operation: &Operation, k: BigInt) -> Result<BigUint> {
    Ok(operation.law()?.reduce_factor(k))
}

#[pyfunction]
fn scale_words(operation: &Operation, k: BigInt, x: &Array<'_>, out: &Array<'_>) -> Result<()> {
    let (py, law) = (x.py(), operation.law()?);
    by_size!(x.dtype().itemsize(), T => arrays::read_as::<T, _>(x, |x| {
        let work = operation.plans.work(size_of_val(x));
        arrays::write_as(out, |out| jobs::run(py, work, || law.words()?.scale(x, k, out)))
    }))
}

/// The arrays are equally long. `k` is int64, uint64, or unsigned and as wide as `x`.
#[pyfunction]
fn scale_each(operation: &Operation, x: &Array<'_>, k: &Array<'_>, out: &Array<'_>) -> Result<()> {
    let (py, law, size) = (x.py(), operation.law()?, x.dtype().itemsize());
    by_size!(size, T => arrays::read_as::<T, _>(x, |x| arrays::write_as(out, |out| {
        let work = operation.plans.work(ADDITIONS * size_of_val(x));
        match (k.dtype().kind(), k.dtype().itemsize() == size) {
            (b'i', _) => arrays::read::<i64, _>(k, |k| {
                jobs::run(py, work, || scale_reduced(&law, x, k, out))
            }),
            (_, false) => arrays::read::<u64, _>(k, |k| {
                jobs::run(py, work, || scale_reduced(&law, x, k, out))
            }),
            (_, true) => arrays::read_as(k, |k| {
                jobs::run(py, work, || law.words()?.scale_each(x, k, out))
            }),
        }
    })))
}

/// For factors that are no words. They are reduced a piece at a time, to allocate little.
fn scale_reduced<T: Element, K: Copy + Into<i128>>(
    law: &Law,
    x: &[T],
    k: &[K],
    out: &mut [T],
) -> carrywise::Result<()> {
    const PIECE: usize = 1 << 14;
    let (adder, mut factors) = (law.words()?, vec![T::default(); PIECE.min(k.len())]);
    for ((x, k), out) in x.chunks(PIECE).zip(k.chunks(PIECE)).zip(out.chunks_mut(PIECE)) {
        law.reduce_factors(k, &mut factors[..k.len()])?;
        adder.scale_each(x, &factors[..k.len()], out)?;
    }
    Ok(())
}

/// The multiples, or None if the call needs converting.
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
    let out = raw::empty_like(x)?;
    match factors {
        Some(k) => scale_each(operation, x, k, &out)?,
        None => scale_words(operation, k.extract()?, x, &out)?,
    }
    Ok(Some(out))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(scale_int, module)?)?;
    module.add_function(wrap_pyfunction!(reduce_factor, module)?)?;
    module.add_function(wrap_pyfunction!(scale_words, module)?)?;
    module.add_function(wrap_pyfunction!(scale_each, module)?)?;
    module.add_function(wrap_pyfunction!(scale_directly, module)?)
}
