//! NumPy arrays as slices.

use std::ops::Range;

use bytemuck::{Pod, try_cast_slice, try_cast_slice_mut};
use numpy::prelude::*;
use numpy::{Element, PyArrayDyn, PyUntypedArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::jobs::{self, Result};
use crate::plans::Plans;
use crate::raw;
pub use crate::raw::Array;

pub fn refusal(cause: &str) -> PyErr {
    PyValueError::new_err(format!("an array cannot be used: {cause}"))
}

/// A subclass may give its elements another meaning, as a masked array does.
pub fn is_plain(array: &Array<'_>) -> bool {
    array.is_exact_instance_of::<PyUntypedArray>()
}

/// The value as an array, if it is plain and has an axis.
pub fn plain<'a, 'py>(value: &'a Bound<'py, PyAny>) -> Option<&'a Array<'py>> {
    let is_array = value.is_exact_instance_of::<PyUntypedArray>();
    is_array.then(|| value.cast::<PyUntypedArray>().ok())?.filter(|array| array.ndim() > 0)
}

/// Whether its memory is a slice of integers, in C order.
pub fn is_ready(array: &Array<'_>) -> bool {
    let dtype = array.dtype();
    matches!(dtype.kind(), b'u' | b'i')
        && dtype.is_native_byteorder() != Some(false)
        && array.is_c_contiguous()
        && array.is_aligned()
}

/// The addresses of a contiguous array.
pub fn span(array: &Array<'_>) -> PyResult<Range<usize>> {
    raw::span(array).map_err(refusal)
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
    plans: &Plans,
    from: &Array<'_>,
    to: &Array<'_>,
    job: Conversion<'_, A, B>,
) -> Result<()> {
    read_as(from, |source| {
        write_as(to, |target| {
            jobs::run(to.py(), plans.work(size_of_val(source) + size_of_val(target)), || {
                job(source, target)
            })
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

/// As [`by_size`], for an integer that may be signed.
macro_rules! by_integer {
    ($is_signed:expr, $size:expr, $type:ident => $body:expr) => {
        match ($is_signed, $size) {
            (false, size) => $crate::arrays::by_size!(size, $type => $body),
            (true, 1) => {
                type $type = i8;
                $body
            }
            (true, 2) => {
                type $type = i16;
                $body
            }
            (true, 4) => {
                type $type = i32;
                $body
            }
            (true, _) => {
                type $type = i64;
                $body
            }
        }
    };
}

pub(crate) use {by_integer, by_size};
