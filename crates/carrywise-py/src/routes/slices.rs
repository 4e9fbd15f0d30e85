//! The route of contiguous arrays of one dtype and shape, perhaps with a constant: one call of the
//! library on their memory.

use carrywise::{Adder, Layout, Op, Operand, Twisted};
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::ints::{Dtype, scalar_dtype, shared_dtype};
use super::{Call, Object, overlap};
use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::plans::{Element, Plans};
use crate::raw;

pub enum Input<'a, 'py> {
    Array(&'a Array<'py>),
    /// One row of digits, for all rows.
    Row(&'a Array<'py>),
    /// One word, for all words.
    Word(&'a Object<'py>),
}

impl<'a, 'py> Input<'a, 'py> {
    fn of(value: &'a Object<'py>, layout: Layout) -> Option<(Self, Option<Dtype<'py>>)> {
        match arrays::plain(value) {
            Some(array) => Some((Self::Array(array), Some(array.dtype()))),
            None if layout == Layout::Digits => None,
            None => Some((Self::Word(value), scalar_dtype(value)?)),
        }
    }

    pub fn array(&self) -> Option<&'a Array<'py>> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }
}

/// What the library is to do with some slices.
pub struct Job<'a, T> {
    pub adder: &'a Adder<T, Twisted>,
    pub op: Op,
    /// The slices may be cut at multiples of so many elements.
    pub grain: usize,
    /// See [`Plans::cost`].
    pub cost: usize,
}

pub fn take<'py>(plans: &Plans, call: &Call<'_, 'py>) -> Result<Option<Object<'py>>> {
    let Some((inputs, model)) = lined_up(plans, call) else { return Ok(None) };
    let out = match call.out.and_then(arrays::plain) {
        Some(out) => out.clone(),
        None => raw::empty_like(model)?,
    };
    let grain = if call.layout == Layout::Digits { plans.operation.length() as usize } else { 1 };
    by_size!(model.dtype().itemsize(), T => {
        let adder = plans.adder::<T>(call.layout)?;
        run(&Job { adder, op: call.op, grain, cost: plans.cost }, &inputs, &out)?
    });
    Ok(Some(out.into_any()))
}

/// The inputs and an array that is laid out like the result, if this route takes the call.
fn lined_up<'a, 'py>(
    plans: &Plans,
    call: &Call<'a, 'py>,
) -> Option<([Input<'a, 'py>; 2], &'a Array<'py>)> {
    let (layout, [x, y]) = (call.layout, call.inputs);
    let ((x, x_dtype), (y, y_dtype)) = (Input::of(x, layout)?, Input::of(y, layout)?);
    let dtype = shared_dtype(plans, layout, [x_dtype, y_dtype])??;
    let (has_rows, length) = (layout == Layout::Digits, [plans.operation.length() as usize]);
    let is_row = |array: &Array<'_>| has_rows && array.shape() == length;
    let inputs = match (x, y) {
        (Input::Array(x), Input::Array(y)) if is_row(y) && x.ndim() > 1 => {
            [Input::Array(x), Input::Row(y)]
        }
        (Input::Array(x), Input::Array(y)) if is_row(x) && y.ndim() > 1 => {
            [Input::Row(x), Input::Array(y)]
        }
        (x, y) => [x, y],
    };
    let model = inputs.iter().find_map(Input::array)?;
    let by_columns = !has_rows && !model.is_c_contiguous();
    let lines_up = |array: &Array<'_>| {
        array.shape() == model.shape()
            && array.is_aligned()
            && if by_columns { array.is_fortran_contiguous() } else { array.is_c_contiguous() }
    };
    let is_ready = |input: &Input<'_, '_>| match input {
        Input::Array(array) => lines_up(array),
        Input::Row(row) => row.is_aligned() && row.is_c_contiguous(),
        Input::Word(_) => true,
    };
    let fits = |out: &Array<'_>| lines_up(out) && out.dtype().is_equiv_to(&dtype);
    let is_taken = inputs.iter().all(is_ready)
        && (!has_rows || model.shape().ends_with(&length))
        && call.out.is_none_or(|out| arrays::plain(out).is_some_and(fits));
    is_taken.then_some((inputs, model))
}

/// The arrays are contiguous, and all but a row are as long as `out`.
pub fn run<T: Element>(
    job: &Job<'_, T>,
    inputs: &[Input<'_, '_>; 2],
    out: &Array<'_>,
) -> Result<()> {
    let target = arrays::span(out)?;
    let mut is_out = [false; 2];
    for (input, is_out) in inputs.iter().zip(&mut is_out) {
        let (Input::Array(array) | Input::Row(array)) = input else { continue };
        let place = arrays::span(array)?;
        *is_out = place == target && input.array().is_some();
        if !*is_out && raw::overlap(&place, &target) {
            return overlap::run(job, inputs, out);
        }
    }
    lend(&inputs[0], is_out[0], &mut |x| {
        lend(&inputs[1], is_out[1], &mut |y| {
            arrays::write_as(out, |elements: &mut [T]| {
                let work = size_of_val(elements).saturating_mul(job.cost);
                jobs::run(out.py(), work, || job.adder.apply(job.op, x, y, elements))
            })
        })
    })
}

pub fn word<T: Element>(value: &Object<'_>) -> Result<T> {
    let word = T::try_from(value.extract::<u64>()?);
    Ok(word.map_err(|_| PyValueError::new_err("a constant does not fit the dtype"))?)
}

fn lend<T: Element>(
    input: &Input<'_, '_>,
    is_out: bool,
    work: &mut dyn FnMut(Operand<'_, T>) -> Result<()>,
) -> Result<()> {
    match input {
        _ if is_out => work(Operand::Output),
        Input::Array(array) => arrays::read_as(array, |slice| work(Operand::Slice(slice))),
        Input::Row(row) => arrays::read_as(row, |row| work(Operand::Constant(row))),
        Input::Word(value) => work(Operand::Constant(&[word(value)?])),
    }
}
