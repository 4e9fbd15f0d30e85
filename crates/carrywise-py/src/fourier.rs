//! Transform plans.

use std::str::FromStr;

use carrywise::BigUint;
use carrywise::fourier::{self, Complex, Norm};
use numpy::Complex64;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyString};

use crate::arrays::{self, Array};
use crate::jobs::{self, Result};
use crate::operation::Operation;
use crate::raw;

type Object<'py> = Bound<'py, PyAny>;

/// A transform reads its data several times.
const PASSES: usize = 4;

fn in_place<T: numpy::Element + bytemuck::Pod>(
    data: &Array<'_>,
    job: impl FnOnce(&mut [T]) -> carrywise::Result<()> + Send,
) -> Result<()> {
    arrays::write(data, |slice: &mut [T]| {
        jobs::run(data.py(), PASSES * size_of_val(slice), || job(slice))
    })
}

fn of_pair<T: numpy::Element + bytemuck::Pod>(
    [f, g, out]: [&Array<'_>; 3],
    job: impl FnOnce(&[T], &[T], &mut [T]) -> carrywise::Result<()> + Send,
) -> Result<()> {
    let py = f.py();
    arrays::read(f, |f| {
        arrays::read(g, |g| {
            arrays::write(out, |out| jobs::run(py, 128 * out.len(), || job(f, g, out)))
        })
    })
}

enum Precision {
    Single(fourier::Transform<f32>),
    Double(fourier::Transform<f64>),
}

#[pyclass(frozen, module = "carrywise._core")]
struct Transform(Precision);

#[pymethods]
impl Transform {
    #[new]
    fn new(py: Python<'_>, law: &Operation, single: bool, stride: usize) -> Result<Self> {
        jobs::run(py, 1 << 20, || match single {
            true => fourier::Transform::with_stride(&law.law()?, stride).map(Precision::Single),
            false => fourier::Transform::with_stride(&law.law()?, stride).map(Precision::Double),
        })
        .map(Self)
    }

    fn run(&self, data: &Array<'_>, norm: &str, inverse: bool) -> Result<()> {
        let norm: Norm = norm.parse()?;
        match (&self.0, inverse) {
            (Precision::Single(plan), false) => in_place(data, |data| plan.forward(data, norm)),
            (Precision::Single(plan), true) => in_place(data, |data| plan.inverse(data, norm)),
            (Precision::Double(plan), false) => in_place(data, |data| plan.forward(data, norm)),
            (Precision::Double(plan), true) => in_place(data, |data| plan.inverse(data, norm)),
        }
    }

    fn convolve(
        &self,
        f: &Array<'_>,
        g: &Array<'_>,
        modulus: Option<u64>,
        out: &Array<'_>,
    ) -> Result<()> {
        let arrays = [f, g, out];
        match (&self.0, f.dtype().kind()) {
            (Precision::Single(plan), b'c') => {
                of_pair(arrays, |f, g, out| plan.convolve_into(f, g, out))
            }
            (Precision::Single(plan), _) => {
                of_pair(arrays, |f, g, out| plan.convolve_real_into(f, g, out))
            }
            (Precision::Double(plan), b'c') => {
                of_pair(arrays, |f, g, out| plan.convolve_into(f, g, out))
            }
            (Precision::Double(plan), b'f') => {
                of_pair(arrays, |f, g, out| plan.convolve_real_into(f, g, out))
            }
            (Precision::Double(plan), _) => of_pair(arrays, |f, g, out| match modulus {
                Some(modulus) => plan.convolve_modulo_into(f, g, modulus, out),
                None => plan.convolve_exact_into(f, g, out),
            }),
        }
    }
}

#[pyfunction]
fn law_for(text: &str, size: u64) -> Result<Operation> {
    Ok(carrywise::Twisted::from(fourier::law_for(text, size)?).into())
}

/// Transforms `out` in place, after copying `source` there.
fn walsh_as<T: fourier::Real + bytemuck::Pod>(
    plan: &fourier::Walsh,
    source: Option<&Array<'_>>,
    out: &Array<'_>,
    norm: Norm,
    inverse: bool,
) -> Result<()> {
    let run = |source: Option<&[T]>| {
        arrays::write_as(out, |data: &mut [T]| {
            jobs::run(out.py(), PASSES * size_of_val(data), || match (source, inverse) {
                (None, false) => plan.forward(data, norm),
                (None, true) => plan.inverse(data, norm),
                (Some(source), false) => plan.forward_into(source, data, norm),
                (Some(source), true) => plan.inverse_into(source, data, norm),
            })
        })
    };
    match source {
        Some(source) => arrays::read_as(source, |source| run(Some(source))),
        None => run(None),
    }
}

/// The library would also take capitals and spaces, which the package refuses.
fn parsed<T: FromStr>(name: &Object<'_>) -> Option<T> {
    let name = name.cast::<PyString>().ok()?.to_str().ok()?;
    name.bytes().all(|letter| letter.is_ascii_lowercase()).then(|| name.parse().ok())?
}

/// The value as an array, if it is plain, aligned, in C order and not empty.
fn dense<'a, 'py>(value: &'a Object<'py>) -> Option<&'a Array<'py>> {
    let array = value.cast::<numpy::PyUntypedArray>().ok()?;
    let is_dense = array.is_c_contiguous() && array.is_aligned() && !array.is_empty();
    (is_dense && arrays::is_plain(array)).then_some(array)
}

/// The length of an axis and the distance between its entries, if the length is a power of 2.
fn walsh_axis(shape: &[usize], axis: &Object<'_>) -> Option<(usize, usize)> {
    let axis: isize = axis.cast::<PyInt>().ok()?.extract().ok()?;
    let axis = if axis < 0 { shape.len().wrapping_add_signed(axis) } else { axis as usize };
    let (&size, inner) = shape.get(axis..)?.split_first()?;
    size.is_power_of_two().then(|| (size, inner.iter().product()))
}

/// Whether `out` can take the transform of `a`, which it is or does not overlap.
fn receives(out: &Array<'_>, a: &Array<'_>) -> bool {
    let is_twin = || {
        out.shape() == a.shape()
            && out.dtype().is_equiv_to(&a.dtype())
            && !raw::overlap(&raw::extent(out), &raw::extent(a))
    };
    raw::is_writable(out) && (out.is(a) || is_twin())
}

/// `fwht` or `ifwht`, with their arguments as they were given. None if one of those needs
/// converting or is wrong: the package converts, and words the errors.
#[pyfunction]
fn walsh<'py>(
    a: &Object<'py>,
    axis: &Object<'py>,
    order: &Object<'py>,
    norm: &Object<'py>,
    out: Option<&Object<'py>>,
    inverse: bool,
) -> Result<Option<Array<'py>>> {
    let norm = if norm.is_none() { Some(Norm::Backward) } else { parsed(norm) };
    let (Some(a), Some(order), Some(norm)) = (dense(a), parsed(order), norm) else {
        return Ok(None);
    };
    let Some((size, stride)) = walsh_axis(a.shape(), axis) else { return Ok(None) };
    let dtype = a.dtype();
    let run = match (dtype.kind(), dtype.itemsize()) {
        _ if dtype.is_native_byteorder() == Some(false) => return Ok(None),
        (b'f', 4) => walsh_as::<f32>,
        (b'f', 8) => walsh_as::<f64>,
        (b'i', 4) if norm != Norm::Ortho => walsh_as::<i32>,
        (b'i', 8) if norm != Norm::Ortho => walsh_as::<i64>,
        _ => return Ok(None),
    };
    let out = match out.map(dense) {
        None => raw::empty_like(a)?,
        Some(Some(out)) if receives(out, a) => out.clone(),
        Some(_) => return Ok(None),
    };
    let plan = fourier::Walsh::with_stride(size, order, stride)?;
    run(&plan, (!out.is(a)).then_some(a), &out, norm, inverse)?;
    Ok(Some(out))
}

#[pyfunction]
fn character(py: Python<'_>, law: &Operation, k: BigUint, x: BigUint) -> Result<(f64, f64)> {
    let Complex { re, im } = law.on_vector(py, || fourier::character(&law.law()?, &k, &x))?;
    Ok((re, im))
}

#[pyfunction]
fn characters(law: &Operation, k: &Array<'_>, x: &Array<'_>, out: &Array<'_>) -> Result<()> {
    // Each digit may cost a few divisions, which take as long as reading about 256 bytes.
    let (py, work) = (k.py(), k.len().saturating_mul(256 * (law.inner.length() as usize + 4)));
    arrays::read::<u64, _>(k, |k| {
        arrays::read(x, |x| {
            arrays::write::<Complex64, _>(out, |out| {
                jobs::run(py, work, || fourier::characters(&law.law()?, k, x, out))
            })
        })
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Transform>()?;
    module.add_function(wrap_pyfunction!(law_for, module)?)?;
    module.add_function(wrap_pyfunction!(walsh, module)?)?;
    module.add_function(wrap_pyfunction!(character, module)?)?;
    module.add_function(wrap_pyfunction!(characters, module)?)
}
