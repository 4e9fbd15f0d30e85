//! The routes of `add` and its kin that need no converting, and so no detour through Python.
//!
//! Each route takes or declines a call by the types, shapes and addresses of its arguments, before
//! it computes anything. So a call runs once, and an error is final. `docs/architecture.md` has the
//! drawing, and what each route saves.

pub mod ints;
mod overlap;
pub mod slices;
mod strided;

use carrywise::{Layout, Op};
use pyo3::prelude::*;

use crate::jobs::Result;
use crate::operation::Operation;
use crate::plans::is_stream;

type Object<'py> = Bound<'py, PyAny>;

/// The operands of a call, and where its result goes.
#[derive(Clone, Copy)]
pub struct Arguments<'a, 'py> {
    pub layout: Layout,
    pub inputs: [&'a Object<'py>; 2],
    pub out: Option<&'a Object<'py>>,
}

/// A call of `add` or one of its kin.
pub struct Call<'a, 'py> {
    pub op: Op,
    pub signed: bool,
    pub arguments: Arguments<'a, 'py>,
}

/// The result, or `None` if the arguments need converting.
pub fn run<'py>(operation: &Operation, call: &Call<'_, 'py>) -> Result<Option<Object<'py>>> {
    if is_stream(call.arguments.layout) && call.arguments.out.is_none() {
        return slices::take_streams(&operation.plans, call);
    }
    if let Some(result) = ints::take(operation, call)? {
        return Ok(Some(result));
    }
    if let Some(result) = slices::take(&operation.plans, call)? {
        return Ok(Some(result));
    }
    // The private ufuncs read blocks as unsigned.
    if call.signed { Ok(None) } else { strided::take(operation, call.op, &call.arguments) }
}
