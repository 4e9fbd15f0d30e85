//! NumPy's C interface, and with it all of the `unsafe` code: an array's memory, and ufuncs.
//!
//! Two things are taken on trust, as by every extension of NumPy: that Python code does not free
//! memory that is in use (`resize(refcheck=False)`), and that another thread does not write where
//! a call reads or writes. If one does, values are arbitrary; but all that gets these slices is
//! safe code, which checks every index that it derives from them.

#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::{ptr, slice};

use bytemuck::Pod;
use numpy::PyUntypedArray;
use numpy::npyffi::{
    _PyArray_GET_ITEM_DATA, NPY_ARRAY_WRITEABLE, NpyTypes, PY_UFUNC_API, PyUFuncObject,
    get_type_object, npy_intp,
};
use numpy::prelude::*;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

pub type Array<'py> = Bound<'py, PyUntypedArray>;

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

/// The addresses of an array that is contiguous and holds no objects.
pub fn span(array: &Array<'_>) -> Result<Range<usize>, &'static str> {
    if !array.is_contiguous() || array.dtype().has_object() {
        return Err("it is no contiguous array of numbers");
    }
    // SAFETY: the pointer is that of a live array, and the thread is attached.
    let start = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }.expose_provenance();
    Ok(start..start + array.len() * array.dtype().itemsize())
}

thread_local! {
    /// What this thread has lent, and whether for writing. Unlike a table for the whole process, it
    /// holds nothing of another thread's after a `fork`, and does not look at an array again.
    static LOANS: RefCell<Vec<(Range<usize>, bool)>> = const { RefCell::new(Vec::new()) };
}

fn lend<R>(
    array: &Array<'_>,
    writes: bool,
    work: impl FnOnce(*mut u8, usize) -> R,
) -> Result<R, &'static str> {
    struct Loan;
    impl Drop for Loan {
        fn drop(&mut self) {
            LOANS.with_borrow_mut(Vec::pop);
        }
    }
    let span = span(array)?;
    let clashes = |(lent, written): &(_, bool)| (writes || *written) && overlap(lent, &span);
    if LOANS.with_borrow(|loans| loans.iter().any(clashes)) {
        return Err("the output overlaps an operand");
    }
    LOANS.with_borrow_mut(|loans| loans.push((span.clone(), writes)));
    let _loan = Loan;
    let dangling = ptr::dangling_mut::<u128>().cast();
    let start =
        if span.is_empty() { dangling } else { ptr::with_exposed_provenance_mut(span.start) };
    Ok(work(start, span.len()))
}

pub fn read<R>(array: &Array<'_>, work: impl FnOnce(&[u8]) -> R) -> Result<R, &'static str> {
    // SAFETY: `array` keeps these bytes alive, and the loan keeps a `&mut` to them from being made.
    lend(array, false, |start, len| work(unsafe { slice::from_raw_parts(start, len) }))
}

pub fn write<R>(array: &Array<'_>, work: impl FnOnce(&mut [u8]) -> R) -> Result<R, &'static str> {
    // SAFETY: as in `span`.
    if unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).flags } & NPY_ARRAY_WRITEABLE == 0 {
        return Err("it is read-only");
    }
    // SAFETY: as in `read`; this loan keeps any other reference from being made.
    lend(array, true, |start, len| work(unsafe { slice::from_raw_parts_mut(start, len) }))
}

/// One argument of a ufunc's inner loop. NumPy vouches for `len` aligned elements of the loop's
/// type, `stride` bytes apart, which live during the call; those of the output may be written.
#[derive(Clone, Copy, PartialEq)]
pub struct Strided<'a> {
    start: *mut c_char,
    pub stride: isize,
    len: usize,
    size: usize,
    call: PhantomData<&'a ()>,
}

impl Strided<'_> {
    pub fn address(self) -> usize {
        self.start.addr()
    }

    pub fn part(self, range: Range<usize>) -> Self {
        assert!(range.start < range.end && range.end <= self.len);
        let start = self.start.wrapping_offset(range.start as isize * self.stride);
        Self { start, len: range.len(), ..self }
    }

    /// The addresses from its lowest byte to its highest.
    pub fn span(self) -> Range<usize> {
        let ends = [self.address(), self.part(self.len - 1..self.len).address()];
        ends[0].min(ends[1])..ends[0].max(ends[1]) + self.size
    }

    fn elements<T: Pod>(self) -> impl Iterator<Item = *mut T> {
        assert!(size_of::<T>() == self.size);
        (0..self.len as isize).map(move |i| self.start.wrapping_offset(i * self.stride).cast())
    }

    fn contiguous<T: Pod>(self) -> Option<*mut [T]> {
        let start = self.start.cast::<T>();
        (self.size == size_of::<T>() && self.stride == self.size as isize && start.is_aligned())
            .then(|| ptr::slice_from_raw_parts_mut(start, self.len))
    }
}

/// The arguments of one call of an inner loop. Each method reads or writes under a borrow of the
/// whole, so no two of them alias.
pub struct Arguments<'a> {
    inputs: [Strided<'a>; 2],
    out: Strided<'a>,
}

impl<'a> Arguments<'a> {
    /// The inputs and the output. A single input stands twice.
    pub fn places(&self) -> ([Strided<'a>; 2], Strided<'a>) {
        (self.inputs, self.out)
    }

    pub fn len(&self) -> usize {
        self.out.len
    }

    pub fn part(&mut self, range: Range<usize>) -> Arguments<'_> {
        let inputs = self.inputs.map(|input| input.part(range.clone()));
        Arguments { inputs, out: self.out.part(range) }
    }

    pub fn read<T: Pod>(&self, input: usize) -> impl Iterator<Item = T> {
        // SAFETY: NumPy vouches for each element, and any bits are a `T`.
        self.inputs[input].elements::<T>().map(|element| unsafe { element.read_unaligned() })
    }

    pub fn write<T: Pod>(&mut self, values: &[T]) {
        let pairs = self.out.elements::<T>().zip(values);
        // SAFETY: as in `read`; `values` cannot be of the arguments, which are borrowed mutably.
        pairs.for_each(|(element, &value)| unsafe { element.write_unaligned(value) });
    }

    /// Those arguments that are contiguous, but no input that overlaps the output.
    pub fn slices<T: Pod>(&mut self) -> ([Option<&[T]>; 2], Option<&mut [T]>) {
        let apart = |input: &Strided<'_>| !overlap(&input.span(), &self.out.span());
        // SAFETY: NumPy vouches for the elements, and the one mutable slice overlaps no other.
        unsafe {
            let inputs = self.inputs.map(|input| Some(&*Some(input).filter(apart)?.contiguous()?));
            (inputs, self.out.contiguous().map(|out| &mut *out))
        }
    }
}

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
