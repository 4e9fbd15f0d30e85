//! The route of contiguous arrays of one dtype and shape, perhaps with a constant: one call of the
//! library on their memory.

use carrywise::{Adder, Layout, Op, Operand, Twisted};
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::ints::{Dtype, scalar_dtype, shared_dtype};
use super::{Arguments, Call, Object, overlap};
use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::plans::{Element, Plans, is_stream};
use crate::raw;

pub enum Input<'a, 'py> {
    Array(&'a Array<'py>),
    /// One row of digits or one vector of a stream, for all vectors.
    Row(&'a Array<'py>),
    /// One word, for all words.
    Word(&'a Object<'py>),
}

impl<'a, 'py> Input<'a, 'py> {
    fn of(value: &'a Object<'py>, layout: Layout) -> Option<(Self, Option<Dtype<'py>>)> {
        match arrays::plain(value) {
            // The package gives a stream as a flat array, and a constant as a table of one row.
            Some(row) if is_stream(layout) && row.ndim() > 1 => {
                Some((Self::Row(row), Some(row.dtype())))
            }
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

/// The arguments of a call that this route takes. All but a constant are as long as `out`.
pub struct Slices<'a, 'py> {
    inputs: [Input<'a, 'py>; 2],
    pub out: Array<'py>,
    /// Which inputs are `out` itself.
    is_out: [bool; 2],
    /// Whether `out` overlaps an input without being it.
    overlaps: bool,
}

type Work<'a, T> =
    &'a (dyn Fn(Operand<'_, T>, Operand<'_, T>, &mut [T]) -> carrywise::Result<()> + Sync);

impl<'a, 'py> Slices<'a, 'py> {
    fn of(plans: &Plans, call: &Arguments<'a, 'py>) -> Result<Option<Self>> {
        let Some((inputs, model)) = lined_up(plans, call) else { return Ok(None) };
        let out = match call.out.and_then(arrays::plain) {
            Some(out) => out.clone(),
            None => raw::empty_like(model)?,
        };
        let (target, mut is_out, mut overlaps) = (arrays::span(&out)?, [false; 2], false);
        for (input, is_out) in inputs.iter().zip(&mut is_out) {
            let (Input::Array(array) | Input::Row(array)) = input else { continue };
            let place = arrays::span(array)?;
            *is_out = place == target && input.array().is_some();
            overlaps |= !*is_out && raw::overlap(&place, &target);
        }
        Ok(Some(Self { inputs, out, is_out, overlaps }))
    }

    /// `None` unless the arguments line up, and each input is `out` or lies apart from it.
    pub fn apart(plans: &Plans, call: &Arguments<'a, 'py>) -> Result<Option<Self>> {
        Ok(Self::of(plans, call)?.filter(|slices| !slices.overlaps))
    }

    /// The bytes of an element.
    pub fn size(&self) -> usize {
        self.out.dtype().itemsize()
    }

    pub fn is_in_place(&self) -> bool {
        self.is_out.contains(&true)
    }

    /// `cost` is as [`Plans::cost`].
    pub fn run<T: Element>(&self, cost: usize, work: Work<'_, T>) -> Result<()> {
        lend(&self.inputs[0], self.is_out[0], &mut |x| {
            lend(&self.inputs[1], self.is_out[1], &mut |y| {
                arrays::write_as(&self.out, |out: &mut [T]| {
                    let effort = size_of_val(out).saturating_mul(cost);
                    jobs::run(self.out.py(), effort, || work(x, y, out))
                })
            })
        })
    }
}

pub fn take<'py>(plans: &Plans, call: &Call<'_, 'py>) -> Result<Option<Object<'py>>> {
    let Some(slices) = Slices::of(plans, &call.arguments)? else { return Ok(None) };
    let (op, layout, cost) = (call.op, call.arguments.layout, plans.cost);
    let grain = match layout {
        Layout::Digits => plans.operation.length() as usize,
        // Eight vectors fill whole bytes.
        _ if is_stream(layout) => plans.operation.packed_bits() as usize,
        _ => 1,
    };
    by_size!(slices.size(), T => {
        let adder = plans.adder_as::<T>(layout, call.signed)?;
        if slices.overlaps {
            overlap::run(&Job { adder, op, grain, cost }, &slices.inputs, &slices.out)?;
        } else {
            slices.run(cost, &|x, y, out| adder.apply(op, x, y, out))?;
        }
    });
    Ok(Some(slices.out.into_any()))
}

/// As [`take`] on streams, whose new result is `bytes`.
pub fn take_streams<'py>(plans: &Plans, call: &Call<'_, 'py>) -> Result<Option<Object<'py>>> {
    let Some((inputs, model)) = lined_up(plans, &call.arguments) else { return Ok(None) };
    let (py, op) = (model.py(), call.op);
    let adder = plans.adder_as::<u8>(call.arguments.layout, call.signed)?;
    let fill = |out: &mut [u8]| {
        lend(&inputs[0], false, &mut |x| {
            lend(&inputs[1], false, &mut |y| {
                jobs::run(py, plans.work(out.len()), || adder.apply(op, x, y, out))
            })
        })
    };
    Ok(Some(PyBytes::new_with(py, model.len(), |out| Ok(fill(out)?))?.into_any()))
}

/// The inputs and an array that is laid out like the result, if this route takes the call.
fn lined_up<'a, 'py>(
    plans: &Plans,
    call: &Arguments<'a, 'py>,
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
