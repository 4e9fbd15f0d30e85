//! NumPy arrays as slices.

use bytemuck::{Pod, try_cast_slice, try_cast_slice_mut};
use numpy::{Element, PyArrayDyn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

use crate::jobs::{self, Result};
use crate::raw;
pub use crate::raw::Array;

fn refusal(cause: &str) -> PyErr {
    PyValueError::new_err(format!("an array cannot be used: {cause}"))
}

/// A subclass may give its elements another meaning, as a masked array does.
pub fn is_plain(array: &Array<'_>) -> bool {
    static NDARRAY: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    NDARRAY.import(array.py(), "numpy", "ndarray").is_ok_and(|plain| array.get_type().is(plain))
}

pub fn empty_like<'py>(model: &Array<'py>) -> PyResult<Array<'py>> {
    static EMPTY_LIKE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    Ok(EMPTY_LIKE.import(model.py(), "numpy", "empty_like")?.call1((model,))?.cast_into()?)
}

/// Reads an array's bytes as `T`, whatever its dtype.
pub fn read_as<T: Pod, R>(array: &Array<'_>, work: impl FnOnce(&[T]) -> Result<R>) -> Result<R> {
    let work =
        |bytes: &[u8]| work(try_cast_slice(bytes).map_err(|_| refusal("it is not aligned"))?);
    raw::read(array, work).map_err(refusal)?
}

/// The array must share no memory with one that is being read.
pub fn write_as<T: Pod, R>(
    array: &Array<'_>,
    work: impl FnOnce(&mut [T]) -> Result<R>,
) -> Result<R> {
    let work = |bytes: &mut [u8]| {
        work(try_cast_slice_mut(bytes).map_err(|_| refusal("it is not aligned"))?)
    };
    raw::write(array, work).map_err(refusal)?
}

/// As [`read_as`], for an array whose dtype must be `T`.
pub fn read<T: Element + Pod, R>(
    array: &Array<'_>,
    work: impl FnOnce(&[T]) -> Result<R>,
) -> Result<R> {
    array.cast::<PyArrayDyn<T>>().map_err(PyErr::from)?;
    read_as(array, work)
}

pub fn write<T: Element + Pod, R>(
    array: &Array<'_>,
    work: impl FnOnce(&mut [T]) -> Result<R>,
) -> Result<R> {
    array.cast::<PyArrayDyn<T>>().map_err(PyErr::from)?;
    write_as(array, work)
}

type Conversion<'a, A, B> = &'a (dyn Fn(&[A], &mut [B]) -> carrywise::Result<()> + Sync);

/// Runs a job from the bytes of one array to those of another.
pub fn convert<A: Pod + Sync, B: Pod + Send>(
    from: &Array<'_>,
    to: &Array<'_>,
    job: Conversion<'_, A, B>,
) -> Result<()> {
    read_as(from, |source| {
        write_as(to, |target| {
            jobs::run(to.py(), size_of_val(source) + size_of_val(target), || job(source, target))
        })
    })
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
