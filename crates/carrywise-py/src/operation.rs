//! The base class of `Law` and `Twisted`.

use std::ffi::CString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use carrywise::{BigUint, Law, Layout, Op, Operand, Twisted};
use numpy::PyArray1;
use numpy::prelude::*;
use pyo3::intern;
use pyo3::prelude::*;

use crate::arrays::{self, Array, by_size};
use crate::jobs::{self, Result};
use crate::plans::{Plans, array_layout};
use crate::routes::{self, Arguments, Call};
use crate::{raw, ufunc};

type Object<'py> = Bound<'py, PyAny>;

/// An `Op` of `None` stands for `neg`.
type UfuncKey = (Option<Op>, Layout);

/// Each value with how often it repeats: one big integer for each of 2^26 blocks would fill memory.
type Runs = Vec<(BigUint, usize)>;

fn runs<T: PartialEq>(values: impl Iterator<Item = T>) -> Vec<(T, usize)> {
    values.fold(Vec::new(), |mut runs, value| {
        match runs.last_mut() {
            Some((last, count)) if *last == value => *count += 1,
            _ => runs.push((value, 1)),
        }
        runs
    })
}

#[pyclass(frozen, subclass, module = "carrywise._core")]
pub struct Operation {
    pub inner: Twisted,
    pub plans: Arc<Plans>,
    /// The ufuncs behind the methods. No Python runs while it is locked.
    ufuncs: Mutex<Vec<(UfuncKey, Py<PyAny>)>>,
}

impl From<Twisted> for Operation {
    fn from(inner: Twisted) -> Self {
        Self { plans: Arc::new(Plans::new(inner.clone())), inner, ufuncs: Mutex::default() }
    }
}

impl Operation {
    pub fn law(&self) -> carrywise::Result<Law> {
        self.inner.clone().try_into()
    }

    /// Runs big-integer arithmetic on one vector.
    pub fn on_vector<R: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce() -> carrywise::Result<R> + Send,
    ) -> Result<R> {
        // NumPy's loops over arrays of objects do not look for Ctrl-C.
        py.check_signals()?;
        jobs::run(py, (self.inner.length() as usize).saturating_mul(64), job)
    }

    /// The `Op` of this name, if the operation has it in this layout.
    fn ufunc_op(&self, name: &str, layout: Layout) -> carrywise::Result<Option<Op>> {
        let op = if name == "neg" { self.law().map(|_| None) } else { name.parse().map(Some) }?;
        self.plans.adder::<u64>(layout)?.apply(
            op.unwrap_or(Op::Sub),
            Operand::Output,
            Operand::Output,
            &mut [],
        )?;
        Ok(op)
    }

    pub fn private_ufunc<'py>(
        &self,
        py: Python<'py>,
        op: Option<Op>,
        layout: Layout,
    ) -> PyResult<Object<'py>> {
        let ufuncs = || self.ufuncs.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, ufunc)) = ufuncs().iter().find(|entry| entry.0 == (op, layout)) {
            return Ok(ufunc.bind(py).clone());
        }
        let ufunc = ufunc::make(py, (&self.plans, layout), op, [c"carrywise".into(), c"".into()])?;
        ufuncs().push(((op, layout), ufunc.clone().unbind()));
        Ok(ufunc)
    }

    /// Serves what needs no converting. The subclass converts all else, and words the errors.
    fn combine<'py>(
        this: &Bound<'py, Self>,
        (op, signed): (Op, bool),
        (layout, bitorder): (&str, &str),
        x: &Object<'py>,
        y: &Object<'py>,
        out: Option<&Object<'py>>,
    ) -> Result<Object<'py>> {
        let py = this.py();
        let is_plain = !signed && bitorder == "little";
        let direct = array_layout(layout).filter(|_| is_plain).map_or(Ok(None), |layout| {
            let arguments = Arguments { layout, inputs: [x, y], out };
            routes::run(this.get(), &Call { op, signed, arguments })
        });
        match direct {
            Ok(Some(result)) => Ok(result),
            Ok(None) => {
                let convert = this.getattr(intern!(py, "_combine"))?;
                Ok(raw::call(&convert, (op.to_string(), x, y, out, layout, signed, bitorder))?)
            }
            Err(error) => {
                if error.blames_an_argument(py) {
                    raw::call(&this.getattr(intern!(py, "_explain"))?, (layout, x, y, out))?;
                }
                Err(error)
            }
        }
    }
}

#[pymethods]
impl Operation {
    #[new]
    fn new(other: &Self) -> Self {
        other.inner.clone().into()
    }

    #[staticmethod]
    fn _parse(py: Python<'_>, text: &str) -> Result<Self> {
        jobs::run(py, text.len() * 64, || text.parse::<Twisted>().map(Self::from))
    }

