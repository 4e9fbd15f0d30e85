//! S-boxes, a law's diffusion, and the mask.

use std::io::Cursor;

use carrywise::census::Kind;
use carrywise::cipher::{self, Key};
use carrywise::fourier::Complex;
use carrywise::text::{self, Source};
use carrywise::{BigUint, Law, Random, Twisted};
use numpy::PyArray1;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::operation::Operation;

type Vector<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "carrywise._core")]
struct SBox(cipher::SBox);

impl SBox {
    fn under<R: Send>(
        &self,
        py: Python<'_>,
        laws: [&str; 2],
        job: fn(&cipher::SBox, &Law, &Law) -> carrywise::Result<R>,
    ) -> Result<R> {
        let work = (16 * self.0.values().len()).saturating_mul(self.0.output_size());
        jobs::run(py, work, || {
            job(&self.0, &self.0.source_law(laws[0])?, &self.0.target_law(laws[1])?)
        })
    }
}

#[pymethods]
impl SBox {
    #[new]
    fn new(values: Vec<u64>, base: u32, output_length: Option<u32>) -> Result<Self> {
        Ok(Self(cipher::SBox::new(&values, base, output_length)?))
    }

    #[staticmethod]
    fn named(name: &str) -> Result<Self> {
        Ok(Self(cipher::SBox::named(name)?))
    }

    #[staticmethod]
    fn names() -> Vec<&'static str> {
        cipher::SBox::names().collect()
    }

    #[staticmethod]
    fn parse(
        py: Python<'_>,
        content: &[u8],
        forms: Vec<String>,
        base: u32,
        output_length: Option<u32>,
        select: Option<&str>,
    ) -> Result<(Self, String, Vec<String>)> {
        jobs::run(py, content.len(), || {
            let forms =
                forms.iter().map(|form| form.parse()).collect::<carrywise::Result<Vec<_>>>()?;
            let source = Source::from_reader("the text", Cursor::new(content.to_vec()));
            let pasted = match select {
                Some(select) => text::select_sbox(source, select, &forms, base, output_length),
                None => text::read_sbox(source, &forms, base, output_length),
            };
            pasted.map(|pasted| (Self(pasted.sbox), pasted.reading, pasted.guesses))
        })
    }

    fn values(&self) -> Vec<u16> {
        self.0.values().into()
    }

    /// The base, the two lengths, and whether it is a permutation.
    fn shape(&self) -> (u32, u32, u32, bool) {
        (self.0.base(), self.0.input_length(), self.0.output_length(), self.0.is_permutation())
    }

    fn ddt<'py>(&self, py: Python<'py>, source: &str, target: &str) -> Result<Vector<'py, u64>> {
        Ok(self.under(py, [source, target], cipher::SBox::ddt)?.into_pyarray(py))
    }

    fn spectrum<'py>(
        &self,
        py: Python<'py>,
        source: &str,
        target: &str,
    ) -> Result<Vector<'py, Complex<f64>>> {
        Ok(self.under(py, [source, target], cipher::SBox::spectrum)?.into_pyarray(py))
    }

    fn lat<'py>(&self, py: Python<'py>) -> Result<Vector<'py, i64>> {
        Ok(py.detach(|| self.0.lat())?.into_pyarray(py))
    }

    fn best_differential(
        &self,
        py: Python<'_>,
        source: &str,
        target: &str,
    ) -> Result<(u32, u32, u32)> {
        let best = self.under(py, [source, target], cipher::SBox::best_differential)?;
        Ok((best.input, best.output, best.count))
    }

    fn best_approximation(
        &self,
        py: Python<'_>,
        source: &str,
        target: &str,
    ) -> Result<(u32, u32, f64)> {
        let best = self.under(py, [source, target], cipher::SBox::best_approximation)?;
        Ok((best.input, best.output, best.magnitude))
    }
}

#[pyclass(frozen, module = "carrywise._core")]
struct Scan {
    scan: cipher::Scan,
    rows: Vec<cipher::ScanRow>,
}

