//! Whole rows of a net in base 2, at the speed of filling memory.
//!
//! The plain loop multiplies each matrix by the bits of each index. But the map is linear, so the
//! next block of rows is this one XOR a step, and the step depends only on how far the carry in the
//! block's number ran.

use super::coordinate::Coordinate;
use super::matrices::image;
use super::nested::scramble_mirrored;
use super::scramble::Step;
use super::shift::add_mirrored;
use super::tent::fold_word;
use super::words::Affine;
use crate::fourier::Float;
use crate::qmc::fraction::binary_fraction;
use crate::simd::level::dispatch;
use crate::simd::scratch::with_scratch;

/// What is left to do after the linear map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Finish {
    Nothing,
    /// A shift modulo 1.
    Mod1,
    /// Either of those, and then the tent map.
    Tent,
    Carry,
    /// A shift with these ends of blocks.
    Blocks(u64),
    Twist,
    Nested,
}

impl Finish {
    /// The finish of these steps, with its addend or key, and its factor.
    fn of(steps: &[Step]) -> Option<(Self, [u64; 2])> {
        Some(match steps {
            [] => (Self::Nothing, [0, 0]),
            [Step::Shift(offset)] => match offset.ends {
                None => (Self::Mod1, [offset.word, 0]),
                Some(0) => (Self::Carry, [offset.word.reverse_bits(), 0]),
                Some(ends) => (Self::Blocks(ends), [offset.word.reverse_bits(), 0]),
            },
            [Step::Twist { unit, shift }] => {
                (Self::Twist, [shift.word, unit.word].map(u64::reverse_bits))
            }
            &[Step::Nested { key }] => (Self::Nested, [key, 0]),
            _ => return None,
        })
    }

    /// If the coordinate can be part of such rows.
    pub(super) fn for_coordinate(coordinate: &Coordinate) -> Option<Self> {
        match Self::of(Affine::new(coordinate, 0)?.steps)?.0 {
            Self::Nothing | Self::Mod1 if coordinate.is_folded => Some(Self::Tent),
            finish => (!coordinate.is_folded).then_some(finish),
        }
    }

    /// Whether it works on words whose bits are reversed, so that digit 0 is bit 0 and carries run as the
    /// processor's do.
    fn is_mirrored(self) -> bool {
        !matches!(self, Self::Nothing | Self::Mod1 | Self::Tent)
    }
}

pub(super) struct BinaryRows {
    /// The last index that the tables reach.
    pub(super) last: u64,
    /// The columns and the digital shift of each coordinate.
    maps: Vec<(Vec<u64>, u64)>,
    finish: Finish,
    /// A block has 2^bits rows.
    bits: u32,
    /// For each length of the carry, the step of a whole block.
    steps: Vec<u64>,
    /// The block from index 0, without the digital shift.
    first: Vec<u64>,
    /// The addends and the factors of a whole block.
    operands: [Vec<u64>; 2],
}

impl BinaryRows {
    /// A bound on the memory for `width` coordinates: for each bit of the index a column and a step,
    /// in a list that doubles as it grows, and 32 words besides.
    pub(super) fn bytes(width: usize, last: u64) -> usize {
        width * 8 * (3 * (64 - last.leading_zeros() as usize) + 32)
    }

    /// For indices up to `last`, and coordinates that all have this finish.
    pub(super) fn new(coordinates: &[Coordinate], finish: Finish, last: u64) -> Self {
        let mut maps: Vec<_> =
            coordinates.iter().filter_map(|one| Affine::new(one, last)).collect();
        for map in maps.iter_mut().filter(|_| finish.is_mirrored()) {
            map.columns
                .iter_mut()
                .chain([&mut map.shift])
                .for_each(|word| *word = word.reverse_bits());
        }
        let bits = (256 / maps.len()).max(1).ilog2();
        let images = |index: u64| maps.iter().map(move |map| image(&map.columns, index));
        let step = |length: u32| {
            Vec::from_iter(images(u64::MAX >> (64 - length) << bits)).repeat(1 << bits)
        };
        let operands = [0, 1].map(|side| {
            let operands = maps.iter().filter_map(|map| Finish::of(map.steps));
            Vec::from_iter(operands.map(|finish| finish.1[side])).repeat(1 << bits)
        });
        let steps = (1..=64 - (last >> bits).leading_zeros()).flat_map(step).collect();
        Self {
            last,
            finish,
            bits,
            steps,
            first: (0..1 << bits).flat_map(images).collect(),
            operands,
            maps: maps.into_iter().map(|map| (map.columns, map.shift)).collect(),
        }
    }

