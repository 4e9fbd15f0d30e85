//! The strided runs of elements that NumPy gives to a ufunc's inner loop.

use std::ffi::c_char;
use std::marker::PhantomData;
use std::ops::Range;
use std::ptr;

use bytemuck::Pod;

use super::overlap;

/// One argument of a ufunc's inner loop. NumPy vouches for `len` aligned elements of the loop's
/// type, `stride` bytes apart, which live during the call; those of the output may be written.
#[derive(Clone, Copy, PartialEq)]
pub struct Strided<'a> {
    pub(super) start: *mut c_char,
    pub stride: isize,
    pub(super) len: usize,
    pub(super) size: usize,
    pub(super) call: PhantomData<&'a ()>,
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
    pub(super) inputs: [Strided<'a>; 2],
    pub(super) out: Strided<'a>,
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

    /// Appends an input to `tile`, by one copy if it is contiguous.
    pub fn gather<T: Pod>(&self, input: usize, tile: &mut Vec<T>) {
        match self.inputs[input].contiguous() {
            // SAFETY: as in `read`; nothing is written while the arguments are borrowed.
            Some(elements) => tile.extend_from_slice(unsafe { &*elements }),
            None => tile.extend(self.read::<T>(input)),
        }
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