#[pymethods]
impl Scan {
    #[new]
    fn new(
        py: Python<'_>,
        sbox: &SBox,
        pairs: bool,
        wired: bool,
        start: u128,
        limit: Option<u128>,
    ) -> Result<Self> {
        let kind = if wired { Kind::Wired } else { Kind::Compositions };
        let scan = cipher::Scan::new(&sbox.0, kind, pairs)?.part(start, limit)?;
        Ok(Self { rows: jobs::watch(py, || scan.rows())?, scan })
    }

    fn count(&self) -> usize {
        self.rows.len()
    }

    fn row(&self, rank: usize) -> Option<(u128, Operation, Operation, u32)> {
        let (row, wrap) = (self.rows.get(rank)?, |law: &Law| Twisted::from(law.clone()).into());
        Some((row.index, wrap(&row.source), wrap(&row.target), row.uniformity))
    }

    /// The worst of each random table, and what they make of this table's worst.
    fn baseline(
        &self,
        py: Python<'_>,
        tables: Option<usize>,
        key: [u8; 32],
    ) -> Result<(Vec<u32>, f64, bool)> {
        let tables = tables.unwrap_or(self.scan.default_tables());
        let baseline = jobs::watch(py, || self.scan.baseline(tables, &mut Random::from_key(key)))?;
        let worst = self.rows.first().map_or(0, |row| row.uniformity);
        let verdict = (baseline.p_value(worst), baseline.stands_out(worst));
        Ok((baseline.worst, verdict.0, verdict.1))
    }
}

/// The sign and the weight of a differential's probability, or of a correlation.
#[pyfunction]
fn dyadic(
    py: Python<'_>,
    law: &Operation,
    linear: bool,
    vectors: [BigUint; 3],
) -> Result<(i8, u32)> {
    let [x, y, z] = &vectors;
    let formula = if linear { cipher::correlation } else { cipher::differential_probability };
    law.on_vector(py, || formula(&law.law()?, x, y, z).map(|found| (found.sign, found.weight)))
}

#[pyfunction]
fn avalanche<'py>(py: Python<'py>, law: &Operation) -> Result<Vector<'py, f64>> {
    Ok(py.detach(|| cipher::avalanche(&law.law()?))?.into_pyarray(py))
}

#[pyclass(frozen, module = "carrywise._core")]
struct Mask(cipher::Mask);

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
        Ok(Self(cipher::Mask::new(&key, nonce, &operation)?))
    }

    fn operation(&self) -> Operation {
        self.0.operation().clone().into()
    }

    fn of_bytes<'py>(
        &self,
        data: &Array<'py>,
        offset: u64,
        undo: bool,
    ) -> Result<Bound<'py, PyBytes>> {
        let (py, run) = (data.py(), if undo { cipher::Mask::unmask } else { cipher::Mask::mask });
        let fill = |out: &mut [u8]| {
            arrays::read(data, |data| {
                jobs::run(py, data.len(), || {
                    out.copy_from_slice(data);
                    run(&self.0, out, offset)
                })
            })
        };
        Ok(PyBytes::new_with(py, data.len(), |out| Ok(fill(out)?))?)
    }

    fn in_digits(&self, rows: &Array<'_>, offset: u64, undo: bool) -> Result<()> {
        let py = rows.py();
        by_size!(rows.dtype().itemsize(), T => arrays::write::<T, _>(rows, |rows| {
            let run = if undo { cipher::Mask::unmask_digits } else { cipher::Mask::mask_digits };
            jobs::run(py, 32 * rows.len(), || run(&self.0, rows, offset))
        }))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MAX_SBOX", cipher::SBox::MAX_SIZE)?;
    module.add_class::<SBox>()?;
    module.add_class::<Scan>()?;
    module.add_class::<Mask>()?;
    module.add_function(wrap_pyfunction!(dyadic, module)?)?;
    module.add_function(wrap_pyfunction!(avalanche, module)?)
}
