//! Builds the kernels that move digits.

use std::sync::Arc;

use super::constants::{bit_sources, digit_sources, largest_word, packed_limit};
use super::recipe::Move;
use super::shape::Shape;
use crate::kernel::SharedMap;
use crate::kernel::formula::vectorised_map;
use crate::kernel::permute::place_values::{PlaceValues, WideRecoding};
use crate::kernel::permute::reversal::Reversal;
use crate::kernel::permute::shuffles::Shuffles;
use crate::kernel::permute::swaps::Swaps;
use crate::simd::lanes::by_size;

impl Move {
    /// The kernels that move the digits of elements of `size` bytes, and that move them back.
    pub(crate) fn build(self, shape: &Shape, size: usize) -> [SharedMap; 2] {
        match self {
            Self::Swaps => {
                bit_sources(shape).map(|bits| vectorised_map(size, Swaps::new(&bits, size)))
            }
            Self::Shuffles => {
                bit_sources(shape).map(|bits| vectorised_map(size, Shuffles::new(&bits, size)))
            }
            Self::PlaceValues => {
                // A permutation's targets are the sources of its inverse.
                let [sorting, unsorting] = digit_sources(shape);
                [unsorting, sorting].map(|targets| moving_places(shape, &targets, size))
            }
            Self::Reversal => [(); 2]
                .map(|()| Arc::new(Reversal { size, row: size * shape.length as usize }) as _),
            Self::Unpacking => recoding(shape, size),
        }
    }
}

/// Takes digit j of a word to position `targets[j]`. Neighbours that stay so move together.
fn moving_places(shape: &Shape, targets: &[u32], size: usize) -> SharedMap {
    let starts = (0..targets.len()).filter(|&i| i == 0 || targets[i] != targets[i - 1] + 1);
    let place = |position: u32| u64::from(shape.base).pow(position);
    let places = Vec::from_iter(starts.map(|i| (place(i as u32), place(targets[i]))));
    by_size!(size, T => vectorised_map(size, PlaceValues::<T>::new(&places, largest_word(shape))))
}

/// The kernels that turn packed words into words, and back. The first does not check its digits.
fn recoding(shape: &Shape, size: usize) -> [SharedMap; 2] {
    let (base, code, length) = (u64::from(shape.base), 1 << shape.code_bits(), shape.length);
    let tops = [packed_limit(shape, size).largest, shape.largest().expect("a vector fits a word")];
    [(code, base, tops[0]), (base, code, tops[1])].map(|(from, to, top)| -> SharedMap {
        if size == size_of::<u128>() {
            let (from, to) = (from.into(), to.into());
            return Arc::new(WideRecoding { from, to, length, largest: top });
        }
        let digits = if from == to { 1 } else { length };
        let places = Vec::from_iter((0..digits).map(|j| (from.pow(j), to.pow(j))));
        by_size!(size, T => vectorised_map(size, PlaceValues::<T>::new(&places, top as u64)))
    })
}
