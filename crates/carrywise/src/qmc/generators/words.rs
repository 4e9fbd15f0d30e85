//! The exact values of a coordinate that is held in one word: a binary net, or a shifted lattice or
//! Kronecker sequence.

use super::Order;
use super::coordinate::{Coordinate, Source};
use super::matrices::image;
use super::nested::{LANES, scramble_mirrored};
use super::scramble::Step;
use crate::simd::level::dispatch;

/// The digits of words in turn.
fn interlace(words: impl ExactSizeIterator<Item = u64>) -> u64 {
    let count = words.len();
    let spread = |(first, word): (usize, u64)| {
        let places = (first..64).step_by(count).enumerate();
        places.fold(0, |mixed, (from, to)| mixed | (word << from & 1 << 63) >> to)
    };
    words.enumerate().map(spread).sum()
}

/// A binary coordinate, with as much of it as is linear made into one matrix and one digital shift.
pub(super) struct Affine<'a> {
    /// The columns that the bits of the index pick, with any Gray code folded in.
    pub(super) columns: Vec<u64>,
    pub(super) shift: u64,
    /// The steps that remain.
    pub(super) steps: &'a [Step],
}

impl<'a> Affine<'a> {
    /// For indices up to `last`, if the coordinate starts from a matrix.
    pub(super) fn new(coordinate: &'a Coordinate, last: u64) -> Option<Self> {
        let (width, steps) = (64 - last.leading_zeros() as usize, &coordinate.steps[..]);
        let mut affine = match &*coordinate.source {
            Source::Binary(columns) => {
                // Bit j of the index changes bits j and j − 1 of its Gray code.
                let bits = |j: usize| {
                    if coordinate.order == Order::Gray { 1 << j | 1 << j >> 1 } else { 1 << j }
                };
                Self {
                    columns: (0..width).map(|j| image(columns, bits(j))).collect(),
                    shift: 0,
                    steps,
                }
            }
            Source::Interlaced(parts) => {
                let whole = |part| Self::new(part, last).filter(|part| part.steps.is_empty());
                let parts: Vec<_> = parts.iter().take(64).map(whole).collect::<Option<_>>()?;
                let column = |j: usize| interlace(parts.iter().map(|part| part.columns[j]));
                let shift = interlace(parts.iter().map(|part| part.shift));
                Self { columns: (0..width).map(column).collect(), shift, steps }
            }
            _ => return None,
        };
        loop {
            affine.shift ^= match affine.steps.first() {
                Some(Step::Shift(offset)) if offset.is_digital() => offset.word,
                Some(Step::Linear { matrix, shift }) => {
                    for word in affine.columns.iter_mut().chain([&mut affine.shift]) {
                        *word = image(matrix, word.reverse_bits());
                    }
                    shift.word
                }
                _ => return Some(affine),
            };
            affine.steps = &affine.steps[1..];
        }
    }
}

/// ⌊`multiple`·`step`/`size`⌋ modulo 1, as its first 64 bits and the remainder that they leave.
#[inline]
pub(super) fn lattice_word(multiple: u64, step: u64, size: u128) -> [u64; 2] {
    if size.is_power_of_two() {
        return [multiple.wrapping_mul(step).unbounded_shl(64 - size.ilog2()), 0];
    }
    let scaled = (u128::from(multiple) * u128::from(step) % size) << 64;
    [(scaled / size) as u64, (scaled % size) as u64]
}

/// The first 128 bits of `index`·`step` modulo 1.
#[inline]
pub(super) fn kronecker_bits(index: u64, step: [u64; 3]) -> u128 {
    let [low, middle, high] = step.map(|word| u128::from(word) * u128::from(index));
    (middle + (low >> 64)).wrapping_add(high << 64)
}

enum Origin<'a> {
    Matrix(Affine<'a>),
    Interlaced(Vec<Words<'a>>),
    Lattice { step: u64, size: u128, order: Order },
    Kronecker([u64; 3]),
}

pub(super) struct Words<'a> {
    origin: Origin<'a>,
    steps: &'a [Step],
}

impl<'a> Words<'a> {
    /// For a coordinate of base 2, and indices up to `last`.
    pub(super) fn new(coordinate: &'a Coordinate, last: u64) -> Self {
        if let Some(affine) = Affine::new(coordinate, last) {
            return Self { steps: affine.steps, origin: Origin::Matrix(affine) };
        }
        let origin = match *coordinate.source {
            Source::Lattice { step, size } => {
                Origin::Lattice { step, size, order: coordinate.order }
            }
            Source::Kronecker { step } => Origin::Kronecker(step),
            Source::Interlaced(ref parts) => Origin::Interlaced(
                parts.iter().take(64).map(|part| Self::new(part, last)).collect(),
            ),
            _ => unreachable!("other coordinates of base 2 start from a matrix"),
        };
        Self { origin, steps: &coordinate.steps }
    }

    /// At most [`LANES`] numerators, from index `start` on.
    pub(super) fn fill(&self, start: u64, out: &mut [u64]) {
        let indexed = out.iter_mut().enumerate().map(|(i, out)| (start + i as u64, out));
        match &self.origin {
            Origin::Matrix(affine) => {
                let (mut before, mut word) = (0, affine.shift);
                for (index, out) in indexed {
                    word ^= image(&affine.columns, before ^ index);
                    (before, *out) = (index, word);
                }
            }
            &Origin::Lattice { step, size, order } => indexed.for_each(|(index, out)| {
                *out = lattice_word(order.multiple(index, size), step, size)[0]
            }),
            &Origin::Kronecker(step) => {
                indexed.for_each(|(index, out)| *out = (kronecker_bits(index, step) >> 64) as u64)
            }
            Origin::Interlaced(parts) => {
                out.fill(0);
                let own = &mut [0; LANES][..out.len()];
                for (first, part) in parts.iter().enumerate() {
                    part.fill(start, own);
                    dispatch!(_simd => for (from, to) in (first..64).step_by(parts.len()).enumerate() {
                        for (out, word) in out.iter_mut().zip(&*own) {
                            *out |= (word << from & 1 << 63) >> to;
                        }
                    });
                }
            }
        }
        self.steps.iter().for_each(|step| dispatch!(_simd => apply(step, out)));
    }
}

#[inline(always)]
fn apply(step: &Step, words: &mut [u64]) {
    match step {
        Step::Shift(offset) => words.iter_mut().for_each(|word| *word = offset.add_word(*word)),
        Step::Linear { matrix, shift } => words
            .iter_mut()
            .for_each(|word| *word = image(matrix, word.reverse_bits()) ^ shift.word),
        Step::Twist { unit, shift } => {
            let [unit, shift] = [unit.word, shift.word].map(u64::reverse_bits);
            for word in words {
                *word = word.reverse_bits().wrapping_mul(unit).wrapping_add(shift).reverse_bits();
            }
        }
        &Step::Nested { key } => {
            let mirrored = &mut [0; LANES][..words.len()];
            for (mirrored, word) in mirrored.iter_mut().zip(&*words) {
                *mirrored = word.reverse_bits();
            }
            let len = words.len();
            scramble_mirrored(mirrored, &[key; LANES][..len], words, &mut [0; LANES][..len]);
            for word in words {
                *word = word.reverse_bits();
            }
        }
    }
}
