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
    let place = |position: u32| shape.bases.at(0).pow(position);
    let places = Vec::from_iter(starts.map(|i| (place(i as u32), place(targets[i]))));
    by_size!(size, T => vectorised_map(size, PlaceValues::<T>::new(&places, largest_word(shape))))
}

/// The kernels that turn packed words into words, and back. The first does not check its digits.
fn recoding(shape: &Shape, size: usize) -> [SharedMap; 2] {
    let mut place = 1u128;
    let places = Vec::from_iter(shape.bases.codes().map(|(base, start, _)| {
        let next = place.wrapping_mul(base.into());
        [1 << start, std::mem::replace(&mut place, next)]
    }));
    let tops = [packed_limit(shape, size).largest, shape.largest().expect("a vector fits a word")];
    [(0, 1), (1, 0)].map(|(from, to)| -> SharedMap {
        let (places, largest) = (places.iter().map(|pair| (pair[from], pair[to])), tops[from]);
        if size == size_of::<u128>() {
            return Arc::new(WideRecoding { places: places.collect(), largest });
        }
        let mut places = Vec::from_iter(places.map(|(old, new)| (old as u64, new as u64)));
        // A digit that moves by the same factor as the one below it goes with that one.
        places.dedup_by(|above, below| above.0 / below.0 == above.1 / below.1);
        by_size!(size, T => vectorised_map(size, PlaceValues::<T>::new(&places, largest as u64)))
    })
}
