//! Calls that need no converting or broadcasting, served without a detour through Python.

use carrywise::{Adder, ErrorKind, Op, Operand, Twisted};
use numpy::PyArrayDescr;
use numpy::prelude::*;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyInt, PyType};

use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::plans::{Element, Layout, Plans};
use crate::raw::{overlap, span};

type Object<'py> = Bound<'py, PyAny>;
type Dtype<'py> = Bound<'py, PyArrayDescr>;

pub enum Input<'a, 'py> {
    Array(&'a Array<'py>),
    /// One row of digits, for all rows.
    Row(&'a Array<'py>),
    /// A Python int has no dtype.
    Word(u64, Option<Dtype<'py>>),
}

impl<'a, 'py> Input<'a, 'py> {
    fn of(value: &'a Object<'py>, layout: Layout) -> Option<Self> {
        static INTEGER: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let py = value.py();
        if value.is_exact_instance_of::<PyInt>() {
            return Some(Self::Word(
                value.extract().ok().filter(|_| layout != Layout::Digits)?,
                None,
            ));
        }
        if let Ok(array) = value.cast::<numpy::PyUntypedArray>() {
            return (arrays::is_plain(array) && array.ndim() > 0).then_some(Self::Array(array));
        }
        let integer = INTEGER.import(py, "numpy", "integer").ok()?;
        if layout == Layout::Digits || !value.get_type().is_subclass(integer).ok()? {
            return None;
        }
        let dtype = value.getattr(intern!(py, "dtype")).ok()?.cast_into().ok()?;
        Some(Self::Word(value.extract().ok()?, Some(dtype)))
    }

    fn array(&self) -> Option<&'a Array<'py>> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }

    fn dtype(&self) -> Option<Dtype<'py>> {
        match self {
            Self::Array(array) | Self::Row(array) => Some(array.dtype()),
            Self::Word(_, dtype) => dtype.clone(),
        }
    }
}

/// The result, unless the call needs more than this module does, or fails a range check. The
/// operands are then unchanged.
pub fn call<'py>(
    plans: &Plans,
    (op, layout): (Op, Layout),
    [x, y]: [&Object<'py>; 2],
    out: Option<&Object<'py>>,
) -> Result<Option<Object<'py>>> {
    let py = x.py();
    let (Some(x), Some(y)) = (Input::of(x, layout), Input::of(y, layout)) else { return Ok(None) };
    let dtype = match (x.dtype(), y.dtype()) {
        (Some(left), Some(right)) if !left.is_equiv_to(&right) => return Ok(None),
        (left, right) => left.or(right),
    };
    let is_usable = |dtype: &Dtype<'_>| {
        plans.holds(layout, dtype.kind(), dtype.itemsize())
            && dtype.is_native_byteorder() != Some(false)
    };
    if !dtype.as_ref().is_none_or(is_usable) {
        return Ok(None);
    }
    if let (Input::Word(x, _), Input::Word(y, _), None) = (&x, &y, out) {
        let Ok(word) = on_words(plans, (op, layout), *x, *y) else { return Ok(None) };
        let word = PyInt::new(py, word).into_any();
        return Ok(Some(dtype.map_or(Ok(word.clone()), |dtype| dtype.typeobj().call1((word,)))?));
    }
    let length = [plans.operation.length() as usize];
    let is_row = |array: &Array<'_>| layout == Layout::Digits && array.shape() == length;
    let inputs = match (x, y) {
        (Input::Array(x), Input::Array(y)) if is_row(y) && x.ndim() > 1 => {
            [Input::Array(x), Input::Row(y)]
        }
        (Input::Array(x), Input::Array(y)) if is_row(x) && y.ndim() > 1 => {
            [Input::Row(x), Input::Array(y)]
        }
        (x, y) => [x, y],
    };
    let (Some(model), Some(dtype)) = (inputs.iter().find_map(Input::array), dtype) else {
        return Ok(None);
    };
    let by_columns = layout != Layout::Digits && !model.is_c_contiguous();
    let lines_up = |array: &Array<'_>| {
        array.shape() == model.shape()
            && array.is_aligned()
            && if by_columns { array.is_fortran_contiguous() } else { array.is_c_contiguous() }
    };
    let is_ready = |input: &Input<'_, '_>| match input {
        Input::Array(array) => lines_up(array),
        Input::Row(row) => row.is_aligned() && row.is_c_contiguous(),
        Input::Word(..) => true,
    };
    if !inputs.iter().all(is_ready) || layout == Layout::Digits && !model.shape().ends_with(&length)
    {
        return Ok(None);
    }
    let out = match out.map(|out| out.cast()) {
        None => arrays::empty_like(model)?,
        Some(Ok(out))
            if arrays::is_plain(out) && lines_up(out) && out.dtype().is_equiv_to(&dtype) =>
        {
            out.clone()
        }
        Some(_) => return Ok(None),
    };
    let done = by_size!(dtype.itemsize(), T => run(plans.adder::<T>(layout)?, op, &inputs, &out))?;
    Ok(done.then(|| out.into_any()))
}

fn on_words(plans: &Plans, (op, layout): (Op, Layout), x: u64, y: u64) -> carrywise::Result<u64> {
    if layout == Layout::Words {
        return plans.operation.apply(op, x, y);
    }
    let mut word = [x];
    plans
        .adder(layout)?
        .apply(op, Operand::Output, Operand::Slice(&[y]), &mut word)
        .map(|()| word[0])
}

/// False, with the operands unchanged, for one out of range or one that `out` overlaps awkwardly.
pub fn run<T: Element>(
    adder: &Adder<T, Twisted>,
    op: Op,
    [x, y]: &[Input<'_, '_>; 2],
    out: &Array<'_>,
) -> Result<bool> {
    lend(x, out, &mut |x| {
        lend(y, out, &mut |y| {
            arrays::write_as(out, |elements: &mut [T]| {
                jobs::run(out.py(), size_of_val(elements), || {
                    match adder.apply(op, x, y, elements) {
                        Err(error) if error.kind() == ErrorKind::OutOfRange => Ok(false),
                        result => result.map(|()| true),
                    }
                })
            })
        })
    })
}

fn lend<T: Element>(
    input: &Input<'_, '_>,
    out: &Array<'_>,
    work: &mut dyn FnMut(Operand<'_, T>) -> Result<bool>,
) -> Result<bool> {
    let array = match input {
        Input::Word(word, _) => {
            return T::try_from(*word).map_or(Ok(false), |word| work(Operand::Constant(&[word])));
        }
        Input::Array(array) | Input::Row(array) => array,
    };
    let (Ok(place), Ok(target)) = (span(array), span(out)) else { return Ok(false) };
    match input {
        Input::Array(_) if place == target => work(Operand::Output),
        _ if overlap(&place, &target) => Ok(false),
        Input::Array(_) => arrays::read_as(array, |slice| work(Operand::Slice(slice))),
        _ => arrays::read_as(array, |row| work(Operand::Constant(row))),
    }
}
