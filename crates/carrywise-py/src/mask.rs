//! The mask.

use carrywise::cipher::{self, Key};
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::operation::Operation;
use crate::plans::Plans;

#[pyclass(frozen, module = "carrywise._core")]
pub struct Mask {
    inner: cipher::Mask,
    /// See [`Plans::cost`].
    cost: usize,
}

#[pymethods]
impl Mask {
    #[new]
    fn new(
        key: &Array<'_>,
        nonce: &[u8],
        operation: Option<&Operation>,
        base: u32,
        length: u32,
    ) -> Result<Self> {
        let key = arrays::read(key, |bytes| Ok(Key::new(bytes)?))?;
        let operation = operation
            .map_or_else(|| key.operation(length, base), |given| Ok(given.inner.clone()))?;
        Ok(Self {
            inner: cipher::Mask::new(&key, nonce, &operation)?,
            cost: Plans::new(operation).cost,
        })
    }

    fn operation(&self) -> Operation {
        self.inner.operation().clone().into()
    }

    #[pyo3(signature = (data, offset, *, undo))]
    fn of_bytes<'py>(
        &self,
        data: &Array<'py>,
        offset: u64,
        undo: bool,
    ) -> Result<Bound<'py, PyBytes>> {
        let (py, run) = (data.py(), if undo { cipher::Mask::unmask } else { cipher::Mask::mask });
        let fill = |out: &mut [u8]| {
            arrays::read(data, |data| {
                jobs::run(py, data.len().saturating_mul(self.cost), || {
                    out.copy_from_slice(data);
                    run(&self.inner, out, offset)
                })
            })
        };
        Ok(PyBytes::new_with(py, data.len(), |out| Ok(fill(out)?))?)
    }

    #[pyo3(signature = (rows, offset, *, undo))]
    fn in_digits(&self, rows: &Array<'_>, offset: u64, undo: bool) -> Result<()> {
        let py = rows.py();
        by_size!(rows.dtype().itemsize(), T => arrays::write::<T, _>(rows, |rows| {
            let run = if undo { cipher::Mask::unmask_digits } else { cipher::Mask::mask_digits };
            jobs::run(py, rows.len().saturating_mul(32 * self.cost), || run(&self.inner, rows, offset))
        }))
    }
}
