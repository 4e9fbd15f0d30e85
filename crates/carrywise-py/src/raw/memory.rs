//! An array's memory as a slice.

use std::cell::RefCell;
use std::ops::Range;
use std::{ptr, slice};

use numpy::PyUntypedArray;
use numpy::npyffi::{_PyArray_GET_ITEM_DATA, NPY_ARRAY_WRITEABLE};
use numpy::prelude::*;
use pyo3::prelude::*;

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
