//! A cipher's round, and its trails.

use std::time::Duration;

use carrywise::{Law, Twisted, trails};
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::jobs::{self, Result};
use crate::operation::Operation;

#[pyclass(frozen, module = "carrywise._core")]
struct Round(trails::Round);

impl Round {
    fn law(&self, notation: &str) -> carrywise::Result<Law> {
        Law::parse_sized(notation, self.0.bits(), 2)
    }
}

#[pymethods]
impl Round {
    #[new]
    fn new(text: &str) -> Result<Self> {
        Ok(Self(text.parse()?))
    }

    #[staticmethod]
    fn named(name: &str) -> Result<Self> {
        Ok(Self(trails::Round::named(name)?))
    }

    #[staticmethod]
    fn names() -> Vec<&'static str> {
        trails::Round::names().collect()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn words(&self) -> Vec<String> {
        self.0.words().into()
    }

    fn bits(&self) -> u32 {
        self.0.bits()
    }

    fn equals(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    /// In place, on an array of uint64 whose first axis is the words.
    fn apply(&self, law: &str, state: &Array<'_>) -> Result<()> {
        let (law, count) = (self.law(law)?, self.0.words().len());
        arrays::write(state, |values: &mut [u64]| {
            let (work, len) = (16 * size_of_val(values), values.len() / count);
            let mut words = Vec::from_iter(values.chunks_mut(len.max(1)));
            words.resize_with(count, Default::default);
            jobs::run(state.py(), work, || self.0.apply(&law, &mut words))
        })
    }

    /// As JSON, and as a table.
    fn trail(
        &self,
        py: Python<'_>,
        rounds: usize,
        law: &str,
        kind: &str,
        seconds: Option<f64>,
    ) -> Result<(String, String)> {
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let trail =
            jobs::watch(py, || self.0.trail(rounds, &self.law(law)?, kind.parse()?, limit))?;
        Ok((trail.to_json(), trail.to_string()))
    }

    fn stronger_laws(
        &self,
        py: Python<'_>,
        rounds: usize,
        than: &str,
        kind: &str,
    ) -> Result<Vec<Operation>> {
        let (than, kind) = (self.law(than)?, kind.parse()?);
        let found = jobs::watch(py, || self.0.stronger_laws(rounds, &than, kind, None))?;
        Ok(found.laws.into_iter().map(|law| Twisted::from(law).into()).collect())
    }

    fn cnf(
        &self,
        py: Python<'_>,
        rounds: usize,
        law: &str,
        kind: &str,
        weight: u32,
    ) -> Result<String> {
        let (law, kind, mut text) = (self.law(law)?, kind.parse()?, Vec::new());
        jobs::watch(py, || self.0.write_cnf(rounds, &law, kind, weight, &mut text))?;
        Ok(String::from_utf8(text).expect("it was written from strings"))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Round>()
}
