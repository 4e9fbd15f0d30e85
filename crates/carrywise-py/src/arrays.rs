//! NumPy arrays as slices.

use std::ops::Range;

use numpy::prelude::*;
use numpy::{Element, PyArrayDyn, PyUntypedArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

use crate::jobs::Result;

pub type Array<'py> = Bound<'py, PyUntypedArray>;

fn refusal(cause: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(format!("an array cannot be used: {cause}"))
}

fn in_use(cause: numpy::BorrowError) -> PyErr {
    match cause {
        numpy::BorrowError::NotWriteable => refusal("it is read-only"),
        _ => refusal("another thread is working on it, and one of the two writes"),
    }
}

/// A subclass may give its elements another meaning, as a masked array does.
pub fn is_plain(array: &Array<'_>) -> bool {
    static NDARRAY: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    NDARRAY.import(array.py(), "numpy", "ndarray").is_ok_and(|plain| array.get_type().is(plain))
}

fn typed<'a, 'py, T: Element>(array: &'a Array<'py>) -> PyResult<&'a Bound<'py, PyArrayDyn<T>>> {
    Ok(array.cast()?)
}

/// The addresses of a contiguous array.
pub fn span<T: Element>(array: &Array<'_>) -> PyResult<Range<usize>> {
    let start = typed::<T>(array)?.data().addr();
    Ok(start..start + array.len() * size_of::<T>())
}

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

pub fn read<T: Element, R>(array: &Array<'_>, work: impl FnOnce(&[T]) -> Result<R>) -> Result<R> {
    work(typed(array)?.try_readonly().map_err(in_use)?.as_slice().map_err(refusal)?)
}

/// The array must share no memory with one that is being read.
pub fn write<T: Element, R>(
    array: &Array<'_>,
    work: impl FnOnce(&mut [T]) -> Result<R>,
) -> Result<R> {
    // Two empty arrays at one address would count as sharing memory.
    if array.is_empty() {
        return work(&mut []);
    }
    work(typed(array)?.try_readwrite().map_err(in_use)?.as_slice_mut().map_err(refusal)?)
}

/// Evaluates `$body` with `$type` naming the unsigned integer of so many bytes.
macro_rules! by_size {
    ($size:expr, $type:ident => $body:expr) => {
        match $size {
            1 => {
                type $type = u8;
                $body
            }
            2 => {
                type $type = u16;
                $body
            }
            4 => {
                type $type = u32;
                $body
            }
            _ => {
                type $type = u64;
                $body
            }
        }
    };
}

pub(crate) use by_size;
