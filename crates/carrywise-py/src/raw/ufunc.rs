//! Making a ufunc.

use std::cell::Cell;
use std::ffi::{CString, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::sync::OnceLock;

use numpy::PyUntypedArray;
use numpy::npyffi::{NpyTypes, PY_UFUNC_API, PyUFuncObject, get_type_object, npy_intp};
use numpy::prelude::*;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::{Arguments, Strided};

/// An inner loop. Its error becomes a `ValueError`.
pub type Body = Box<dyn Fn(Arguments<'_>) -> Result<(), String> + Send + Sync>;

struct Loop {
    inputs: usize,
    size: usize,
    body: Body,
}

/// Elements between two looks for Ctrl-C, each of which may wait for the GIL.
const BETWEEN_SIGNALS: usize = 1 << 25;

thread_local! {
    /// Elements until the next look. NumPy calls a loop on after an error, so one sets this to 0.
    static CREDIT: Cell<usize> = const { Cell::new(BETWEEN_SIGNALS) };
}

/// Raises `error`, or else looks for signals, unless an exception is set. True if none is then.
#[cold]
fn report(error: Option<String>) -> bool {
    let message = error.map(|error| CString::new(error).unwrap_or_default());
    // SAFETY: the GIL is held between the two calls. PyO3 is bypassed, since it would take the
    // thread for attached where a method of ours called NumPy, which then released the GIL.
    let is_clear = unsafe {
        let state = ffi::PyGILState_Ensure();
        match (ffi::PyErr_Occurred().is_null(), message) {
            (true, Some(message)) => ffi::PyErr_SetString(ffi::PyExc_ValueError, message.as_ptr()),
            (true, None) => _ = ffi::PyErr_CheckSignals(),
            (false, _) => {}
        }
        let is_clear = ffi::PyErr_Occurred().is_null();
        ffi::PyGILState_Release(state);
        is_clear
    };
    CREDIT.set(if is_clear { BETWEEN_SIGNALS } else { 0 });
    is_clear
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
    let (mut arguments, mut done) = (Arguments { inputs: [x, y], out }, 0);
    while done < len && (CREDIT.get() > 0 || report(None)) {
        let count = (len - done).min(BETWEEN_SIGNALS);
        CREDIT.set(CREDIT.get().saturating_sub(count));
        let part = arguments.part(done..done + count);
        let result = catch_unwind(AssertUnwindSafe(|| body(part)));
        if let Err(error) = result.unwrap_or_else(|_| Err("the loop failed".into())) {
            report(Some(error));
        }
        done += count;
    }
}

/// All that a ufunc points to, which it keeps alive.
#[pyclass(frozen)]
struct Owner {
    loops: Vec<Loop>,
    /// The addresses of the loops.
    data: Vec<usize>,
    functions: Vec<numpy::npyffi::PyUFuncGenericFunction>,
    types: Vec<c_char>,
    texts: [CString; 2],
    guard: Option<Py<PyAny>>,
}

type Call = unsafe extern "C" fn(
    *mut PyObject,
    *const *mut PyObject,
    usize,
    *mut PyObject,
) -> *mut PyObject;

/// How NumPy calls every ufunc.
static NUMPY_CALL: OnceLock<Call> = OnceLock::new();

/// Lets the guard check and replace the arguments, of which a loop sees neither type nor dtype.
unsafe extern "C" fn guarded_call(
    ufunc: *mut PyObject,
    arguments: *const *mut PyObject,
    flagged_count: usize,
    names: *mut PyObject,
) -> *mut PyObject {
    // SAFETY: this is the vectorcall of a ufunc from `ufunc`, so its `obj` is an `Owner`, and the
    // thread is attached. `names` is null or a tuple, and there is a live argument for each
    // position and each name. NumPy gets as many, kept alive by `checked`.
    Python::attach(|py| unsafe {
        let (count, fields) =
            (flagged_count & usize::MAX >> 1, &(*ufunc.cast::<PyUFuncObject>()).fields);
        let is_simple = |i| {
            let argument = Borrowed::from_ptr(py, *arguments.add(i));
            let exact = (*argument.as_ptr()).ob_type == get_type_object(py, NpyTypes::PyArray_Type);
            exact || !argument.is_instance_of::<PyUntypedArray>()
        };
        // Without an output or a subclass there is nothing to guard.
        if let Some(call) = NUMPY_CALL.get()
            && names.is_null()
            && count == fields.nin as usize
            && (0..count).all(is_simple)
        {
            return call(ufunc, arguments, flagged_count, names);
        }
        let call = || -> PyResult<_> {
            let owner = Bound::from_borrowed_ptr(py, fields.obj);
            let keywords = Bound::from_borrowed_ptr_or_opt(py, names);
            let all = count + keywords.as_ref().map_or(Ok(0), |names| names.len())?;
            let given = (0..all).map(|i| Bound::from_borrowed_ptr(py, *arguments.add(i)));
            let guard = owner.cast::<Owner>()?.get().guard.as_ref().map(|guard| guard.bind(py));
            let given = (PyTuple::new(py, given)?, keywords);
            let checked: Vec<Bound<'_, PyAny>> =
                guard.into_pyobject(py)?.call1(given)?.extract()?;
            let pointers: Vec<_> = checked.iter().map(Bound::as_ptr).collect();
            match NUMPY_CALL.get() {
                Some(call) if pointers.len() == all => {
                    Ok(call(ufunc, pointers.as_ptr(), count, names))
                }
                _ => Err(pyo3::exceptions::PySystemError::new_err("the guard lost an argument")),
            }
        };
        call().unwrap_or_else(|error| {
            error.restore(py);
            ptr::null_mut()
        })
    })
}

/// A ufunc with one output. Each loop has the dtypes of its arguments, all of one size. `guard`
/// gets the arguments and the keywords of a call, and returns the arguments to use.
pub fn ufunc<'py>(
    py: Python<'py>,
    texts: [CString; 2],
    identity: c_int,
    loops: Vec<(Vec<Bound<'py, numpy::PyArrayDescr>>, Body)>,
    guard: Option<Py<PyAny>>,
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
    let owner = Bound::new(py, Owner { loops, data, functions, types, texts, guard })?;
    let Owner { loops, data, functions, types, texts: [name, doc], guard } = owner.get();
    // SAFETY: NumPy only reads the tables, whose lengths were checked. They never change or move,
    // and live as long as the ufunc, which releases its `obj` when it ends. `vectorcall` is a
    // `Call` in every version of NumPy that has the field, and nothing else has seen the ufunc yet.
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
        let fields = &mut (*made.cast::<PyUFuncObject>()).fields;
        fields.obj = owner.clone().into_ptr();
        if guard.is_some() && !fields.vectorcall.is_null() {
            NUMPY_CALL.get_or_init(|| std::mem::transmute::<*mut c_void, Call>(fields.vectorcall));
            fields.vectorcall = guarded_call as *mut c_void;
        }
        Ok(ufunc)
    }
}
