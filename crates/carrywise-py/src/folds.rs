//! Folds and running sums of contiguous arrays, in any layout.

use carrywise::Op;
use numpy::prelude::*;
use pyo3::prelude::*;

use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::operation::Operation;

/// The work of one call of a kernel, for [`jobs::run`].
const CALL: usize = 256;

/// Folds each row of `x` into `totals`, which has the same dtype.
#[pyfunction]
fn fold(
    operation: &Operation,
    op: &str,
    layout: &str,
    signed: bool,
    totals: &Array<'_>,
    x: &Array<'_>,
) -> Result<()> {
    let (py, plans, op, layout) = (x.py(), &operation.plans, op.parse()?, layout.parse()?);
    // The others may take a call of a kernel for each row.
    let is_in_bulk = matches!(op, Op::Add | Op::Minimum | Op::Maximum);
    let calls = if is_in_bulk { 0 } else { x.len() / totals.len().max(1) };
    by_size!(x.dtype().itemsize(), T => {
        let adder = plans.adder_as::<T>(layout, signed)?;
        arrays::read_as(x, |x| arrays::write_as(totals, |totals| {
            let work = plans.work(size_of_val(x)).saturating_add(calls.saturating_mul(CALL));
            jobs::run(py, work, || adder.fold(op, totals, x))
        }))
    })
}

/// Replaces each vector by the sum of those up to it.
#[pyfunction]
fn accumulate(operation: &Operation, layout: &str, x: &Array<'_>) -> Result<()> {
    let (py, plans, layout) = (x.py(), &operation.plans, layout.parse()?);
    by_size!(x.dtype().itemsize(), T => arrays::write_as::<T, _>(x, |x| {
        let adder = plans.adder::<T>(layout)?;
        jobs::run(py, plans.work(size_of_val(x)), || adder.accumulate(Op::Add, x))
    }))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(fold, module)?)?;
    module.add_function(wrap_pyfunction!(accumulate, module)?)
}
