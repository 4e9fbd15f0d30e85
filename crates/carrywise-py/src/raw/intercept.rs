//! Puts a Python function, the guard, in front of the plain call of a ufunc.
//!
//! The guard must see the objects that the caller gave: a pandas column with its gaps, or an `out`
//! before NumPy casts to it. NumPy has no hook for that. `np.ufunc` cannot be subclassed, and type
//! resolvers and loops see dtypes and memory only, after `__array_ufunc__` has been dispatched. So
//! the ufunc's `vectorcall` field is replaced, in those versions of NumPy whose layout is known.

use std::ffi::c_void;
use std::sync::OnceLock;
use std::{iter, mem, ptr};

use numpy::PyUntypedArray;
use numpy::npyffi::{NpyTypes, PyUFuncObject, get_type_object};
use numpy::prelude::*;
use pyo3::exceptions::PyTypeError;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyInt, PyString, PyTuple};

use super::callback::{call_with_keywords, or_sleep};
use super::ufunc::Owner;

type Object<'py> = Bound<'py, PyAny>;

/// The major versions of NumPy in which `PyUFuncObject` has `vectorcall` where we expect it.
const KNOWN_VERSIONS: [&str; 2] = ["1.", "2."];

type Vectorcall = unsafe extern "C-unwind" fn(
    *mut PyObject,
    *const *mut PyObject,
    usize,
    *mut PyObject,
) -> *mut PyObject;

/// How NumPy calls every ufunc, and the address of the type `np.ufunc`.
static NUMPY: OnceLock<(Vectorcall, usize)> = OnceLock::new();

/// The module, which is kept since a `__del__` at exit can import nothing.
pub(super) fn numpy(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("numpy").map(Bound::unbind))?.bind(py))
}

pub(super) struct Guard {
    function: Py<PyAny>,
    /// The bits that an `out` must hold.
    word_bits: usize,
}

/// Makes calls of a ufunc of ours go to `function(ufunc, *arguments, **keywords)`, unless they
/// have nothing to guard. False, with nothing changed, under a NumPy that is not known.
#[pyfunction]
pub fn guard_calls(ufunc: &Object<'_>, function: Py<PyAny>, word_bits: usize) -> PyResult<bool> {
    let numpy = numpy(ufunc.py())?;
    let (version, add): (String, _) =
        (numpy.getattr("__version__")?.extract()?, numpy.getattr("add")?);
    let is_known = KNOWN_VERSIONS.iter().any(|major| version.starts_with(major));
    if !is_known || !ufunc.get_type().is(add.get_type()) {
        return Ok(false);
    }
    let [ours, theirs] = [ufunc, &add].map(|each| each.as_ptr().cast::<PyUFuncObject>());
    // SAFETY: both are ufuncs of a known layout, and the GIL keeps other threads from calling ours.
    // `obj` is null or a live object. `vectorcall` is a `Vectorcall`, and that it is the same in
    // both confirms its place.
    unsafe {
        let (numpy_call, owner) = ((*ours).fields.vectorcall, (*ours).fields.obj);
        let owner = Bound::from_borrowed_ptr_or_opt(ufunc.py(), owner);
        let Some(owner) = owner.and_then(|owner| owner.cast_into::<Owner>().ok()) else {
            return Ok(false);
        };
        if numpy_call.is_null()
            || numpy_call != (*theirs).fields.vectorcall
            || owner.get().guard.set(Guard { function, word_bits }).is_err()
        {
            return Ok(false);
        }
        let numpy_call = mem::transmute::<*mut c_void, Vectorcall>(numpy_call);
        NUMPY.get_or_init(|| (numpy_call, add.get_type_ptr().addr()));
        (*ours).fields.vectorcall = guarded_call as *mut c_void;
    }
    Ok(true)
}

