//! The numbers that can be transformed, each with its way to the loops.

use super::{integers, loops};
use crate::Result;
use crate::fourier::Norm;
use crate::fourier::element::sealed;
use crate::fourier::norm::Direction;

/// No other crate can name it.
pub trait Natural: sealed::Real {
    /// The transform in natural order, of signals with `size` entries that lie `stride` apart.
    fn walsh(
        data: &mut [Self],
        size: usize,
        stride: usize,
        norm: Norm,
        inverse: bool,
    ) -> Result<()>;
}

/// What a [`Walsh`](super::Walsh) plan transforms: `f32`, `f64`, `i32` or `i64`.
pub trait Real: Natural {}

/// `f32` or `f64`.
pub trait Float: Real + sealed::Float {}

macro_rules! numbers {
    ($($float:ty, $integer:ty);*) => {$(
        impl Natural for $float {
            fn walsh(data: &mut [Self], size: usize, stride: usize, norm: Norm, inverse: bool) -> Result<()> {
                loops::run(data, stride, size * stride)?;
                Direction { inverse, factor: norm.factor(inverse, size) as Self }.scale(data);
                Ok(())
            }
        }

        impl Natural for $integer {
            fn walsh(data: &mut [Self], size: usize, stride: usize, norm: Norm, inverse: bool) -> Result<()> {
                integers::walsh(data, size, stride, norm, inverse)
            }
        }

        impl Real for $float {}
        impl Float for $float {}
        impl Real for $integer {}
    )*};
}
numbers!(f32, i32; f64, i64);
