//! S-boxes, and a law's diffusion.

use std::io::Cursor;

use carrywise::census::Kind;
use carrywise::cipher::{self, Criterion, Figure};
use carrywise::fourier::Complex;
use carrywise::text::{self, Source};
use carrywise::{BigUint, Law, Random, Twisted};
use numpy::PyArray1;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::hints::worded;
use crate::jobs::{self, Result};
use crate::operation::Operation;

type Vector<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "carrywise._core")]
struct SBox(cipher::SBox);

/// A table, how it was read, and what was guessed.
type Parsed = (SBox, String, Vec<String>);
type Named = (String, Parsed);

fn parsed(pasted: text::Pasted) -> Parsed {
    (
        SBox(pasted.sbox),
        worded(&pasted.reading_message),
        pasted.guess_messages.iter().map(worded).collect(),
    )
}

fn text_and_forms(
    content: &[u8],
    forms: &[String],
) -> carrywise::Result<(Source, Vec<text::Reading>)> {
    let forms = forms.iter().map(|form| form.parse()).collect::<carrywise::Result<_>>()?;
    Ok((Source::from_reader("the text", Cursor::new(content.to_vec())), forms))
}

impl SBox {
    fn under<R: Send>(
        &self,
        py: Python<'_>,
        laws: [&str; 2],
        job: fn(&cipher::SBox, &Law, &Law) -> carrywise::Result<R>,
    ) -> Result<R> {
        let work = (64 * self.0.values().len()).saturating_mul(self.0.output_size());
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
    ) -> Result<Parsed> {
        jobs::run(py, content.len(), || {
            let (source, forms) = text_and_forms(content, &forms)?;
            let pasted = match select {
                Some(select) => text::select_sbox(source, select, &forms, base, output_length),
                None => text::read_sbox(source, &forms, base, output_length),
            };
            pasted.map(parsed)
        })
    }

    /// The tables by name, and a message for each that has a fault.
    #[staticmethod]
    fn parse_all(
        py: Python<'_>,
        content: &[u8],
        forms: Vec<String>,
        base: u32,
        output_length: Option<u32>,
    ) -> Result<(Vec<Named>, Vec<String>)> {
        jobs::run(py, content.len(), || {
            let ((source, forms), mut tables, mut faults) =
                (text_and_forms(content, &forms)?, Vec::new(), Vec::new());
            for row in text::stream_sboxes(source, &forms, base, output_length)? {
                let (name, table) = row?;
                match table {
                    Ok(pasted) => tables.push((name, parsed(pasted))),
                    Err(error) => {
                        faults.push(format!("left out table {name}: {}", worded(&error.message())))
                    }
                }
            }
            Ok((tables, faults))
        })
    }

    fn values(&self) -> Vec<u16> {
        self.0.values().into()
    }

    fn base(&self) -> u32 {
        self.0.base()
    }

    fn input_length(&self) -> u32 {
        self.0.input_length()
    }

    fn output_length(&self) -> u32 {
        self.0.output_length()
    }

    fn is_permutation(&self) -> bool {
        self.0.is_permutation()
    }

    fn inverse(&self) -> Result<Self> {
        Ok(Self(self.0.inverse()?))
    }

