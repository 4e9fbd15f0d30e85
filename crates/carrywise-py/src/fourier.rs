//! Transform plans.

use carrywise::BigUint;
use carrywise::fourier::{self, Complex, Norm};
use numpy::Complex64;
use numpy::prelude::*;
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::jobs::{self, Result};
use crate::operation::Operation;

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

fn walsh_as<T: fourier::Real + numpy::Element>(
    plan: &fourier::Walsh,
    data: &Array<'_>,
    norm: Norm,
    inverse: bool,
) -> Result<()> {
    in_place::<T>(
        data,
        |data| if inverse { plan.inverse(data, norm) } else { plan.forward(data, norm) },
    )
}

/// Transforms `data` in place, if it is a plain C-ordered array of a fitting dtype.
#[pyfunction]
fn walsh(
    data: &Bound<'_, PyAny>,
    axis: isize,
    order: &str,
    norm: &str,
    inverse: bool,
) -> Result<bool> {
    let Ok(data) = data.cast::<numpy::PyUntypedArray>() else { return Ok(false) };
    let (dtype, shape) = (data.dtype(), data.shape());
    let axis = if axis < 0 { shape.len().wrapping_add_signed(axis) } else { axis as usize };
    let ready =
        arrays::is_plain(data) && data.is_c_contiguous() && data.is_aligned() && !data.is_empty();
    if !ready || axis >= shape.len() || dtype.is_native_byteorder() == Some(false) {
        return Ok(false);
    }
    let run = match (dtype.kind(), dtype.itemsize()) {
        (b'f', 4) => walsh_as::<f32>,
        (b'f', 8) => walsh_as::<f64>,
        (b'i', 4) => walsh_as::<i32>,
        (b'i', 8) => walsh_as::<i64>,
        _ => return Ok(false),
    };
    let plan = fourier::Walsh::with_stride(
        shape[axis],
        order.parse()?,
        shape[axis + 1..].iter().product(),
    )?;
    run(&plan, data, norm.parse()?, inverse).map(|()| true)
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
