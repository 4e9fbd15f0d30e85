//! Adds arrays where they lie.

use std::sync::OnceLock;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use carrywise::{Adder, Digit, Twisted};
use numpy::Element;
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::arrays::{self, Array, overlap, span};
use crate::jobs::{self, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Words,
    Digits,
}

type Plan<T> = OnceLock<carrywise::Result<Adder<T, Twisted>>>;

/// The adders of one operation, each made on first use.
#[derive(Default)]
pub struct Plans {
    u8: [Plan<u8>; 2],
    u16: [Plan<u16>; 2],
    u32: [Plan<u32>; 2],
    u64: [Plan<u64>; 2],
    bits: Plan<u8>,
}

impl Plans {
    pub fn bits(&self, operation: &Twisted) -> Result<&Adder<u8, Twisted>> {
        Ok(self.bits.get_or_init(|| operation.bits()).as_ref().map_err(Clone::clone)?)
    }
}

/// One addition or subtraction of arrays.
pub struct Sum<'a, 'py> {
    pub subtract: bool,
    pub x: &'a Array<'py>,
    pub y: &'a Array<'py>,
}

impl<'py> Sum<'_, 'py> {
    /// Whether the arrays go element by element as they lie in memory.
    fn lines_up(&self, out: Option<&Array<'py>>, layout: Layout) -> bool {
        let all = |holds: fn(&Array<'py>) -> bool| {
            holds(self.x) && holds(self.y) && out.is_none_or(holds)
        };
        let alike = |other: &Array<'py>| {
            other.shape() == self.x.shape() && other.dtype().is_equiv_to(&self.x.dtype())
        };
        let by_columns = layout == Layout::Words && all(|array| array.is_fortran_contiguous());
        alike(self.y)
            && out.is_none_or(alike)
            && self.x.ndim() > 0
            && self.x.dtype().is_native_byteorder() != Some(false)
            && all(|array| array.is_aligned())
            && (all(|array| array.is_c_contiguous()) || by_columns)
    }

    /// The result, unless the arrays need converting, broadcasting or copying first.
    pub fn direct(
        &self,
        (operation, plans): (&Twisted, &Plans),
        layout: Layout,
        out: Option<&Array<'py>>,
    ) -> Result<Option<Array<'py>>> {
        static EMPTY_LIKE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let (dtype, length) = (self.x.dtype(), operation.length() as usize);
        let bits = match layout {
            Layout::Words => operation.word_bits().unwrap_or(u32::MAX),
            Layout::Digits if self.x.shape().last() == Some(&length) => {
                (operation.base() - 1).ilog2() + 1
            }
            Layout::Digits => return Ok(None),
        };
        // A negative number reads as one too large, provided that no valid one has the top bit.
        let room = match dtype.kind() {
            b'u' => 8 * dtype.itemsize(),
            b'i' => 8 * dtype.itemsize() - 1,
            _ => 0,
        };
        if room < bits as usize || !self.lines_up(out, layout) {
            return Ok(None);
        }
        let out = match out {
            Some(out) => out.clone(),
            None => {
                let empty_like = EMPTY_LIKE.import(self.x.py(), "numpy", "empty_like")?;
                empty_like.call1((self.x,))?.cast_into().map_err(PyErr::from)?
            }
        };
        macro_rules! run {
            ($element:ty, $word:ident) => {
                self.run::<$element, $word>(adder(&plans.$word, operation, layout)?, &out)
            };
        }
        let done = match (dtype.kind(), dtype.itemsize()) {
            (b'u', 1) => run!(u8, u8),
            (b'u', 2) => run!(u16, u16),
            (b'u', 4) => run!(u32, u32),
            (b'u', _) => run!(u64, u64),
            (_, 1) => run!(i8, u8),
            (_, 2) => run!(i16, u16),
            (_, 4) => run!(i32, u32),
            (_, _) => run!(i64, u64),
        }?;
        Ok(done.then_some(out))
    }

    /// False, with the operands unchanged, for one out of range or one that `out` overlaps awkwardly.
    fn run<E: Element + Pod, T: Digit>(
        &self,
        adder: &Adder<T, Twisted>,
        out: &Array<'py>,
    ) -> Result<bool> {
        let (x, y, target) = (span::<E>(self.x)?, span::<E>(self.y)?, span::<E>(out)?);
        let (left, right) = match (overlap(&x, &target), overlap(&y, &target)) {
            (false, false) => (Some(self.x), self.y),
            (true, false) if x == target => (None, self.y),
            (false, true) if y == target && !self.subtract => (None, self.x),
            _ => return Ok(false),
        };
        let (py, subtract) = (out.py(), self.subtract);
        let add = |x: Option<&[E]>, y: &[E], out: &mut [E]| {
            let (x, y, out) = (x.map(cast_slice), cast_slice(y), cast_slice_mut(out));
            jobs::run(py, target.len(), || match combine(adder, subtract, x, y, out) {
                Err(error) if error.kind() == carrywise::ErrorKind::OutOfRange => Ok(false),
                result => result.map(|()| true),
            })
        };
        arrays::read(right, |y| {
            arrays::write(out, |out| match left {
                Some(left) => arrays::read(left, |x| add(Some(x), y, out)),
                None => add(None, y, out),
            })
        })
    }

    /// For arrays of bytes in the bits layout.
    pub fn bits_into(&self, adder: &Adder<u8, Twisted>, out: &Array<'py>) -> Result<()> {
        match self.run::<u8, u8>(adder, out)? {
            true => Ok(()),
            false => Err(PyValueError::new_err("the output overlaps an operand").into()),
        }
    }
}

fn adder<'a, T: Digit>(
    plans: &'a [Plan<T>; 2],
    operation: &Twisted,
    layout: Layout,
) -> Result<&'a Adder<T, Twisted>> {
    let plan = || if layout == Layout::Words { operation.words() } else { operation.digits() };
    Ok(plans[layout as usize].get_or_init(plan).as_ref().map_err(Clone::clone)?)
}

/// Without `x`, the left operand is `out` itself.
pub fn combine<T: Digit>(
    adder: &Adder<T, Twisted>,
    subtract: bool,
    x: Option<&[T]>,
    y: &[T],
    out: &mut [T],
) -> carrywise::Result<()> {
    match (x, subtract) {
        (Some(x), false) => adder.add(x, y, out),
        (Some(x), true) => adder.sub(x, y, out),
        (None, false) => adder.add_assign(out, y),
        (None, true) => adder.sub_assign(out, y),
    }
}
