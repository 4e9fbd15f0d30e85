//! One side of a job on files.

use num_bigint::BigUint;

use crate::error::error;
use crate::text::Source;
use crate::{Error, Result};

/// A file of vectors, or one vector that meets each of the other side's.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input {
    /// The vectors of a file or stream.
    File(Source),
    /// One vector, by its value.
    Constant(BigUint),
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        Self::File(source)
    }
}

impl From<BigUint> for Input {
    fn from(value: BigUint) -> Self {
        Self::Constant(value)
    }
}

/// An operand that is ready to be read in some format.
pub(super) enum Side<F, C> {
    File(F),
    Constant(C),
}

impl Input {
    pub(super) fn open<F>(
        self,
        open: impl FnOnce(Source) -> Result<F>,
    ) -> Result<Side<F, BigUint>> {
        match self {
            Self::File(source) => open(source).map(Side::File),
            Self::Constant(value) => Ok(Side::Constant(value)),
        }
    }
}

impl<F, C> Side<F, C> {
    pub(super) fn file(&mut self) -> Option<&mut F> {
        match self {
            Self::File(file) => Some(file),
            Self::Constant(_) => None,
        }
    }

    /// Turns a constant into the elements that stand for it, over and over.
    pub(super) fn repeated<T: Copy>(
        self,
        elements: impl FnOnce(&C) -> Result<Vec<T>>,
    ) -> Result<Side<F, Cycle<T>>> {
        match self {
            Self::File(file) => Ok(Side::File(file)),
            Self::Constant(value) => Ok(Side::Constant(Cycle::new(elements(&value)?))),
        }
    }
}

/// An endless stream of the same elements.
pub(super) struct Cycle<T> {
    elements: Vec<T>,
    next: usize,
}

impl<T: Copy> Cycle<T> {
    fn new(mut elements: Vec<T>) -> Self {
        // Long enough to be copied at full speed.
        while elements.len() < 4096 {
            elements.extend_from_within(..);
        }
        Self { elements, next: 0 }
    }

    pub(super) fn fill(&mut self, mut out: &mut [T]) {
        while !out.is_empty() {
            let count = out.len().min(self.elements.len() - self.next);
            out[..count].copy_from_slice(&self.elements[self.next..][..count]);
            (out, self.next) = (&mut out[count..], (self.next + count) % self.elements.len());
        }
    }
}

pub(super) fn unequal(short: &str, long: &str, count: u64, unit: &str) -> Error {
    error!(
        Mismatch,
        "the operands differ in length: {short} ends after {count} {unit}, but {long} goes on"
    )
}

pub(super) fn no_file() -> Error {
    error!(Invalid, "both operands are constants, but one must be a file")
}