    fn bct<'py>(&self, py: Python<'py>, source: &str, target: &str) -> Result<Vector<'py, u64>> {
        Ok(self.under(py, [source, target], cipher::SBox::bct)?.into_pyarray(py))
    }

    fn autocorrelation<'py>(
        &self,
        py: Python<'py>,
        source: &str,
        target: &str,
    ) -> Result<Vector<'py, Complex<f64>>> {
        Ok(self.under(py, [source, target], cipher::SBox::autocorrelation)?.into_pyarray(py))
    }

    fn boomerang_uniformity(&self, py: Python<'_>, source: &str, target: &str) -> Result<u64> {
        self.under(py, [source, target], cipher::SBox::boomerang_uniformity)
    }

    fn nonlinearity(&self, py: Python<'_>) -> Result<u32> {
        self.under(py, ["xor"; 2], |sbox, _, _| sbox.nonlinearity())
    }

    fn report<'py>(
        &self,
        py: Python<'py>,
        source: &str,
        target: &str,
    ) -> Result<Bound<'py, PyDict>> {
        let (figures, left_out) = (PyDict::new(py), PyDict::new(py));
        for (key, figure) in self.under(py, [source, target], cipher::SBox::report)? {
            match figure {
                Figure::Count(count) => figures.set_item(key, count),
                Figure::Real(value) => figures.set_item(key, value),
                Figure::Spectrum(counts) => figures.set_item(
                    key,
                    Vec::from_iter(counts.iter().map(|&(value, count)| [value, count as i64])),
                ),
                Figure::LeftOut(reason) => left_out.set_item(key, reason),
            }?;
        }
        if !left_out.is_empty() {
            figures.set_item("left_out", left_out)?;
        }
        Ok(figures)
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
    by: Criterion,
    rows: Vec<cipher::RankedRow>,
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
        by: &str,
    ) -> Result<Self> {
        let by = by.parse()?;
        let kind = if wired { Kind::Wired } else { Kind::Compositions };
        let scan = cipher::Scan::new(&sbox.0, kind, pairs)?.part(start, limit)?;
        Ok(Self { rows: jobs::watch(py, || scan.rows_by(by))?, scan, by })
    }

    fn count(&self) -> usize {
        self.rows.len()
    }

    fn row(&self, rank: usize) -> Option<(u128, Operation, Operation, f64)> {
        let (row, wrap) = (self.rows.get(rank)?, |law: &Law| Twisted::from(law.clone()).into());
        Some((row.index, wrap(&row.source), wrap(&row.target), row.value))
    }

    /// The worst of each random table, and what they make of this table's worst.
    fn baseline(
        &self,
        py: Python<'_>,
        tables: Option<usize>,
        key: [u8; 32],
    ) -> Result<(Vec<f64>, f64, bool)> {
        let tables = tables.unwrap_or(self.scan.default_tables_by(self.by));
        let baseline =
            jobs::watch(py, || self.scan.baseline_by(self.by, tables, &mut Random::from_key(key)))?;
        let worst = self.rows.first().map_or(0.0, |row| row.value);
        let verdict = (baseline.p_value(worst), baseline.stands_out(worst));
        Ok((baseline.worst, verdict.0, verdict.1))
    }
}

/// Its numerator and its denominator.
#[pyfunction]
fn differential_probability(
    py: Python<'_>,
    law: &Operation,
    under: &str,
    vectors: [BigUint; 3],
) -> Result<[BigUint; 2]> {
    let ([x, y, z], law) = (&vectors, law.law()?);
    let under = Law::parse_sized(under, law.length(), law.base())?;
    let work = (law.length() as usize).saturating_mul(if under.is_xor() { 16 } else { 1 << 14 });
    let found =
        jobs::run(py, work, || cipher::differential_probability_under(&law, &under, x, y, z))?;
    Ok([found.numerator, found.denominator])
}

/// Its sign and its weight.
#[pyfunction]
fn correlation(py: Python<'_>, law: &Operation, vectors: [BigUint; 3]) -> Result<(i8, u32)> {
    let [x, y, z] = &vectors;
    law.on_vector(py, || {
        cipher::correlation(&law.law()?, x, y, z).map(|found| (found.sign, found.weight))
    })
}

#[pyfunction]
fn avalanche<'py>(py: Python<'py>, law: &Operation) -> Result<Vector<'py, f64>> {
    Ok(py.detach(|| cipher::avalanche(&law.law()?))?.into_pyarray(py))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MAX_SBOX", cipher::SBox::MAX_SIZE)?;
    module.add_class::<SBox>()?;
    module.add_class::<Scan>()?;
    module.add_function(wrap_pyfunction!(differential_probability, module)?)?;
    module.add_function(wrap_pyfunction!(correlation, module)?)?;
    module.add_function(wrap_pyfunction!(avalanche, module)?)
}
