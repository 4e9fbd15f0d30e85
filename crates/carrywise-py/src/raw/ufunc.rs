//! Making a ufunc.

use std::ffi::{CString, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::sync::OnceLock;

use numpy::npyffi::{PY_UFUNC_API, PyUFuncObject, npy_intp};
use numpy::prelude::*;
use pyo3::prelude::*;

use super::intercept::Guard;
use super::{Arguments, Strided, signals};

/// An inner loop, for at least one element. Its error becomes a `ValueError`.
pub type Body = Box<dyn Fn(Arguments<'_>) -> Result<(), String> + Send + Sync>;

struct Loop {
    inputs: usize,
    size: usize,
    body: Body,
}

unsafe extern "C" fn inner_loop(
    starts: *mut *mut c_char,
    len: *mut npy_intp,
    strides: *mut npy_intp,
    data: *mut c_void,
) {
    // SAFETY: `data` is a `Loop` of the ufunc's `Owner`. NumPy gives a length, and a start and a
    // stride for each input and the output.
    let (Loop { inputs, size, body }, len) = unsafe { (&*data.cast(), *len as usize) };
    let [x, y, out] = [0, inputs - 1, *inputs].map(|i| {
        let (start, stride) = unsafe { (*starts.add(i), *strides.add(i)) };
        Strided { start, stride, len, size: *size, call: PhantomData }
    });
    if len == 0 {
        return;
    }
    let result = catch_unwind(AssertUnwindSafe(|| body(Arguments { inputs: [x, y], out })));
    if let Err(error) = result.unwrap_or_else(|_| Err("the loop failed".into())) {
        signals::raise(error);
    }
}

/// All that a ufunc points to, which it keeps alive.
#[pyclass(frozen)]
pub(super) struct Owner {
    loops: Vec<Loop>,
    /// The addresses of the loops.
    data: Vec<usize>,
    functions: Vec<numpy::npyffi::PyUFuncGenericFunction>,
    types: Vec<c_char>,
    texts: [CString; 2],
    pub(super) guard: OnceLock<Guard>,
}

/// A ufunc with one output. Each loop has the dtypes of its arguments, all of one size.
pub fn ufunc<'py>(
    py: Python<'py>,
    texts: [CString; 2],
    identity: c_int,
    loops: Vec<(Vec<Bound<'py, numpy::PyArrayDescr>>, Body)>,
) -> PyResult<Bound<'py, PyAny>> {
    let (inputs, mut types) = (loops[0].0.len() - 1, Vec::new());
    let loops = Vec::from_iter(loops.into_iter().map(|(dtypes, body)| {
        let size = dtypes[0].itemsize();
        let fits = |dtype: &Bound<'_, _>| dtype.itemsize() == size && !dtype.has_object();
        assert!(matches!(inputs, 1 | 2) && dtypes.len() == inputs + 1 && dtypes.iter().all(fits));
        types.extend(dtypes.iter().map(|dtype| dtype.num() as c_char));
        Loop { inputs, size, body }
    }));
    let data = loops.iter().map(|each| ptr::from_ref(each).expose_provenance()).collect();
    let functions = vec![Some(inner_loop as _); loops.len()];
    let owner =
        Bound::new(py, Owner { loops, data, functions, types, texts, guard: OnceLock::new() })?;
    let Owner { loops, data, functions, types, texts: [name, doc], .. } = owner.get();
    // SAFETY: NumPy only reads the tables, whose lengths were checked. They never change or move,
    // and live as long as the ufunc, which releases its `obj` when it ends. That field is
    // documented to hold such an owner.
    unsafe {
        let made = PY_UFUNC_API.PyUFunc_FromFuncAndData(
            py,
            functions.as_ptr().cast_mut(),
            data.as_ptr().cast_mut().cast(),
            types.as_ptr().cast_mut(),
            loops.len() as c_int,
            inputs as c_int,
            1,
            identity,
            name.as_ptr(),
            doc.as_ptr(),
            0,
        );
        let ufunc = Bound::from_owned_ptr_or_err(py, made)?;
        (*made.cast::<PyUFuncObject>()).fields.obj = owner.clone().into_ptr();
        Ok(ufunc)
    }
}
