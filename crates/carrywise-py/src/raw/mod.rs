//! NumPy's C interface, and with it all of the `unsafe` code: an array's memory, and ufuncs.
//!
//! Two things are taken on trust, as by every extension of NumPy: that Python code does not free
//! memory that is in use (`resize(refcheck=False)`), and that another thread does not write where
//! a call reads or writes. If one does, values are arbitrary; but all that gets these slices is
//! safe code, which checks every index that it derives from them.

#![allow(unsafe_code)]

mod arguments;
mod memory;
mod ufunc;

pub use arguments::{Arguments, Strided};
pub use memory::{Array, overlap, read, span, write};
pub use ufunc::{Body, ufunc};
