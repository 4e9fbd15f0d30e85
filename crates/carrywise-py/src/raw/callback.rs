//! Calls from Rust into code that may release the GIL.
//!
//! Before Python 3.14, a daemon thread that asks for the GIL while the interpreter exits is ended
//! by `pthread_exit`. That unwinds its stack, and the process aborts when the unwinding reaches
//! Rust. So such a thread is put to sleep for good, as Python 3.14 does itself.
//!
//! PyO3 does this in `detach`, but not in `call1` and its kin: use [`call`] in their place.

use std::time::Duration;
use std::{mem, ptr, thread};

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

/// Runs `call`, which must call a "C-unwind" function. If that unwinds, this never returns.
pub(super) fn or_sleep<R>(call: impl FnOnce() -> R) -> R {
    struct Sleep;
    impl Drop for Sleep {
        fn drop(&mut self) {
            loop {
                thread::sleep(Duration::from_secs(3600));
            }
        }
    }
    let sleep = Sleep;
    let result = call();
    mem::forget(sleep);
    result
}

/// `function(*arguments)`.
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error = PyErr>,
) -> PyResult<Bound<'py, PyAny>> {
    call_with_keywords(function, &arguments.into_pyobject(function.py())?, None)
}

pub(super) fn call_with_keywords<'py>(
    function: &Bound<'py, PyAny>,
    arguments: &Bound<'py, PyTuple>,
    keywords: Option<&Bound<'py, PyDict>>,
) -> PyResult<Bound<'py, PyAny>> {
    type Object = *mut PyObject;
    type Declared = unsafe extern "C" fn(Object, Object, Object) -> Object;
    type Unwinding = unsafe extern "C-unwind" fn(Object, Object, Object) -> Object;
    let keywords = keywords.map_or(ptr::null_mut(), Bound::as_ptr);
    // SAFETY: the two ABIs differ only in allowing unwinding. The volatile read hides PyO3's
    // declaration from the optimiser, which would conclude that nothing unwinds. The thread is
    // attached, the objects are alive, and the result is a new reference or null.
    unsafe {
        let call = mem::transmute::<Declared, Unwinding>(ffi::PyObject_Call);
        let call = ptr::read_volatile(&call);
        let result = or_sleep(|| call(function.as_ptr(), arguments.as_ptr(), keywords));
        Bound::from_owned_ptr_or_err(function.py(), result)
    }
}
