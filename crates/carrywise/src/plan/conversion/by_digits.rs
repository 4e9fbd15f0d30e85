//! Converts one vector at a time, through its digits: for vectors too long for anything faster.

use bytemuck::{cast_slice, cast_slice_mut};

use super::format::Format;
use crate::bases::code_bits;
use crate::error::zeros;
use crate::kernel::{Outcome, Refused, Stage};
use crate::modular::wide::Modulus;
use crate::plan::Layout;
use crate::plan::shape::Shape;
use crate::simd::lanes::by_word;

pub(super) struct ByDigits {
    pub(super) shape: Shape,
    pub(super) from: Format,
    pub(super) to: Format,
}

impl Stage for ByDigits {
    fn convert(&self, from: &[u8], to: &mut [u8]) -> Outcome {
        let Self { shape, .. } = self;
        // A stream may end with spare bits, but never with a whole vector that the other side lacks.
        let count = (8 * from.len() / self.from.vector_bits(shape))
            .min(8 * to.len() / self.to.vector_bits(shape));
        let mut digits = zeros(shape.length as usize).map_err(|_| Refused::AT_ONCE)?;
        to.fill(0);
        for index in 0..count {
            read_vector(shape, self.from, from, index, &mut digits);
            write_vector(shape, self.to, &digits, index, to);
        }
        Ok(())
    }
}

/// What a digit counts in: its base, or in a packed word the next power of 2.
fn radix(shape: &Shape, layout: Layout, position: usize) -> u128 {
    let base = shape.bases.at(position);
    if layout == Layout::Packed { 1 << code_bits(base) } else { base.into() }
}

/// Where a digit of vector `index` starts in a stream.
fn stream_place(shape: &Shape, format: Format, index: usize, position: usize) -> usize {
    let (length, is_high_first) = (shape.length as usize, format.layout == Layout::BitsHighFirst);
    (index * length + if is_high_first { length - 1 - position } else { position })
        * shape.code_bits() as usize
}

fn read_vector(shape: &Shape, format: Format, bytes: &[u8], index: usize, digits: &mut [u64]) {
    let element = |at: usize| by_word!(format.size, T => cast_slice::<_, T>(bytes)[at] as u128);
    let mut spell =
        |mut value: u128, layout: Layout, positions: &mut dyn Iterator<Item = usize>| {
            for position in positions {
                let digit;
                (value, digit) = Modulus(radix(shape, layout, position) - 1).div_rem(value);
                digits[position] = digit as u64;
            }
        };
    let length = shape.length as usize;
    match format.layout {
        Layout::Words | Layout::Packed => spell(element(index), format.layout, &mut (0..length)),
        Layout::Blocks => {
            for (at, block) in (index * shape.block_count() as usize..).zip(shape.blocks()) {
                spell(
                    element(at),
                    format.layout,
                    &mut block.range().map(|entry| shape.position(entry) as usize),
                );
            }
        }
        Layout::Digits => (0..length).for_each(|j| digits[j] = element(index * length + j) as u64),
        Layout::Bits | Layout::BitsHighFirst => {
            for (position, digit) in digits.iter_mut().enumerate() {
                let start = stream_place(shape, format, index, position);
                *digit = format.layout.read_bits(bytes, start, shape.code_bits() as usize);
            }
        }
    }
}

/// Writes vector `index`, whose bytes must be zero.
pub(crate) fn write_vector(
    shape: &Shape,
    format: Format,
    digits: &[u64],
    index: usize,
    bytes: &mut [u8],
) {
    let mut set =
        |at: usize, value: u128| by_word!(format.size, T => cast_slice_mut(bytes)[at] = value as T);
    let value = |layout: Layout, positions: &mut dyn DoubleEndedIterator<Item = usize>| {
        positions.rfold(0, |value, position| {
            value * radix(shape, layout, position) + u128::from(digits[position])
        })
    };
    let length = shape.length as usize;
    match format.layout {
        Layout::Words | Layout::Packed => set(index, value(format.layout, &mut (0..length))),
        Layout::Blocks => {
            for (at, block) in (index * shape.block_count() as usize..).zip(shape.blocks()) {
                set(
                    at,
                    value(
                        format.layout,
                        &mut block.range().map(|entry| shape.position(entry) as usize),
                    ),
                );
            }
        }
        Layout::Digits => (0..length).for_each(|j| set(index * length + j, digits[j].into())),
        Layout::Bits | Layout::BitsHighFirst => {
            for (position, &digit) in digits.iter().enumerate() {
                let start = stream_place(shape, format, index, position);
                format.layout.write_bits(bytes, start, shape.code_bits() as usize, digit);
            }
        }
    }
}
