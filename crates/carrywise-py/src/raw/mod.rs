//! The C interfaces of NumPy and Python, and with them all of the `unsafe` code.
//!
//! Two things are taken on trust, as by every extension of NumPy: that Python code does not free
//! memory that is in use (`resize(refcheck=False)`), and that another thread does not write where
//! a call reads or writes. If one does, values are arbitrary; but all that gets these slices is
//! safe code, which checks every index that it derives from them.

#![allow(unsafe_code)]

mod arguments;
mod callback;
mod intercept;
mod memory;
mod signals;
mod ufunc;

use pyo3::prelude::*;

pub use arguments::{Arguments, Strided};
pub use callback::call;
pub use memory::{
    Array, Overlapping, empty_like, extent, is_writable, overlap, read, share, span, write,
};
pub use signals::{WORK_BETWEEN_CLOCKS, may_work};
pub use ufunc::{Body, ufunc};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    intercept::numpy(module.py())?;
    module.add_function(wrap_pyfunction!(intercept::guard_calls, module)?)?;
    module.add_function(wrap_pyfunction!(intercept::call_unguarded, module)?)?;
    module.add_function(wrap_pyfunction!(signals::call_until_error, module)?)
}