    #[staticmethod]
    fn _build(blocks: Vec<(u32, BigUint)>, base: u64) -> Result<Self> {
        if u32::try_from(base).is_ok() || blocks.is_empty() {
            return Ok(Twisted::new(blocks, base.try_into().unwrap_or(u32::MAX))?.into());
        }
        // Only the notation takes a wider base. Its errors must not quote what the user never wrote.
        let blocks = Vec::from_iter(blocks.iter().map(|(width, unit)| format!("{width}@{unit}")));
        let parsed = format!("{base}:{}", blocks.join("+")).parse::<Twisted>();
        Ok(parsed.map_err(carrywise::Error::without_place)?.into())
    }

    #[staticmethod]
    fn _from_moduli(moduli: Vec<u64>) -> Result<Self> {
        Ok(Twisted::from(Law::from_moduli(moduli)?).into())
    }

    fn _wired(&self, order: Vec<u32>) -> Result<Self> {
        Ok(self.inner.wired(&order)?.into())
    }

    /// x + y: ints of any size, or integer arrays, broadcast as NumPy does.
    ///
    /// `layout` is "words", "packed" (each digit in its own bits: BCD in base 10), "digits" (see
    /// `add_digits`) or "bits" (see `add_bits`, also for `bitorder`).
    ///
    /// The result has NumPy's common dtype of the operands if that holds every vector, and else
    /// the smallest unsigned one that does. `out` may be, or overlap, an operand.
    ///
    /// >>> Law("3+2+1+1+1").add(189, 110)
    /// 195
    /// >>> Law("5+6+5").add(np.array([0x7BFF, 0xFFFF], np.uint16), 0x0821)
    /// array([33792,     0], dtype=uint16)
    /// >>> hex(Law("10:4").add(0x1999, 1, layout="packed"))
    /// '0x2000'
    #[pyo3(signature = (x, y, out=None, *, layout="words", bitorder="little"))]
    fn add<'py>(
        this: &Bound<'py, Self>,
        x: &Object<'py>,
        y: &Object<'py>,
        out: Option<&Object<'py>>,
        layout: &str,
        bitorder: &str,
    ) -> Result<Object<'py>> {
        Self::combine(this, (Op::Add, false), (layout, bitorder), x, y, out)
    }

    /// x - y: the vectors that give x when y is added. See `add`.
    ///
    /// >>> Twisted("3@5+4@3+1").sub(231, 110)
    /// 189
    #[pyo3(signature = (x, y, out=None, *, layout="words", bitorder="little"))]
    fn sub<'py>(
        this: &Bound<'py, Self>,
        x: &Object<'py>,
        y: &Object<'py>,
        out: Option<&Object<'py>>,
        layout: &str,
        bitorder: &str,
    ) -> Result<Object<'py>> {
        Self::combine(this, (Op::Sub, false), (layout, bitorder), x, y, out)
    }

    /// x + y, where the last axis holds the digits, digit 0 first. The other axes broadcast.
    ///
    /// >>> Law("10:2+2").add_digits([9, 9, 9, 1], [1, 0, 0, 0])
    /// array([0, 0, 9, 1])
    #[pyo3(signature = (x, y, out=None))]
    fn add_digits<'py>(
        this: &Bound<'py, Self>,
        x: &Object<'py>,
        y: &Object<'py>,
        out: Option<&Object<'py>>,
    ) -> Result<Object<'py>> {
        Self::combine(this, (Op::Add, false), ("digits", "little"), x, y, out)
    }

    /// x - y, on rows of digits. See `add_digits`.
    #[pyo3(signature = (x, y, out=None))]
    fn sub_digits<'py>(
        this: &Bound<'py, Self>,
        x: &Object<'py>,
        y: &Object<'py>,
        out: Option<&Object<'py>>,
    ) -> Result<Object<'py>> {
        Self::combine(this, (Op::Sub, false), ("digits", "little"), x, y, out)
    }

    /// As `add`, for any operation.
    fn _apply<'py>(
        this: &Bound<'py, Self>,
        op: &str,
        operands: (Object<'py>, Object<'py>),
        out: Option<&Object<'py>>,
        layout: &str,
        signed: bool,
        bitorder: &str,
    ) -> Result<Object<'py>> {
        Self::combine(
            this,
            (op.parse()?, signed),
            (layout, bitorder),
            &operands.0,
            &operands.1,
            out,
        )
    }

    /// The result, or None if the call needs converting. Errors are not worded for users, and
    /// `layout` is the library's name.
    fn _direct<'py>(
        &self,
        op: &str,
        layout: &str,
        signed: bool,
        x: &Object<'py>,
        y: &Object<'py>,
        out: Option<&Object<'py>>,
    ) -> Result<Option<Object<'py>>> {
        let arguments = Arguments { layout: layout.parse()?, inputs: [x, y], out };
        routes::run(self, &Call { op: op.parse()?, signed, arguments })
    }

    /// A new ufunc on words.
    fn _named_ufunc<'py>(
        &self,
        py: Python<'py>,
        op: &str,
        name: CString,
        doc: CString,
    ) -> Result<Object<'py>> {
        let op = self.ufunc_op(op, Layout::Words)?;
        Ok(ufunc::make(py, (&self.plans, Layout::Words), op, [name, doc])?)
    }

    /// The ufunc behind a method, which has checked its arguments.
    fn _ufunc<'py>(&self, py: Python<'py>, op: &str, layout: &str) -> Result<Object<'py>> {
        let layout = layout.parse()?;
        Ok(self.private_ufunc(py, self.ufunc_op(op, layout)?, layout)?)
    }

    /// Whether this is a plain array with an axis, whose dtype holds every word.
    pub fn _takes(&self, value: &Object<'_>) -> bool {
        let dtype = arrays::plain(value).map(|array| array.dtype());
        dtype.is_some_and(|dtype| self.plans.holds(Layout::Words, dtype.kind(), dtype.itemsize()))
    }

    /// The dtype of `out` holds the largest order.
    fn _orders(&self, words: &Array<'_>, out: &Array<'_>) -> Result<()> {
        let law = self.law()?;
        by_size!(words.dtype().itemsize(), T => by_size!(out.dtype().itemsize(), O => {
            arrays::convert::<T, O>(&self.plans, words, out, &|words, out| law.orders(words, out))
        }))
    }

    fn _order(&self, py: Python<'_>, x: BigUint) -> Result<BigUint> {
        self.on_vector(py, || self.law()?.order(&x))
    }

    fn _drawing(&self, operands: Vec<BigUint>) -> Result<String> {
        Ok(carrywise::text::explain(&self.inner, &operands)?)
    }

    fn _table<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyArray1<u32>>> {
        Ok(py.detach(|| self.inner.table())?.into_pyarray(py))
    }

    fn _primary_factors(&self, py: Python<'_>) -> Result<Runs> {
        self.on_vector(py, || Ok(runs(self.law()?.group().primary_factors())))
    }

    fn _invariant_factors(&self, py: Python<'_>) -> Result<Runs> {
        self.on_vector(py, || Ok(runs(self.law()?.group().invariant_factors())))
    }

    fn _exponent(&self, py: Python<'_>) -> Result<BigUint> {
        self.on_vector(py, || Ok(self.law()?.group().exponent()))
    }

    fn _automorphism_count(&self, py: Python<'_>) -> Result<BigUint> {
        jobs::watch(py, || self.law()?.group().automorphism_count())
    }

    fn _twist_count(&self, py: Python<'_>) -> Result<BigUint> {
        self.on_vector(py, || self.law()?.twist_count())
    }

    fn _is_isomorphic(&self, other: &Self) -> Result<bool> {
        Ok(self.law()?.is_isomorphic(&other.law()?))
    }

    fn _require_group(&self) -> Result<()> {
        Ok(self.law().map(drop)?)
    }

    fn _is_group(&self) -> bool {
        self.inner.is_group()
    }

    fn _untwisted(&self) -> Self {
        Twisted::from(self.inner.untwisted()).into()
    }

    fn _blocks(&self) -> Vec<u32> {
        self.inner.blocks().collect()
    }

    fn _units(&self, py: Python<'_>) -> Runs {
        py.detach(|| runs(self.inner.units()))
    }

    fn _wiring(&self) -> Option<Vec<u32>> {
        self.inner.wiring().map(Vec::from)
    }

    fn _bases(&self, py: Python<'_>) -> Vec<(u64, usize)> {
        match self.inner.common_base() {
            Some(base) => vec![(base, self.inner.length() as usize)],
            None => py.detach(|| runs(self.inner.bases())),
        }
    }

    fn _moduli(&self, py: Python<'_>) -> Result<Runs> {
        self.on_vector(py, || Ok(runs(self.inner.moduli())))
    }

    /// The base b of all digits, or None if they differ: see `bases`.
    #[getter]
    fn base(&self) -> Option<u64> {
        self.inner.common_base()
    }

    #[getter]
    fn _greatest_base(&self) -> u64 {
        self.plans.greatest_base
    }

    /// The number m of digits in a vector.
    #[getter]
    fn length(&self) -> u32 {
        self.inner.length()
    }

    /// The number of vectors: b**m, or the product of mixed bases.
    #[getter]
    fn size(&self, py: Python<'_>) -> Result<BigUint> {
        self.on_vector(py, || Ok(self.inner.size()))
    }

    /// The size, or 2**65 for any size past 64 bits.
    #[getter]
    fn _bound(&self) -> u128 {
        self.plans.largest_word.map_or(1 << 65, |largest| u128::from(largest) + 1)
    }

    #[getter]
    fn _packed_bits(&self) -> u32 {
        self.inner.packed_bits()
    }

    #[getter]
    fn _fits_u64(&self) -> bool {
        self.plans.holds(Layout::Words, b'u', 8)
    }

    fn __str__(&self) -> String {
        self.inner.to_string()
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.inner == other.inner
    }

    fn __hash__(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.inner.hash(&mut hasher);
        hasher.finish()
    }
}