/// Calls a ufunc as NumPy would. The last of `arguments` are the values of the keywords `names`.
#[pyfunction]
pub fn call_unguarded<'py>(
    ufunc: &Object<'py>,
    arguments: Vec<Object<'py>>,
    names: &Bound<'py, PyTuple>,
) -> PyResult<Object<'py>> {
    let numpy = NUMPY.get().filter(|(_, kind)| *kind == ufunc.get_type_ptr().addr());
    let (Some((call, _)), Some(count)) = (numpy, arguments.len().checked_sub(names.len())) else {
        return Err(PyTypeError::new_err("this is no call of a guarded ufunc"));
    };
    let pointers = Vec::from_iter(arguments.iter().map(Bound::as_ptr));
    let names = if names.is_empty() { ptr::null_mut() } else { names.as_ptr() };
    // SAFETY: this is a ufunc, and there is a live argument for each position and each name.
    unsafe {
        let result = or_sleep(|| call(ufunc.as_ptr(), pointers.as_ptr(), count, names));
        Bound::from_owned_ptr_or_err(ufunc.py(), result)
    }
}

/// Whether a value can have no gap: an int, a NumPy integer, or an array of no subclass.
fn is_plain(value: &Object<'_>) -> bool {
    value.is_exact_instance_of::<PyUntypedArray>()
        || value.is_exact_instance_of::<PyInt>()
        // SAFETY: both are live, and the thread is attached.
        || unsafe {
            let integer = get_type_object(value.py(), NpyTypes::PyIntegerArrType_Type);
            ffi::PyObject_TypeCheck(value.as_ptr(), integer) != 0
        }
}

impl Guard {
    /// Whether a value is a plain array whose dtype holds every word.
    fn has_room(&self, out: &Object<'_>) -> bool {
        let dtype =
            out.cast::<PyUntypedArray>().ok().filter(|_| is_plain(out)).map(|out| out.dtype());
        dtype.is_some_and(|dtype| match dtype.kind() {
            b'u' => 8 * dtype.itemsize() >= self.word_bits,
            b'i' => 8 * dtype.itemsize() > self.word_bits,
            _ => false,
        })
    }
}

unsafe extern "C" fn guarded_call(
    ufunc: *mut PyObject,
    arguments: *const *mut PyObject,
    flagged_count: usize,
    names: *mut PyObject,
) -> *mut PyObject {
    // The top bit of the count is a flag of the protocol.
    let count = flagged_count & usize::MAX >> 1;
    // SAFETY: Python calls this with the thread attached, on a ufunc that `guard_calls` changed, so
    // its `obj` is an `Owner`. `names` is null or a tuple, and there is a live argument for each
    // position and each name.
    unsafe {
        let py = Python::assume_attached();
        let fields = &(*ufunc.cast::<PyUFuncObject>()).fields;
        let object = |pointer| Borrowed::from_ptr(py, pointer);
        let argument = |i| object(*arguments.add(i));
        let (inputs, owner) = (fields.nin as usize, object(fields.obj).cast_unchecked::<Owner>());
        let guard = owner.get().guard.get();
        let keywords =
            Borrowed::from_ptr_or_opt(py, names).map(|names| names.cast_unchecked::<PyTuple>());
        let keywords = || keywords.iter().flat_map(|names| names.iter());
        // Plain inputs, and at most an `out` with room, are the common call and need no guard.
        let all = count + keywords().count();
        let has_good_out = || {
            keywords().all(|name| name.cast::<PyString>().is_ok_and(|name| name == "out"))
                && guard.is_some_and(|guard| guard.has_room(&argument(inputs)))
        };
        if let Some((call, _)) = NUMPY.get()
            && count >= inputs
            && (0..inputs).all(|i| is_plain(&argument(i)))
            && (all == inputs || all == inputs + 1 && has_good_out())
        {
            return or_sleep(|| call(ufunc, arguments, flagged_count, names));
        }
        // PyO3 counts attachments itself, and must be told of this one.
        Python::attach_unchecked(|_| {
            let call = || {
                let named = keywords().zip((count..).map(argument)).into_py_dict(py)?;
                let given =
                    Vec::from_iter(iter::once(object(ufunc)).chain((0..count).map(argument)));
                let function = guard.map(|guard| &guard.function).into_pyobject(py)?;
                call_with_keywords(&function, &PyTuple::new(py, given)?, Some(&named))
            };
            call().map(Bound::into_ptr).unwrap_or_else(|error| {
                error.restore(py);
                ptr::null_mut()
            })
        })
    }
}
