//! Settings that are given once, or for each coordinate.

use crate::Result;
use crate::error::{collect, error};

/// One item for each coordinate, given once or that often.
pub(super) fn for_each_coordinate<T: Clone>(
    given: &[T],
    dimension: usize,
    what: &str,
) -> Result<Vec<T>> {
    match given {
        [one] => collect(std::iter::repeat_n(one.clone(), dimension)),
        _ if given.len() == dimension => collect(given.iter().cloned()),
        _ => Err(error!(
            Mismatch,
            "there are {} {what} for points of dimension {dimension}: give one, or one for each coordinate",
            given.len()
        )),
    }
}

/// A weight for each coordinate.
pub(super) fn weights(given: &[f64], dimension: usize) -> Result<Vec<f64>> {
    if let Some(i) = given.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) {
        let weight = given[i];
        return Err(error!(OutOfRange, "weight {weight:?} at index {i} is negative or not finite"));
    }
    for_each_coordinate(given, dimension, "weights")
}
