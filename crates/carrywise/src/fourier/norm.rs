//! The factors of the two directions.

use super::element::sealed::Float;
use crate::Result;
use crate::simd::level::dispatch;

/// Which direction divides by the size n, under NumPy's names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Norm {
    /// The inverse transform divides by n.
    #[default]
    Backward,
    /// Both divide by √n.
    Ortho,
    /// The forward transform divides by n.
    Forward,
}

impl std::str::FromStr for Norm {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Self> {
        let names =
            [("backward", Self::Backward), ("ortho", Self::Ortho), ("forward", Self::Forward)];
        crate::error::named("norm", name, &names)
    }
}

impl Norm {
    pub(super) fn factor(self, inverse: bool, size: usize) -> f64 {
        match (self, inverse) {
            (Self::Ortho, _) => 1.0 / (size as f64).sqrt(),
            (Self::Backward, true) | (Self::Forward, false) => 1.0 / size as f64,
            _ => 1.0,
        }
    }
}

/// Which way a pass goes, and what it multiplies by.
#[derive(Clone, Copy)]
pub(super) struct Direction<T> {
    pub(super) inverse: bool,
    pub(super) factor: T,
}

impl<T: Float> Direction<T> {
    pub(super) fn scale(self, data: &mut [T]) {
        if self.factor != T::one() {
            dispatch!(_simd => for value in &mut *data {
                *value *= self.factor;
            });
        }
    }
}
