//! The masks, moduli and units that kernels need, read off a shape.

use carrywise_swar as swar;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::shape::{Block, Shape};
use crate::kernel::Limit;
use crate::kernel::radix::general::Part;
use crate::kernel::swar::sums::FieldSums;
use crate::number::inverse;
use crate::simd::lanes::spread;

/// A block's unit and its inverse.
pub(crate) fn units(base: u32, block: Block<'_>) -> [BigUint; 2] {
    match block.unit {
        Some(unit) => [BigUint::clone(unit), inverse(unit, base, block.width)],
        None => [1u32.into(), 1u32.into()],
    }
}

/// The same for a twisted block of up to 64 bits.
pub(crate) fn word_units(shape: &Shape, block: Block<'_>) -> Option<[u64; 2]> {
    block.unit.map(|_| units(shape.base, block).map(|unit| unit.to_u64().unwrap_or(0)))
}

/// The largest vector, which must fit 64 bits.
pub(crate) fn largest_word(shape: &Shape) -> u64 {
    shape.largest().expect("a vector fits a word") as u64
}

/// The blocks of a word in a base that is no power of 2.
pub(crate) fn radix_parts(shape: &Shape) -> Vec<Part> {
    let part =
        |block: Block<'_>| (u64::from(shape.base).pow(block.width), word_units(shape, block));
    shape.blocks().map(part).collect()
}

/// The bits of a block in a packed word.
pub(crate) fn block_mask(shape: &Shape, block: Block<'_>) -> u64 {
    let bits = shape.code_bits();
    block.range().map(|i| ((1 << bits) - 1) << (shape.position(i) * bits)).sum()
}

/// The blocks as bit fields side by side, if they fit 128 bits with so many for each digit.
pub(crate) fn sorted_masks(shape: &Shape, bits: u32) -> Option<swar::Law<u128>> {
    let widths =
        (bits * shape.length <= 128).then(|| shape.blocks().map(|block| block.width * bits))?;
    swar::Law::<u128>::try_new(&Vec::from_iter(widths))
}

/// The masks of unwired packed words of `size` bytes.
pub(crate) fn field_sums(shape: &Shape, size: usize) -> FieldSums {
    let masks = sorted_masks(shape, shape.code_bits()).expect("a vector fits a word");
    FieldSums { tops: spread(masks.tops() as u64, size), spare: spread(!masks.mask() as u64, size) }
}

/// The range of packed words of `size` bytes, in a base that is no power of 2.
pub(crate) fn packed_limit(shape: &Shape, size: usize) -> Limit {
    let (bits, ones) = (shape.code_bits(), shape.digit_ones());
    let bias = ones * ((1 << bits) - u128::from(shape.base));
    Limit { size, largest: ones * ((1 << bits) - 1), coded: Some([ones << (bits - 1), bias]) }
}

/// The digits after which the pattern of block ends repeats, and where blocks end among them.
pub(crate) fn block_ends(shape: &Shape) -> (usize, impl Iterator<Item = usize> + Clone) {
    let period = if shape.runs.len() == 1 { shape.runs[0].width } else { shape.length } as usize;
    (period, shape.blocks().map(|block| block.range().end).take_while(move |&end| end <= period))
}

/// The bytes after which a stream's blocks repeat, and the top bit of each block among them.
pub(crate) fn stream_tops(shape: &Shape) -> (usize, impl Iterator<Item = usize> + Clone) {
    let ((digits, ends), digit_bits) = (block_ends(shape), shape.code_bits() as usize);
    let bits = digits * digit_bits;
    let copy = move |index| ends.clone().map(move |end| index * bits + end * digit_bits - 1);
    (bits.lcm(&8) / 8, (0..8 / bits.gcd(&8)).flat_map(copy))
}

/// Where each digit of a wired shape comes from: when it is put in block order, and when back.
pub(crate) fn digit_sources(shape: &Shape) -> [Vec<u32>; 2] {
    let order = Vec::from_iter((0..shape.length as usize).map(|entry| shape.position(entry)));
    let mut inverse = vec![0; order.len()];
    (0..).zip(&order).for_each(|(entry, &position)| inverse[position as usize] = entry);
    [order, inverse]
}

/// The same for each bit of a packed word.
pub(crate) fn bit_sources(shape: &Shape) -> [Vec<u32>; 2] {
    let bits = shape.code_bits();
    let bits_of = |&digit: &u32| digit * bits..(digit + 1) * bits;
    digit_sources(shape).map(|sources| sources.iter().flat_map(bits_of).collect())
}
