//! The masks, moduli and units that kernels need, read off a shape.

use std::sync::Arc;

use carrywise_swar as swar;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::shape::{Block, Shape};
use crate::kernel::Limit;
use crate::kernel::permute::block_ranges::{BlockRanges, RowValues};
use crate::kernel::radix::general::Part;
use crate::kernel::swar::sums::FieldSums;
use crate::simd::lanes::{by_size, spread};

/// A block's unit and its inverse.
pub(crate) fn units(block: Block<'_>) -> [BigUint; 2] {
    match block.unit {
        Some(unit) => [BigUint::clone(unit), block.bases.inverse(unit)],
        None => [1u32.into(), 1u32.into()],
    }
}

/// The same for a twisted block of up to 64 bits.
pub(crate) fn word_units(block: Block<'_>) -> Option<[u64; 2]> {
    block.unit.map(|_| units(block).map(|unit| unit.to_u64().unwrap_or(0)))
}

/// The largest vector, which must fit 64 bits.
pub(crate) fn largest_word(shape: &Shape) -> u64 {
    shape.largest().expect("a vector fits a word") as u64
}

/// The largest value of a block, which must fit 64 bits.
pub(crate) fn largest_value(block: Block<'_>) -> u64 {
    block.bases.largest().expect("an element holds a block") as u64
}

/// The blocks of a word whose size is no power of 2.
pub(crate) fn radix_parts(shape: &Shape) -> Vec<Part> {
    let part = |block: Block<'_>| (largest_value(block) + 1, word_units(block));
    shape.blocks().map(part).collect()
}

/// The bits of a block in a packed word.
pub(crate) fn block_mask(shape: &Shape, block: Block<'_>) -> u64 {
    let masks = Vec::from_iter(
        shape.bases.codes().map(|(_, start, bits)| u64::MAX >> (64 - bits) << start),
    );
    block.range().map(|entry| masks[shape.position(entry) as usize]).sum()
}

/// The packed vector, which must fit, with `digit(base, bits)` in each digit.
pub(crate) fn packed_vector(shape: &Shape, digit: impl Fn(u64, u32) -> u128) -> u128 {
    shape.bases.codes().map(|(base, start, bits)| digit(base, bits) << start).sum()
}

/// The packed blocks as bit fields side by side, if they fit 128 bits.
fn sorted_masks(shape: &Shape) -> Option<swar::Law<u128>> {
    let widths = shape.blocks().map(|block| block.bases.packed_bits());
    (shape.bases.packed_bits() <= 128)
        .then(|| swar::Law::<u128>::try_new(&Vec::from_iter(widths)))?
}

/// The same, if the mask formula adds the shape's words.
pub(crate) fn plain_masks(shape: &Shape) -> Option<swar::Law<u128>> {
    (shape.is_binary() && shape.is_plain()).then(|| sorted_masks(shape))?
}

/// The masks of unwired packed words of `size` bytes.
pub(crate) fn field_sums(shape: &Shape, size: usize) -> FieldSums {
    let masks = sorted_masks(shape).expect("a vector fits a word");
    FieldSums { tops: spread(masks.tops() as u64, size), spare: spread(!masks.mask() as u64, size) }
}

/// The range of packed words of `size` bytes, where some base is no power of 2.
pub(crate) fn packed_limit(shape: &Shape, size: usize) -> Limit {
    let tops = packed_vector(shape, |_, bits| 1 << (bits - 1));
    let bias = packed_vector(shape, |base, bits| (1 << bits) - u128::from(base));
    let largest = packed_vector(shape, |_, bits| (1 << bits) - 1);
    Limit { coded: Some([tops, bias]), ..Limit::up_to(largest, size) }
}

/// The range of rows of digits of `size` bytes.
pub(crate) fn digit_limit(shape: &Shape, size: usize) -> Limit {
    let rows = shape.is_mixed().then(|| row_values(&shape.of_digits(), size, false));
    Limit { rows, ..Limit::up_to((shape.bases.greatest() - 1).into(), size) }
}

/// The ranges of rows of blocks of `size` bytes.
pub(crate) fn row_values(shape: &Shape, size: usize, is_signed: bool) -> Arc<dyn RowValues> {
    let largest = Vec::from_iter(shape.blocks().map(largest_value));
    by_size!(size, T => Arc::new(BlockRanges::<T>::new(&largest, is_signed)))
}

/// The digits after which the pattern of block ends repeats, and where blocks end among them.
pub(crate) fn block_ends(shape: &Shape) -> (usize, impl Iterator<Item = usize> + Clone) {
    let period = if shape.runs.len() == 1 { shape.runs[0].width() } else { shape.length } as usize;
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
