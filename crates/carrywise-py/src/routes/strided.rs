//! Calls for which a ufunc by itself does just what a method promises, so that the checks of the
//! Python package, which take longer than a short sum, can be left out.

use numpy::PyUntypedArray;
use numpy::prelude::*;
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyInt;

use crate::arrays::{self, Array};
use crate::plans::{Layout, Plans};

type Object<'py> = Bound<'py, PyAny>;

/// NumPy then lays out a result in C order.
fn is_by_rows(array: &Array<'_>) -> bool {
    let axes = array.shape().iter().zip(array.strides());
    axes.filter(|&(&len, &stride)| len > 1 && stride != 0).map(|axis| -axis.1.abs()).is_sorted()
}

fn plain<'a, 'py>(value: &'a Object<'py>) -> Option<&'a Array<'py>> {
    let array = value.cast::<PyUntypedArray>().ok()?;
    (arrays::is_plain(array) && array.ndim() > 0 && !array.is_empty()).then_some(array)
}

/// Whether the ufunc would give the promised dtype and order, and could not harm an operand.
pub fn applies(
    plans: &Plans,
    layout: Layout,
    inputs: [&Object<'_>; 2],
    out: Option<&Object<'_>>,
) -> bool {
    static SHARE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = inputs[0].py();
    let (mut any_holds, mut any_signed, mut any_u64) = (false, false, false);
    for input in inputs.into_iter().filter(|input| !input.is_exact_instance_of::<PyInt>()) {
        let Some(array) = plain(input).filter(|array| is_by_rows(array)) else { return false };
        let (kind, size) = (array.dtype().kind(), array.dtype().itemsize());
        let is_apart = |out| {
            let shared = SHARE.import(py, "numpy", "may_share_memory")?.call1((input, out))?;
            shared.is_truthy().map(|shared| !shared)
        };
        if !matches!(kind, b'u' | b'i') || out.is_some_and(|out| !is_apart(out).unwrap_or(false)) {
            return false;
        }
        any_holds |= plans.holds(layout, kind, size);
        any_signed |= kind == b'i';
        any_u64 |= (kind, size) == (b'u', 8);
    }
    let holds = |out: &Array<'_>| plans.holds(layout, out.dtype().kind(), out.dtype().itemsize());
    layout != Layout::Digits
        && any_holds
        && !(any_signed && any_u64)
        && out.is_none_or(|out| plain(out).is_some_and(holds))
}

/// `None` for a refusal, which the package then words.
pub fn call<'py>(
    ufunc: &Object<'py>,
    [x, y]: [&Object<'py>; 2],
    out: Option<&Object<'py>>,
) -> PyResult<Option<Object<'py>>> {
    let py = ufunc.py();
    let is_refusal = |error: &PyErr| {
        error.is_instance_of::<PyValueError>(py)
            || error.is_instance_of::<PyTypeError>(py)
            || error.is_instance_of::<PyOverflowError>(py)
    };
    match ufunc.call1((x, y, out)) {
        Err(error) if is_refusal(&error) => Ok(None),
        result => result.map(Some),
    }
}
