//! `carrywise._core`. It takes exact types and contiguous arrays; the Python package converts.

// Only Python sees these types.
#![allow(missing_debug_implementations)]

mod arrays;
mod at;
mod census;
mod cipher;
mod conversions;
mod diffusion;
mod folds;
mod fourier;
mod gaussians;
mod hints;
mod jobs;
mod mask;
mod operation;
mod plans;
mod qmc;
mod raw;
mod routes;
mod trails;
mod ufunc;
mod weighted;

use pyo3::prelude::*;

#[pyfunction]
fn simd_level() -> jobs::Result<&'static str> {
    Ok(carrywise::simd_level()?)
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // Python is running, so this only tells PyO3 so. Else PyO3 asks on first need, which may be in
    // a `__del__` at exit, when Python answers no and PyO3 panics.
    Python::initialize();
    simd_level()?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(simd_level, module)?)?;
    module.add_class::<operation::Operation>()?;
    module.add_class::<mask::Mask>()?;
    raw::register(module)?;
    at::register(module)?;
    conversions::register(module)?;
    weighted::register(module)?;
    folds::register(module)?;
    census::register(module)?;
    cipher::register(module)?;
    diffusion::register(module)?;
    trails::register(module)?;
    fourier::register(module)?;
    gaussians::register(module)?;
    qmc::register(module)
}
