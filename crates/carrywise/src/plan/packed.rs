//! Kernels for the packed layout, in words of `size` bytes, which must hold a packed vector.

use std::sync::Arc;

use super::Family;
use super::shape::Shape;
use super::words::{coded, sorting_digits, words};
use crate::kernel::formula::vectorised;
use crate::kernel::permute::place_values::PlaceValues;
use crate::kernel::permute::sorted::Sorted;
use crate::kernel::radix::scalar::OneByOne;
use crate::kernel::{Limit, Shared};
use crate::simd::lanes::by_size;

pub(crate) fn packed_limit(shape: &Shape, size: usize) -> Limit {
    let (bits, ones) = (shape.code_bits(), shape.digit_ones());
    let bias = ones * ((1 << bits) - u128::from(shape.base));
    Limit { size, largest: ones * ((1 << bits) - 1), coded: Some([ones << (bits - 1), bias]) }
}

pub(crate) fn packed(shape: &Shape, size: usize, family: Family) -> Shared {
    let limit = packed_limit(shape, size);
    if shape.is_twisted() || size == size_of::<u128>() {
        let [sort, unsort] = recoding(shape, size);
        return Arc::new(Sorted {
            sort,
            unsort,
            sorted: words(shape, size, family),
            limit: Some(limit),
        });
    }
    match sorting_digits(shape, Some(shape.code_bits()), size) {
        Some([sort, unsort]) => Arc::new(Sorted {
            sort,
            unsort,
            sorted: coded(&shape.unwired(), size, family),
            limit: None,
        }),
        None => coded(shape, size, family),
    }
}

/// The kernels that turn packed words into words, and back. The first does not check its digits.
pub(crate) fn recoding(shape: &Shape, size: usize) -> [Shared; 2] {
    let (base, code, length) = (u64::from(shape.base), 1 << shape.code_bits(), shape.length);
    let tops = [packed_limit(shape, size).largest, shape.largest().expect("a vector fits a word")];
    [(code, base, tops[0]), (base, code, tops[1])].map(|(from, to, top)| -> Shared {
        if size == size_of::<u128>() {
            let (from, to) = (u128::from(from), u128::from(to));
            let digit = move |x: u128, j: u32| x / from.pow(j) % from * to.pow(j);
            let function =
                move |_, x, _| (x <= top).then(|| (0..length).map(|j| digit(x, j)).sum());
            return Arc::new(OneByOne { function, slowness: length as usize });
        }
        let digits = if from == to { 1 } else { length };
        let places = Vec::from_iter((0..digits).map(|j| (from.pow(j), to.pow(j))));
        by_size!(size, T => vectorised(size, PlaceValues::<T>::new(&places, top as u64)))
    })
}
