//! An array's memory as a slice.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::Range;
use std::ptr;

use numpy::PyUntypedArray;
use numpy::npyffi::{_PyArray_GET_ITEM_DATA, NPY_ARRAY_WRITEABLE, NPY_ORDER, PY_ARRAY_API};
use numpy::prelude::*;
use pyo3::prelude::*;

pub type Array<'py> = Bound<'py, PyUntypedArray>;

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

/// A new array with the shape, dtype and order of `model`. Unlike `np.empty_like`, this runs no
/// Python code.
pub fn empty_like<'py>(model: &Array<'py>) -> PyResult<Array<'py>> {
    let (py, order) = (model.py(), NPY_ORDER::NPY_KEEPORDER);
    // SAFETY: the model is a live array, a null dtype means the model's, and the result is a new
    // reference to an array, or null.
    unsafe {
        let made =
            PY_ARRAY_API.PyArray_NewLikeArray(py, model.as_array_ptr(), order, ptr::null_mut(), 0);
        Ok(Bound::from_owned_ptr_or_err(py, made)?.cast_into_unchecked())
    }
}

fn address(array: &Array<'_>) -> usize {
    // SAFETY: the pointer is that of a live array, and the thread is attached.
    unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }.expose_provenance()
}

pub fn is_writable(array: &Array<'_>) -> bool {
    // SAFETY: as in `address`.
    let flags = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).flags };
    flags & NPY_ARRAY_WRITEABLE != 0
}

fn check_writable(array: &Array<'_>) -> Result<(), &'static str> {
    if is_writable(array) { Ok(()) } else { Err("it is read-only") }
}

/// The addresses of an array that is contiguous and holds no objects.
pub fn span(array: &Array<'_>) -> Result<Range<usize>, &'static str> {
    let dtype = array.dtype();
    if !array.is_contiguous() || dtype.has_object() {
        return Err("it is no contiguous array of numbers");
    }
    let start = address(array);
    Ok(start..start + array.len() * dtype.itemsize())
}

/// The addresses from the lowest byte to the highest of an array with any strides, if not empty.
pub fn extent(array: &Array<'_>) -> Range<usize> {
    let (mut start, mut last) = (address(array), address(array));
    for (&len, &stride) in array.shape().iter().zip(array.strides()) {
        let end = if stride < 0 { &mut start } else { &mut last };
        *end = end.wrapping_add_signed(stride.wrapping_mul(len as isize - 1));
    }
    start..last.wrapping_add(array.dtype().itemsize())
}

thread_local! {
    /// The addresses that this thread holds as slices, and whether for writing. A table for the
    /// whole process would keep the loans of other threads after a `fork`.
    static LOANS: RefCell<Vec<(Range<usize>, bool)>> = const { RefCell::new(Vec::new()) };
}

/// Runs `work`, unless a slice of these addresses would alias one that this thread holds.
fn lend<R>(span: &Range<usize>, writes: bool, work: impl FnOnce() -> R) -> Result<R, &'static str> {
    struct Loan;
    impl Drop for Loan {
        fn drop(&mut self) {
            LOANS.with_borrow_mut(Vec::pop);
        }
    }
    let clashes = |(lent, written): &(_, bool)| (writes || *written) && overlap(lent, span);
    if LOANS.with_borrow(|loans| loans.iter().any(clashes)) {
        return Err("the output overlaps an operand");
    }
    LOANS.with_borrow_mut(|loans| loans.push((span.clone(), writes)));
    let _loan = Loan;
    Ok(work())
}

fn bytes(span: &Range<usize>) -> *mut [u8] {
    let dangling = ptr::dangling_mut::<u128>().cast();
    let start =
        if span.is_empty() { dangling } else { ptr::with_exposed_provenance_mut(span.start) };
    ptr::slice_from_raw_parts_mut(start, span.len())
}

pub fn read<R>(array: &Array<'_>, work: impl FnOnce(&[u8]) -> R) -> Result<R, &'static str> {
    let span = span(array)?;
    // SAFETY: `array` keeps these bytes alive, and the loan keeps a `&mut` to them from being made.
    lend(&span, false, || work(unsafe { &*bytes(&span) }))
}

pub fn write<R>(array: &Array<'_>, work: impl FnOnce(&mut [u8]) -> R) -> Result<R, &'static str> {
    check_writable(array)?;
    let span = span(array)?;
    // SAFETY: as in `read`; this loan keeps any other reference from being made.
    lend(&span, true, || work(unsafe { &mut *bytes(&span) }))
}

/// The memory of two inputs and an output that may overlap. Reading borrows the whole, and writing
/// borrows it mutably, so no slice aliases the one that is written.
pub struct Overlapping<'a> {
    inputs: [Range<usize>; 2],
    out: Range<usize>,
    arrays: PhantomData<&'a ()>,
}

impl Overlapping<'_> {
    /// Empty for an input that was not given.
    pub fn input(&self, index: usize) -> &[u8] {
        // SAFETY: the arrays outlive this, and the loan in `share` excludes all other slices.
        unsafe { &*bytes(&self.inputs[index]) }
    }

    pub fn out(&mut self) -> &mut [u8] {
        // SAFETY: as in `input`, and the output is writable.
        unsafe { &mut *bytes(&self.out) }
    }
}

pub fn share<R>(
    inputs: [Option<&Array<'_>>; 2],
    out: &Array<'_>,
    work: impl FnOnce(&mut Overlapping<'_>) -> R,
) -> Result<R, &'static str> {
    check_writable(out)?;
    let [x, y] = inputs.map(|input| input.map_or(Ok(0..0), span));
    let mut memory = Overlapping { inputs: [x?, y?], out: span(out)?, arrays: PhantomData };
    let given = memory.inputs.iter().filter(|span| !span.is_empty());
    let all = given
        .fold(memory.out.clone(), |all, span| all.start.min(span.start)..all.end.max(span.end));
    lend(&all, true, || work(&mut memory))
}
