//! The route of integer arrays that NumPy must broadcast, cast or step through: a private ufunc.
//! It takes a call only where NumPy by itself gives the dtype and order that the methods promise.

use carrywise::{Layout, Op};
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyInt;

use super::{Arguments, Object};
use crate::arrays::{self, Array};
use crate::jobs::Result;
use crate::operation::Operation;
use crate::plans::Plans;
use crate::raw::{self, extent, overlap};

/// Where the ufunc writes.
enum Target<'a, 'py> {
    /// To `out`, or without one to a new array.
    Direct,
    /// To a new array, which is then copied to this `out`. So an error changes no operand.
    Staged(&'a Array<'py>),
}

pub fn take<'py>(
    operation: &Operation,
    op: Op,
    call: &Arguments<'_, 'py>,
) -> Result<Option<Object<'py>>> {
    static COPY_TO: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let Some(target) = target(&operation.plans, call) else { return Ok(None) };
    let ([x, y], py) = (call.inputs, call.inputs[0].py());
    let ufunc = operation.private_ufunc(py, Some(op), call.layout)?;
    let Target::Staged(out) = target else {
        return Ok(Some(raw::call(&ufunc, (x, y, call.out))?));
    };
    let result = raw::call(&ufunc, (x, y, raw::empty_like(out)?))?;
    raw::call(COPY_TO.import(py, "numpy", "copyto")?, (out, result))?;
    Ok(Some(out.clone().into_any()))
}

/// `None` if this route does not take the call.
fn target<'a, 'py>(plans: &Plans, call: &Arguments<'a, 'py>) -> Option<Target<'a, 'py>> {
    let filled = |value| arrays::plain(value).filter(|array| !array.is_empty());
    let holds = |array: &Array<'_>| {
        plans.holds(call.layout, array.dtype().kind(), array.dtype().itemsize())
    };
    let mut inputs = [None; 2];
    for (input, value) in inputs.iter_mut().zip(call.inputs) {
        if !value.is_exact_instance_of::<PyInt>() {
            let array = filled(value).filter(|array| matches!(array.dtype().kind(), b'u' | b'i'));
            *input = Some(array.filter(|array| is_by_rows(array))?);
        }
    }
    let inputs = || inputs.into_iter().flatten();
    let any_signed = inputs().any(|array| array.dtype().kind() == b'i');
    let any_u64 =
        inputs().any(|array| (array.dtype().kind(), array.dtype().itemsize()) == (b'u', 8));
    if !matches!(call.layout, Layout::Words | Layout::Packed)
        || !inputs().any(holds)
        || any_signed && any_u64
    {
        return None;
    }
    let Some(out) = call.out else { return Some(Target::Direct) };
    // NumPy does not cast a signed result to an unsigned `out` unasked.
    let out =
        filled(out).filter(|out| holds(out) && !(any_signed && out.dtype().kind() == b'u'))?;
    let place = extent(out);
    let overlapping = || inputs().filter(|array| overlap(&extent(array), &place));
    let is_out = |array: &Array<'_>| {
        extent(array) == place && array.shape() == out.shape() && array.strides() == out.strides()
    };
    if overlapping().next().is_none() {
        Some(Target::Direct)
    } else {
        // A call in place promises to allocate nothing, so Python checks its operands beforehand.
        (!overlapping().all(is_out)).then_some(Target::Staged(out))
    }
}

/// Whether NumPy would lay out a result in C order.
fn is_by_rows(array: &Array<'_>) -> bool {
    let axes = array.shape().iter().zip(array.strides());
    axes.filter(|&(&len, &stride)| len > 1 && stride != 0).map(|axis| -axis.1.abs()).is_sorted()
}
