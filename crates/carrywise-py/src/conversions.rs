//! Words as digits, blocks, packed words and streams of bits.

use carrywise::{BigUint, Layout};
use numpy::PyArray1;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::operation::Operation;

#[pyfunction]
fn to_digits<'py>(
    operation: &Bound<'py, Operation>,
    x: BigUint,
) -> Result<Bound<'py, PyArray1<u32>>> {
    let (py, operation) = (operation.py(), operation.get());
    Ok(operation.on_vector(py, || operation.inner.to_digits(&x))?.into_pyarray(py))
}

#[pyfunction]
fn from_digits(operation: &Operation, digits: &Array<'_>) -> Result<BigUint> {
    arrays::read::<u32, _>(digits, |row| {
        operation.on_vector(digits.py(), || operation.inner.from_digits(row))
    })
}

macro_rules! of_one_vector {
    ($($name:ident($from:ty) -> $to:ty;)*) => {$(
        #[pyfunction]
        fn $name(py: Python<'_>, operation: &Operation, x: $from) -> Result<$to> {
            operation.on_vector(py, || operation.inner.$name(&x))
        }
    )*};
}

of_one_vector! {
    to_blocks(BigUint) -> Vec<BigUint>;
    from_blocks(Vec<BigUint>) -> BigUint;
    to_packed(BigUint) -> BigUint;
    from_packed(BigUint) -> BigUint;
}

/// The index of the first packed word that is no vector, in an array of uint64 or a list of ints.
#[pyfunction]
fn first_bad_packed(operation: &Operation, words: &Bound<'_, PyAny>) -> Result<Option<usize>> {
    if let Some(array) = arrays::plain(words) {
        let adder = operation.plans.adder::<u64>(Layout::Packed)?;
        return arrays::read(array, |words| Ok(adder.check(words).err().and_then(|e| e.index())));
    }
    let words: Vec<BigUint> = words.extract()?;
    Ok(words.iter().position(|word| operation.inner.from_packed(word).is_err()))
}

/// Raises the error for a packed word that is no vector, with its operand and its place.
#[pyfunction]
fn check_packed(operation: &Operation, x: BigUint, name: &str, place: Option<&str>) -> Result<()> {
    let locate =
        |error: carrywise::Error| place.into_iter().fold(error.within(name), |e, at| e.at(at));
    Ok(operation.inner.from_packed(&x).map(drop).map_err(locate)?)
}

macro_rules! of_arrays {
    ($($name:ident),*) => {$(
        #[pyfunction]
        fn $name(operation: &Operation, source: &Array<'_>, out: &Array<'_>) -> Result<()> {
            by_size!(source.dtype().itemsize(), A => by_size!(out.dtype().itemsize(), B => {
                arrays::convert(&operation.plans, source, out, &|from: &[A], to: &mut [B]| operation.inner.$name(from, to))
            }))
        }
    )*};
}

of_arrays!(to_digit_rows, from_digit_rows, to_block_rows, from_block_rows);

/// The arrays have elements of one size.
#[pyfunction]
fn to_packed_words(operation: &Operation, words: &Array<'_>, out: &Array<'_>) -> Result<()> {
    by_size!(out.dtype().itemsize(), T => {
        arrays::convert(&operation.plans, words, out, &|from: &[T], to| operation.inner.to_packed_words(from, to))
    })
}

#[pyfunction]
fn from_packed_words(operation: &Operation, packed: &Array<'_>, out: &Array<'_>) -> Result<()> {
    by_size!(out.dtype().itemsize(), T => {
        arrays::convert(&operation.plans, packed, out, &|from: &[T], to| operation.inner.from_packed_words(from, to))
    })
}

#[pyfunction]
fn to_bits<'py>(operation: &Operation, words: &Array<'py>) -> Result<Bound<'py, PyBytes>> {
    let (py, inner) = (words.py(), &operation.inner);
    let fill = |out: &mut [u8]| {
        by_size!(words.dtype().itemsize(), T => arrays::read_as::<T, _>(words, |words| {
            jobs::run(py, operation.plans.work(size_of_val(words)), || inner.to_bits(words, out))
        }))
    };
    let len = (words.len() * inner.packed_bits() as usize).div_ceil(8);
    Ok(PyBytes::new_with(py, len, |out| Ok(fill(out)?))?)
}

#[pyfunction]
fn from_bits(operation: &Operation, bytes: &Array<'_>, out: &Array<'_>) -> Result<()> {
    by_size!(out.dtype().itemsize(), T => {
        arrays::convert(&operation.plans, bytes, out, &|from, to: &mut [T]| operation.inner.from_bits(from, to))
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    macro_rules! add {
        ($($name:ident),*) => {$(module.add_function(wrap_pyfunction!($name, module)?)?;)*};
    }
    add!(to_digits, from_digits, to_digit_rows, from_digit_rows);
    add!(to_blocks, from_blocks, to_block_rows, from_block_rows);
    add!(to_packed, from_packed, to_packed_words, from_packed_words);
    add!(first_bad_packed, check_packed);
    add!(to_bits, from_bits);
    Ok(())
}