    pub(super) fn fill<T: Float>(&self, start: u64, out: &mut [T]) {
        let (number, dimension) = (start >> self.bits, self.maps.len());
        let skip = (start % (1 << self.bits)) as usize * dimension;
        // The loop stores every word again, which is slow unless the words are aligned, as scratch is.
        with_scratch(size_of_val(&self.first[..]), |[bytes]| {
            let words: &mut [u64] = bytemuck::cast_slice_mut(bytes);
            words.copy_from_slice(&self.first);
            for (j, (columns, shift)) in self.maps.iter().enumerate() {
                let jump = image(columns, number << self.bits) ^ shift;
                words[j..].iter_mut().step_by(dimension).for_each(|word| *word ^= jump);
            }
            dispatch!(_simd => self.sweep(words, number, skip, out));
        });
    }

    #[inline(always)]
    fn sweep<T: Float>(
        &self,
        words: &mut [u64],
        mut number: u64,
        mut skip: usize,
        mut out: &mut [T],
    ) {
        let len = words.len();
        // Two short loops run faster than one loop that waits for its 64-bit multiplications.
        let is_staged = matches!(self.finish, Finish::Twist | Finish::Nested);
        let [mut staged, mut hashes] =
            [0; 2].map(|zero| vec![zero; if is_staged { len } else { 0 }]);
        while let Some(block) =
            out.split_off_mut(..out.len().min(len - skip)).filter(|block| !block.is_empty())
        {
            // Past the last block any step will do.
            let step =
                self.steps.chunks(len).nth(number.trailing_ones() as usize).unwrap_or(&self.first);
            words.iter_mut().zip(&step[..skip]).for_each(|(word, step)| *word ^= step);
            let [addends, factors] = self.operands.each_ref().map(|operands| &operands[skip..]);
            let (words, step) = (&mut words[skip..], &step[skip..]);
            macro_rules! each {
                ($operands:expr, |$word:pat_param, $operand:pat_param| $numerator:expr) => {
                    for (((value, next), step), $operand) in
                        block.iter_mut().zip(words).zip(step).zip($operands)
                    {
                        let $word = std::mem::replace(next, *next ^ step);
                        *value = binary_fraction($numerator);
                    }
                };
            }
            match self.finish {
                Finish::Nothing => each!(addends, |word, _| word),
                Finish::Mod1 => each!(addends, |word, &addend| word.wrapping_add(addend)),
                Finish::Tent => {
                    each!(addends, |word, &addend| fold_word(word.wrapping_add(addend)))
                }
                Finish::Carry => {
                    each!(addends, |word, &addend| word.wrapping_add(addend).reverse_bits())
                }
                Finish::Blocks(ends) => {
                    each!(addends, |word, &addend| add_mirrored(word, addend, ends))
                }
                Finish::Twist => {
                    let operands = words.iter().zip(addends.iter().zip(factors));
                    for (staged, (word, (&addend, &factor))) in staged.iter_mut().zip(operands) {
                        *staged = word.wrapping_mul(factor).wrapping_add(addend).reverse_bits();
                    }
                    each!(&staged, |_, &word| word);
                }
                Finish::Nested => {
                    let len = block.len();
                    scramble_mirrored(
                        &words[..len],
                        &addends[..len],
                        &mut staged[..len],
                        &mut hashes[..len],
                    );
                    each!(&staged, |_, word| word.reverse_bits());
                }
            }
            (number, skip) = (number.wrapping_add(1), 0);
        }
    }
}
