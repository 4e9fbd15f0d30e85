//! Blends and multiples, which take one number or a number for each vector.

use bytemuck::cast_slice;
use carrywise::{BigInt, BigUint, Layout, Operand};
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::arrays::{self, Array, by_integer, by_size};
use crate::jobs::Result;
use crate::operation::Operation;
use crate::plans::is_stream;
use crate::raw;
use crate::routes::Arguments;
use crate::routes::slices::Slices;

type Object<'py> = Bound<'py, PyAny>;

/// A number for each vector costs up to this many additions.
const ADDITIONS: usize = 16;

#[pyfunction]
fn scale_int(operation: &Operation, py: Python<'_>, x: BigUint, k: BigInt) -> Result<BigUint> {
    operation.on_vector(py, || operation.law()?.scale(&x, k))
}

#[pyfunction]
fn lerp_int(
    operation: &Bound<'_, Operation>,
    operands: (BigUint, BigUint),
    weight: (u16, u16),
    signed: bool,
) -> Result<BigUint> {
    let (law, (x, y), (k, n)) = (operation.get().law()?, operands, weight);
    let blend = || if signed { law.lerp_signed(&x, &y, k, n) } else { law.lerp(&x, &y, k, n) };
    operation.get().on_vector(operation.py(), blend)
}

/// `k` as an array with a number for each vector of `out`, if the library can read it as it lies.
fn numbers<'a, 'py>(
    k: &'a Object<'py>,
    layout: Layout,
    out: &Array<'py>,
) -> Option<&'a Array<'py>> {
    let k = arrays::plain(k).filter(|k| arrays::is_ready(k) && out.is_c_contiguous())?;
    let axes = out.ndim() - usize::from(layout == Layout::Digits);
    // The library counts the vectors of a stream.
    let fits = is_stream(layout) || k.shape() == &out.shape()[..axes];
    (fits && !raw::overlap(&raw::span(k).ok()?, &raw::span(out).ok()?)).then_some(k)
}

/// The blend, or None if the call needs converting.
#[pyfunction]
fn lerp_directly<'py>(
    operation: &Operation,
    layout: &str,
    signed: bool,
    operands: (Object<'py>, Object<'py>),
    weight: (Object<'py>, u16),
    out: Option<&Object<'py>>,
) -> Result<Option<Array<'py>>> {
    let (plans, layout) = (&*operation.plans, layout.parse()?);
    let (arguments, (k, n)) =
        (Arguments { layout, inputs: [&operands.0, &operands.1], out }, weight);
    let Some(slices) = Slices::apart(plans, &arguments)? else { return Ok(None) };
    let blend = |weights: &[u8], is_signed: bool, size: usize| {
        by_size!(slices.size(), T => {
            let adder = plans.adder_as::<T>(layout, signed)?;
            slices.run(ADDITIONS * plans.cost, &|x, y, out| {
                by_integer!(is_signed, size, K => adder.lerp::<K>(x, y, cast_slice(weights), n, out))
            })
        })
    };
    if k.is_exact_instance_of::<PyInt>() {
        blend(cast_slice(&[k.extract::<u16>()?]), false, size_of::<u16>())?;
    } else if let Some(k) = numbers(&k, layout, &slices.out) {
        let dtype = k.dtype();
        arrays::read_as(k, |weights| blend(weights, dtype.kind() == b'i', dtype.itemsize()))?;
    } else {
        return Ok(None);
    }
    Ok(Some(slices.out))
}

/// The multiples, or None if the call needs converting.
#[pyfunction]
fn scale_directly<'py>(
    operation: &Operation,
    layout: &str,
    x: &Object<'py>,
    k: &Object<'py>,
    out: Option<&Object<'py>>,
) -> Result<Option<Array<'py>>> {
    let (plans, layout, law) = (&*operation.plans, layout.parse()?, operation.law()?);
    let arguments = Arguments { layout, inputs: [x, x], out };
    let Some(slices) = Slices::apart(plans, &arguments)? else { return Ok(None) };
    if k.is_exact_instance_of::<PyInt>() {
        let k: BigInt = k.extract()?;
        let cost = if layout == Layout::Words { plans.cost } else { ADDITIONS * plans.cost };
        by_size!(slices.size(), T => slices.run::<T>(cost, &|x, _, out| match x {
            Operand::Slice(x) => law.adder(layout)?.scale(x, k.clone(), out),
            _ => law.adder(layout)?.scale_assign(out, k.clone()),
        }))?;
        return Ok(Some(slices.out));
    }
    let Some(k) = numbers(k, layout, &slices.out).filter(|_| !slices.is_in_place()) else {
        return Ok(None);
    };
    let (is_signed, size) = (k.dtype().kind() == b'i', k.dtype().itemsize());
    arrays::read_as::<u8, _>(k, |k| {
        by_size!(slices.size(), T => slices.run::<T>(ADDITIONS * plans.cost, &|x, _, out| {
            let Operand::Slice(x) = x else { unreachable!("x is an array apart from out") };
            let adder = law.adder(layout)?;
            by_integer!(is_signed, size, K => adder.scale_by::<K>(x, cast_slice(k), out))
        }))
    })?;
    Ok(Some(slices.out))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(scale_int, module)?)?;
    module.add_function(wrap_pyfunction!(scale_directly, module)?)?;
    module.add_function(wrap_pyfunction!(lerp_int, module)?)?;
    module.add_function(wrap_pyfunction!(lerp_directly, module)?)
}
