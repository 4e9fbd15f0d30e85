//! Words as digits, blocks, packed words and streams of bits.

use bytemuck::{cast_slice, cast_slice_mut};
use carrywise::{BigInt, BigUint, Integer, Layout, Twisted};
use numpy::PyArray1;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arrays::{self, Array, by_integer};
use crate::jobs::{self, Result};
use crate::operation::Operation;
use crate::raw;

#[pyfunction]
fn to_digits<'py>(
    operation: &Bound<'py, Operation>,
    x: BigUint,
) -> Result<Bound<'py, PyArray1<u64>>> {
    let (py, operation) = (operation.py(), operation.get());
    Ok(operation.on_vector(py, || operation.inner.to_digits(&x))?.into_pyarray(py))
}

#[pyfunction]
fn from_digits(operation: &Operation, digits: &Array<'_>) -> Result<BigUint> {
    arrays::read::<u64, _>(digits, |row| {
        operation.on_vector(digits.py(), || operation.inner.from_digits(row))
    })
}

macro_rules! of_one_vector {
    ($($name:ident($from:ty) -> $to:ty;)*) => {$(
        #[pyfunction]
        fn $name(py: Python<'_>, operation: &Operation, x: $from) -> Result<$to> {
            operation.on_vector(py, || operation.inner.$name(&x))
        }
    )*};
}

of_one_vector! {
    to_blocks(BigUint) -> Vec<BigUint>;
    to_signed_blocks(BigUint) -> Vec<BigInt>;
    wrap_blocks(Vec<BigInt>) -> BigUint;
    to_packed(BigUint) -> BigUint;
    from_packed(BigUint) -> BigUint;
}

/// The index of the first packed word that is no vector, in an array of uint64 or a list of ints.
#[pyfunction]
fn first_bad_packed(operation: &Operation, words: &Bound<'_, PyAny>) -> Result<Option<usize>> {
    if let Some(array) = arrays::plain(words) {
        let adder = operation.plans.adder::<u64>(Layout::Packed)?;
        return arrays::read(array, |words| Ok(adder.check(words).err().and_then(|e| e.index())));
    }
    let words: Vec<BigUint> = words.extract()?;
    Ok(words.iter().position(|word| operation.inner.from_packed(word).is_err()))
}

/// Raises the error for a packed word that is no vector, with its operand and its place.
#[pyfunction]
fn check_packed(operation: &Operation, x: BigUint, name: &str, place: Option<&str>) -> Result<()> {
    let locate =
        |error: carrywise::Error| place.into_iter().fold(error.within(name), |e, at| e.at(at));
    Ok(operation.inner.from_packed(&x).map(drop).map_err(locate)?)
}

/// A conversion in bulk between two layouts, for arrays of any integer dtype.
#[pyclass(frozen, module = "carrywise._core")]
struct Converter {
    operation: Py<Operation>,
    from: Layout,
    to: Layout,
    /// Whether blocks are signed.
    signed: bool,
    /// Whether blocks may be any integers.
    wraps: bool,
}

/// Whether an integer is signed, and its bytes.
type Type = (bool, usize);

impl Converter {
    /// A signed dtype is otherwise read as unsigned, so that a negative number is one too large.
    fn type_of(&self, layout: Layout, array: &Array<'_>) -> Type {
        let (dtype, has_signs) = (array.dtype(), self.signed || self.wraps);
        (layout == Layout::Blocks && has_signs && dtype.kind() == b'i', dtype.itemsize())
    }

    fn on_bytes(
        &self,
        [a, b]: [Type; 2],
        x: &[u8],
        out: &mut [u8],
        rows: usize,
    ) -> carrywise::Result<()> {
        let inner = &self.operation.get().inner;
        let run = by_integer!(a.0, a.1, A => by_integer!(b.0, b.1, B => Self::typed::<A, B>));
        run(self, inner, x, out, rows)
    }

    fn typed<A: Integer, B: Integer>(
        &self,
        operation: &Twisted,
        x: &[u8],
        out: &mut [u8],
        rows: usize,
    ) -> carrywise::Result<()> {
        let converter = operation.converter::<A, B>(self.from, self.to)?;
        let converter = if self.wraps { converter.wrapping() } else { converter };
        converter.convert_rows(cast_slice(x), cast_slice_mut(out), rows)
    }
}

#[pymethods]
impl Converter {
    #[new]
    fn new(
        operation: Py<Operation>,
        source: &str,
        target: &str,
        signed: bool,
        wraps: bool,
    ) -> Result<Self> {
        Ok(Self { operation, from: source.parse()?, to: target.parse()?, signed, wraps })
    }

    /// Converts so many rows. False, with nothing done, unless both arrays are slices that lie apart.
    fn run(&self, x: &Array<'_>, out: &Array<'_>, rows: usize) -> Result<bool> {
        if !(arrays::is_ready(x) && arrays::is_ready(out))
            || raw::overlap(&arrays::span(x)?, &arrays::span(out)?)
        {
            return Ok(false);
        }
        let types = [self.type_of(self.from, x), self.type_of(self.to, out)];
        let plans = &self.operation.get().plans;
        arrays::convert(plans, x, out, &|x, out| self.on_bytes(types, x, out, rows)).map(|()| true)
    }

    /// A stream of so many bytes, or None unless `x` is a slice.
    fn to_bytes<'py>(&self, x: &Array<'py>, size: usize) -> Result<Option<Bound<'py, PyBytes>>> {
        if !arrays::is_ready(x) {
            return Ok(None);
        }
        let (py, types) = (x.py(), [self.type_of(self.from, x), (false, 1)]);
        let fill = |out: &mut [u8]| {
            arrays::read_as(x, |x: &[u8]| {
                let work = self.operation.get().plans.work(x.len() + size);
                jobs::run(py, work, || self.on_bytes(types, x, out, 1))
            })
        };
        Ok(Some(PyBytes::new_with(py, size, |out| Ok(fill(out)?))?))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    macro_rules! add {
        ($($name:ident),*) => {$(module.add_function(wrap_pyfunction!($name, module)?)?;)*};
    }
    add!(to_digits, from_digits, to_blocks, to_signed_blocks, wrap_blocks);
    add!(to_packed, from_packed, first_bad_packed, check_packed);
    module.add_class::<Converter>()
}
