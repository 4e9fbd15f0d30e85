//! Ctrl-C and errors in a ufunc's inner loop, which runs without the GIL and returns nothing.
//!
//! NumPy may call a loop once for a billion elements, or a billion times for one. So each thread
//! counts its work across calls. Now and then it reads the clock, and ten times a second it takes
//! the GIL to look for signals.
//!
//! NumPy goes on calling a loop after it has set an exception. Each of those calls takes the GIL to
//! see whether the exception is still set, except within [`call_until_error`].

use std::cell::Cell;
use std::ffi::CString;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::callback::call_with_keywords;

/// The unit of work is one word under the mask formula in a SIMD loop.
pub const WORK_BETWEEN_CLOCKS: usize = 1 << 25;
/// Each look may wait 5 ms for the GIL.
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

/// Where a thread is with respect to [`call_until_error`].
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Outside,
    Running,
    Failed,
}

thread_local! {
    static SCOPE: Cell<Scope> = const { Cell::new(Scope::Outside) };
    /// The work that is left until the clock is read.
    static CREDIT: Cell<usize> = const { Cell::new(WORK_BETWEEN_CLOCKS) };
    /// When this thread last found no exception set, unless it has found one since.
    static LAST_CLEAR: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Counts work that is about to be done. False if an exception is set: the loop must then return.
#[inline]
pub fn may_work(work: usize) -> bool {
    let credit = CREDIT.get().saturating_sub(work);
    CREDIT.set(credit);
    credit > 0 || renew_credit()
}

/// Calls a method of a ufunc on plain arrays. Once a loop has failed, the others return at once.
#[pyfunction]
pub fn call_until_error<'py>(
    method: &Bound<'py, PyAny>,
    arguments: &Bound<'py, PyTuple>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyAny>> {
    let outer = SCOPE.replace(Scope::Running);
    let result = call_with_keywords(method, arguments, Some(keywords));
    if SCOPE.replace(outer) == Scope::Failed && result.is_ok() {
        return Err(PyRuntimeError::new_err(
            "an error of a ufunc was caught during this call of one",
        ));
    }
    result
}

#[cold]
fn renew_credit() -> bool {
    if SCOPE.get() == Scope::Failed {
        return false;
    }
    let is_clear =
        LAST_CLEAR.get().is_some_and(|last| last.elapsed() < BETWEEN_LOOKS) || look(None);
    if is_clear {
        CREDIT.set(WORK_BETWEEN_CLOCKS);
    }
    is_clear
}

/// Sets a `ValueError`. Without credit, the next call of a loop stops before it works.
#[cold]
pub(super) fn raise(message: String) {
    look(Some(CString::new(message).unwrap_or_default()));
    CREDIT.set(0);
}

/// Unless an exception is set, raises `error` or else handles signals. True if none is set then.
fn look(error: Option<CString>) -> bool {
    // A signal handler's own calls are outside the scope.
    let scope = SCOPE.replace(Scope::Outside);
    // SAFETY: the GIL is held between the two calls. PyO3 is bypassed, since it would take the
    // thread for attached where a method of ours called NumPy, which then released the GIL.
    let is_clear = unsafe {
        let state = ffi::PyGILState_Ensure();
        match (ffi::PyErr_Occurred().is_null(), error) {
            (true, Some(message)) => ffi::PyErr_SetString(ffi::PyExc_ValueError, message.as_ptr()),
            (true, None) => _ = ffi::PyErr_CheckSignals(),
            (false, _) => {}
        }
        let is_clear = ffi::PyErr_Occurred().is_null();
        ffi::PyGILState_Release(state);
        is_clear
    };
    SCOPE.set(if scope == Scope::Running && !is_clear { Scope::Failed } else { scope });
    LAST_CLEAR.set(is_clear.then(Instant::now));
    is_clear
}
