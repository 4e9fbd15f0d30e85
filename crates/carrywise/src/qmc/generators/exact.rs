//! Any coordinate as exact fractions. The faster methods give the same floats as this one, but for
//! the rounding of [Halton's runs](super::halton).

use super::coordinate::{Coordinate, KRONECKER_BITS, Source};
use super::digits::Digits;
use super::nested::LANES;
use super::tent::fold;
use super::words::{Words, kronecker_bits};
use crate::fourier::Float;
use crate::qmc::fraction::{Divider, cut_to_single, rounds_down};
use crate::simd::level::dispatch;

enum Method<'a> {
    Words(Words<'a>),
    Digits(Box<Digits<'a>>),
    Lattice { step: u64, size: u128 },
    Kronecker([u64; 3]),
}

pub(in crate::qmc) struct Exact<'a> {
    coordinate: &'a Coordinate,
    method: Method<'a>,
}

impl<'a> Exact<'a> {
    /// For `count` indices from `start` on, at least one, and all inside the set.
    pub(in crate::qmc) fn new(coordinate: &'a Coordinate, start: u64, count: usize) -> Self {
        let (last, is_plain) = (start + (count as u64 - 1), coordinate.is_plain());
        let method = match *coordinate.source {
            Source::Lattice { step, size } if is_plain => Method::Lattice { step, size },
            Source::Kronecker { step } if is_plain => Method::Kronecker(step),
            _ if coordinate.base() == 2 => Method::Words(Words::new(coordinate, last)),
            _ => Method::Digits(Box::new(Digits::new(coordinate, last, count))),
        };
        Self { coordinate, method }
    }

    pub(in crate::qmc) fn numerators(&self, start: u64, out: &mut [u128]) {
        let indexed = out.iter_mut().enumerate().map(|(i, out)| (start + i as u64, out));
        match &self.method {
            Method::Digits(digits) => digits.numerators(start, out),
            Method::Words(words) => {
                for (i, out) in out.chunks_mut(LANES).enumerate() {
                    let narrow = &mut [0; LANES][..out.len()];
                    words.fill(start + (i * LANES) as u64, narrow);
                    out.iter_mut().zip(narrow).for_each(|(out, word)| *out = (*word).into());
                }
            }
            &Method::Lattice { step, size } => indexed.for_each(|(index, out)| {
                let product =
                    u128::from(self.coordinate.order.multiple(index, size)) * u128::from(step);
                *out = if size.is_power_of_two() { product & (size - 1) } else { product % size };
            }),
            &Method::Kronecker(step) => indexed.for_each(|(index, out)| {
                *out = kronecker_bits(index, step) >> (128 - KRONECKER_BITS)
            }),
        }
        if self.coordinate.is_folded {
            let denominator = self.coordinate.denominator();
            out.iter_mut().for_each(|numerator| *numerator = fold(*numerator, denominator));
        }
    }

    pub(super) fn floats<T: Float>(&self, start: u64, out: &mut [T]) {
        const STEP: usize = 4 * LANES;
        let divider = Divider::new(self.coordinate.denominator());
        let mut numerators = vec![0; out.len().min(STEP)];
        for (i, values) in out.chunks_mut(STEP).enumerate() {
            let numerators = &mut numerators[..values.len()];
            self.numerators(start + (i * STEP) as u64, numerators);
            if rounds_down::<T>() && self.coordinate.has_binary_cells() {
                numerators.iter_mut().for_each(|numerator| *numerator = cut_to_single(*numerator));
            }
            dispatch!(_simd => divider.apply_all(numerators, values));
        }
    }
}
