//! Counting, listing and recognising.

use std::collections::HashMap;

use carrywise::census::{self, Classes, Operations, Property};
use carrywise::{BigUint, Random, Twisted};
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::jobs::{self, Result};
use crate::operation::Operation;

#[pyclass(frozen, module = "carrywise._core")]
struct Census {
    inner: census::Census,
    /// The cost of an index, which grows faster than the length.
    work: usize,
}

#[pymethods]
impl Census {
    #[new]
    fn new(kind: &str, length: u32, base: u32) -> Result<Self> {
        let inner = census::Census::new(kind.parse()?, length, base)?;
        Ok(Self { inner, work: (length as usize).saturating_pow(2).saturating_mul(64) })
    }

    fn count(&self, py: Python<'_>) -> Result<BigUint> {
        jobs::watch(py, || self.inner.count())
    }

    fn nth(&self, py: Python<'_>, index: BigUint) -> Result<Operation> {
        jobs::run(py, self.work, || self.inner.nth(index).map(Into::into))
    }

    fn index(&self, py: Python<'_>, operation: &Operation) -> Result<BigUint> {
        jobs::run(py, self.work, || self.inner.index(&operation.inner))
    }

    fn sample(&self, py: Python<'_>, key: [u8; 32]) -> Result<Operation> {
        jobs::run(py, self.work, || self.inner.sample(&mut Random::from_key(key)).map(Into::into))
    }

    fn operations(&self, py: Python<'_>, start: BigUint) -> Result<OperationCursor> {
        jobs::run(py, self.work, || self.inner.operations(start).map(OperationCursor))
    }
}

#[pyclass(module = "carrywise._core")]
struct OperationCursor(Operations);

#[pymethods]
impl OperationCursor {
    fn next(&mut self) -> Option<Operation> {
        self.0.next().map(Into::into)
    }
}

#[pyclass(module = "carrywise._core")]
struct ClassCursor(Classes);

#[pymethods]
impl ClassCursor {
    #[new]
    fn new(py: Python<'_>, length: u32, base: u32, start: BigUint) -> Result<Self> {
        jobs::watch(py, || Classes::new(length, base, start).map(Self))
    }

    /// The factors, whether the model is a composition, and the model.
    fn next(&mut self) -> Result<Option<(Vec<BigUint>, bool, Operation)>> {
        let Some(class) = self.0.next() else { return Ok(None) };
        let model = Twisted::from(class.model()?).into();
        Ok(Some((class.group.invariant_factors().collect(), class.law.is_some(), model)))
    }
}

/// A counterexample for each property that fails, the neutral element, the factors, the operation,
/// and the model with its relabelling.
type Identified = (
    HashMap<&'static str, String>,
    Option<usize>,
    Option<Vec<BigUint>>,
    Option<Operation>,
    Option<(Operation, Vec<u32>)>,
);

#[pyfunction]
fn identify(table: &Array<'_>, base: u32) -> Result<Identified> {
    let found = arrays::read(table, |entries| {
        jobs::run(table.py(), entries.len() * 64, || census::identify(entries, base))
    })?;
    let properties = [
        ("commutative", Property::Commutative),
        ("associative", Property::Associative),
        ("latin_square", Property::Latin),
        ("neutral_element", Property::Neutral),
    ];
    let failure = |(name, property)| Some((name, found.counterexample(property)?.to_string()));
    let failures = properties.into_iter().filter_map(failure).collect();
    let factors = found.group.map(|group| group.invariant_factors().collect());
    let model = found.model.map(|law| Twisted::from(law).into()).zip(found.relabelling);
    Ok((failures, found.neutral, factors, found.operation.map(Into::into), model))
}

type Recovered = (BigUint, Option<Operation>, Vec<u32>, Vec<[BigUint; 2]>, Option<usize>);

#[pyfunction]
fn recover(
    py: Python<'_>,
    sums: Vec<[BigUint; 3]>,
    length: u32,
    base: u32,
    twisted: bool,
) -> Result<Recovered> {
    let search = if twisted { census::recover_twisted } else { census::recover };
    let found = jobs::watch(py, || search(&sums, length, base))?;
    let operation = found.operation.map(Into::into);
    Ok((found.count, operation, found.open_boundaries, found.settling_sums, found.conflict))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MAX_TABLE", Twisted::MAX_TABLE)?;
    module.add_class::<Census>()?;
    module.add_class::<OperationCursor>()?;
    module.add_class::<ClassCursor>()?;
    module.add_function(wrap_pyfunction!(identify, module)?)?;
    module.add_function(wrap_pyfunction!(recover, module)?)
}
