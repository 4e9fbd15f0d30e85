//! Whole rows of a net in base 2, at the speed of filling memory.
//!
//! The plain loop multiplies each matrix by the bits of each index. But the map is linear, so the
//! next block of rows is this one XOR a step, and the step depends only on how far the carry in the
//! block's number ran.

use super::coordinate::{Coordinate, Source};
use super::matrices::image;
use super::shift::add_mirrored;
use crate::fourier::Float;
use crate::kernel::level::dispatch;

pub(super) struct BinaryRows<'a> {
    coordinates: Vec<(&'a Coordinate, &'a [u64])>,
    /// A block has 2^bits rows.
    bits: u32,
    /// The one shift's block ends, where it has carries toward the finer digits.
    ends: Option<u64>,
    /// For each length of the carry, the step of a whole block. Mirrored if there are `ends`.
    steps: Vec<u64>,
    /// The block from index 0, with the shift if that is digital. Mirrored likewise.
    first: Vec<u64>,
    /// What is added to a whole block, by the shift unless that is digital.
    offsets: Vec<u64>,
}

impl<'a> BinaryRows<'a> {
    /// For indices up to `last`, if all coordinates are binary and have the same one shift or none.
    pub(super) fn new(coordinates: &'a [Coordinate], last: u64) -> Option<Self> {
        let ends = |coordinate: &Coordinate| coordinate.offsets.first().map(|offset| offset.ends);
        let first = ends(&coordinates[0]);
        let coordinates = coordinates.iter().map(|coordinate| match &*coordinate.source {
            Source::Binary(columns)
                if coordinate.offsets.len() <= 1 && ends(coordinate) == first =>
            {
                Some((coordinate, &columns[..]))
            }
            _ => None,
        });
        let coordinates: Vec<_> = coordinates.collect::<Option<_>>()?;
        let bits = (256 / coordinates.len()).max(1).ilog2();
        let ends = first.flatten().filter(|&ends| ends != u64::MAX);
        let mut rows = Self {
            coordinates,
            bits,
            ends,
            steps: Vec::new(),
            first: Vec::new(),
            offsets: Vec::new(),
        };
        rows.offsets = rows.block(|coordinate, _, _| {
            coordinate
                .offsets
                .iter()
                .filter(|offset| !offset.is_digital())
                .map(|offset| offset.word)
                .sum()
        });
        rows.first = rows.block(|coordinate, columns, row| {
            let digital = coordinate.offsets.iter().filter(|offset| offset.is_digital());
            digital.fold(image(columns, coordinate.ordered(row)), |word, offset| word ^ offset.word)
        });
        for length in 1..=64 - (last >> bits).leading_zeros() {
            let changed = u64::MAX >> (64 - length) << bits;
            rows.steps.extend(
                rows.block(|coordinate, columns, _| image(columns, coordinate.ordered(changed))),
            );
        }
        Some(rows)
    }

    fn block(&self, word: impl Fn(&Coordinate, &[u64], u64) -> u64) -> Vec<u64> {
        let rows = (0..1 << self.bits)
            .flat_map(|row| self.coordinates.iter().map(move |entry| (entry, row)));
        let words = rows.map(|((coordinate, columns), row)| word(coordinate, columns, row));
        words.map(|word| if self.ends.is_some() { word.reverse_bits() } else { word }).collect()
    }

    pub(super) fn fill<T: Float>(&self, start: u64, out: &mut [T]) {
        let number = start >> self.bits;
        let (mut words, dimension) = (self.first.clone(), self.coordinates.len());
        for (j, (coordinate, columns)) in self.coordinates.iter().enumerate() {
            let jump = image(columns, coordinate.ordered(number << self.bits));
            let jump = if self.ends.is_some() { jump.reverse_bits() } else { jump };
            words[j..].iter_mut().step_by(dimension).for_each(|word| *word ^= jump);
        }
        let skip = (start % (1 << self.bits)) as usize * dimension;
        match self.ends {
            Some(ends) => {
                dispatch!(_simd => self.sweep::<T, true>(&mut words, number, skip, ends, out))
            }
            None => dispatch!(_simd => self.sweep::<T, false>(&mut words, number, skip, 0, out)),
        }
    }

    #[inline(always)]
    fn sweep<T: Float, const MIRRORED: bool>(
        &self,
        words: &mut [u64],
        mut number: u64,
        mut skip: usize,
        ends: u64,
        mut out: &mut [T],
    ) {
        let len = words.len();
        while let Some(block) =
            out.split_off_mut(..out.len().min(len - skip)).filter(|block| !block.is_empty())
        {
            // Past the last block any step will do.
            let step =
                self.steps.chunks(len).nth(number.trailing_ones() as usize).unwrap_or(&self.first);
            words.iter_mut().zip(&step[..skip]).for_each(|(word, step)| *word ^= step);
            let inputs = self.offsets[skip..].iter().zip(&step[skip..]);
            for ((value, next), (&offset, step)) in
                block.iter_mut().zip(&mut words[skip..]).zip(inputs)
            {
                let word = std::mem::replace(next, *next ^ step);
                let word = if MIRRORED {
                    add_mirrored(word, offset, ends)
                } else {
                    word.wrapping_add(offset)
                };
                *value = T::fraction(word as f64 * (1.0 / (1u128 << 64) as f64));
            }
            (number, skip) = (number.wrapping_add(1), 0);
        }
    }
}
