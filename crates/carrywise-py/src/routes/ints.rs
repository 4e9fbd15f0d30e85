//! The route of two single numbers: Python ints of any size, or NumPy scalars.

use carrywise::{BigUint, Layout, Operand};
use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyInt, PyType};

use super::{Arguments, Call, Object};
use crate::jobs::Result;
use crate::operation::Operation;
use crate::plans::Plans;
use crate::raw;

pub type Dtype<'py> = Bound<'py, PyArrayDescr>;

/// `None` unless the value is one integer, and then its dtype, which a Python int lacks.
pub fn scalar_dtype<'py>(value: &Object<'py>) -> Option<Option<Dtype<'py>>> {
    static INTEGER: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = value.py();
    if value.is_instance_of::<PyInt>() {
        return Some(None);
    }
    if value.is_exact_instance_of::<PyUntypedArray>()
        || !value.get_type().is_subclass(INTEGER.import(py, "numpy", "integer").ok()?).ok()?
    {
        return None;
    }
    value.getattr(intern!(py, "dtype")).ok()?.cast_into().ok().map(Some)
}

/// `None` unless those dtypes that there are agree and hold every element, and then that dtype.
pub fn shared_dtype<'py>(
    plans: &Plans,
    layout: Layout,
    dtypes: [Option<Dtype<'py>>; 2],
) -> Option<Option<Dtype<'py>>> {
    let dtype = match dtypes {
        [Some(x), Some(y)] if !x.is_equiv_to(&y) => return None,
        [x, y] => x.or(y),
    };
    let is_usable = |dtype: &Dtype<'_>| {
        plans.holds(layout, dtype.kind(), dtype.itemsize())
            && dtype.is_native_byteorder() != Some(false)
    };
    dtype.as_ref().is_none_or(is_usable).then_some(dtype)
}

pub fn take<'py>(operation: &Operation, call: &Call<'_, 'py>) -> Result<Option<Object<'py>>> {
    let (Arguments { layout, inputs: [x, y], out }, plans) = (call.arguments, &operation.plans);
    let dtypes = || Some([scalar_dtype(x)?, scalar_dtype(y)?]);
    let dtypes =
        (out.is_none() && matches!(layout, Layout::Words | Layout::Packed)).then(dtypes).flatten();
    let Some(dtype) = dtypes.and_then(|dtypes| shared_dtype(plans, layout, dtypes)) else {
        return Ok(None);
    };
    let py = x.py();
    let result = if plans.element_bits(layout) <= u64::BITS {
        PyInt::new(py, on_words(plans, call, x.extract()?, y.extract()?)?)
    } else {
        on_big(py, operation, call, x.extract()?, y.extract()?)?.into_pyobject(py)?
    };
    Ok(Some(match dtype {
        Some(dtype) => raw::call(&dtype.typeobj(), (result,))?,
        None => result.into_any(),
    }))
}

fn on_words(plans: &Plans, call: &Call<'_, '_>, x: u64, y: u64) -> carrywise::Result<u64> {
    let (op, layout) = (call.op, call.arguments.layout);
    if layout == Layout::Words && !call.signed {
        return plans.operation.apply(op, x, y);
    }
    let mut word = [x];
    plans.adder_as(layout, call.signed)?.apply(
        op,
        Operand::Output,
        Operand::Slice(&[y]),
        &mut word,
    )?;
    Ok(word[0])
}

fn on_big(
    py: Python<'_>,
    operation: &Operation,
    call: &Call<'_, '_>,
    x: BigUint,
    y: BigUint,
) -> Result<BigUint> {
    let (inner, op, signed, layout) =
        (&operation.inner, call.op, call.signed, call.arguments.layout);
    let apply = |x: &BigUint, y: &BigUint| {
        if signed { operation.law()?.apply_signed(op, x, y) } else { inner.apply(op, x, y) }
    };
    operation.on_vector(py, || match layout {
        Layout::Packed => {
            inner.to_packed(&apply(&inner.from_packed(&x)?, &inner.from_packed(&y)?)?)
        }
        _ => apply(&x, &y),
    })
}
