//! Kernels for a vector in each word of `size` bytes, which must hold it.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::Family;
use super::scalar::{fields, sorted_masks, units};
use super::shape::{Block, Shape};
use crate::kernel::formula::vectorised;
use crate::kernel::permute::place_values::PlaceValues;
use crate::kernel::permute::shuffles::bit_permutation;
use crate::kernel::permute::sorted::Sorted;
use crate::kernel::radix::borrows::Borrows;
use crate::kernel::radix::floats::FloatBlocks;
use crate::kernel::radix::general::{IntegerBlocks, Part};
use crate::kernel::radix::limbs::Limbs;
use crate::kernel::radix::one_block::OneBlock;
use crate::kernel::radix::plain_floats::PlainFloats;
use crate::kernel::radix::scalar::OneByOne;
use crate::kernel::swar::bcd::{BcdComparisons, BcdSums};
use crate::kernel::swar::comparisons::FieldComparisons;
use crate::kernel::swar::interleaved::Interleaved;
use crate::kernel::swar::multiples::FieldMultiples;
use crate::kernel::swar::sums::FieldSums;
use crate::kernel::swar::twists::{ByteTwist, TwistedFields};
use crate::kernel::{Op, Shared};
use crate::simd::lanes::{Lane, by_size, spread};

/// Past this many fields, it is cheaper to sort the bits than to add field by field.
const FEW_FIELDS: usize = 16;

pub(crate) fn words(shape: &Shape, size: usize, family: Family) -> Shared {
    if size == size_of::<u128>() {
        let fields = fields(shape).expect("a vector fits a word");
        let slowness = if fields.masks.is_some() { 1 } else { shape.length as usize };
        let function = move |op, x: u128, y: u128| {
            (x.max(y) <= fields.largest).then(|| fields.apply(op, x, y))
        };
        return Arc::new(OneByOne { function, slowness });
    }
    if family == Family::Sums
        && let Some(kernel) = interleaved(shape, size)
    {
        return kernel;
    }
    if let Some([sort, unsort]) = sorting(shape, size) {
        let sorted = words(&shape.unwired(), size, family);
        return Arc::new(Sorted { sort, unsort, sorted, limit: None });
    }
    match shape.digit_bits() {
        Some(_) if family == Family::Blockwise => coded(shape, size, family),
        Some(bits) => binary(shape, bits, size),
        None => {
            let part = |block: Block<'_>| {
                (u64::from(shape.base).pow(block.width), small_units(shape, block))
            };
            radix(&Vec::from_iter(shape.blocks().map(part)), size, family)
        }
    }
}

fn radix(parts: &[Part], size: usize, family: Family) -> Shared {
    let plain: Option<Vec<_>> =
        parts.iter().map(|part| part.1.is_none().then_some(part.0)).collect();
    let cheap = match (plain.as_deref(), size) {
        _ if family == Family::Blockwise => None,
        (Some(&[modulus]), _) => {
            Some(by_size!(size, T => vectorised(size, OneBlock(T::from_low_bits(modulus)))))
        }
        (moduli, 1) => moduli.map(narrow::<u8>),
        (moduli, 2) => moduli.map(narrow::<u16>),
        (moduli, 4) => wide::<u32>(parts, moduli),
        (moduli, _) => wide::<u64>(parts, moduli),
    };
    cheap.unwrap_or_else(|| by_size!(size, T => vectorised(size, IntegerBlocks::<T>::new(parts))))
}

fn narrow<T: Lane>(moduli: &[u64]) -> Shared {
    let formula = Borrows::<T, _>::new(moduli);
    match formula.of_two() {
        Some(formula) => vectorised(size_of::<T>(), formula),
        None => vectorised(size_of::<T>(), formula),
    }
}

/// As floats, in as many limbs as that takes, unless most limbs would be single blocks.
fn wide<T: Lane>(parts: &[Part], plain: Option<&[u64]>) -> Option<Shared> {
    if FloatBlocks::<T>::takes(parts) == parts.len() {
        return Some(match plain {
            Some(moduli) => vectorised(size_of::<T>(), PlainFloats::<T>::new(moduli)),
            None => vectorised(size_of::<T>(), FloatBlocks::<T>::new(parts)),
        });
    }
    let next = |&start: &usize| {
        (start < parts.len()).then(|| start + FloatBlocks::<T>::takes(&parts[start..]).max(1))
    };
    let ends = Vec::from_iter(std::iter::successors(next(&0), next));
    (2 * parts.len() >= 3 * ends.len()).then(|| -> Shared {
        let half = |parts: &[Part]| {
            (parts.iter().map(|part| part.0).product(), radix(parts, size_of::<T>(), Family::Sums))
        };
        Arc::new(Limbs::<T>::new(half(&parts[..ends[0]]), half(&parts[ends[0]..])))
    })
}

fn largest(shape: &Shape) -> u64 {
    shape.largest().expect("a vector fits a word") as u64
}

fn small_units(shape: &Shape, block: Block<'_>) -> Option<[u64; 2]> {
    block.unit.map(|_| units(shape.base, block).map(|unit| unit.to_u64().unwrap_or(0)))
}

/// The bits of a block, where a digit has `bits`.
fn mask(shape: &Shape, block: Block<'_>, bits: u32) -> u64 {
    block.range().map(|i| ((1 << bits) - 1) << (shape.position(i) * bits)).sum()
}

fn adjacent(shape: &Shape, bits: u32, size: usize) -> FieldSums {
    let masks = sorted_masks(shape, bits).expect("a vector fits a word");
    FieldSums { tops: spread(masks.tops() as u64, size), spare: spread(!masks.mask() as u64, size) }
}

/// For a composition with each digit in its own bits, but not for the sums of a binary one.
pub(crate) fn coded(shape: &Shape, size: usize, family: Family) -> Shared {
    let (blocks, base) = (adjacent(shape, shape.code_bits(), size), shape.base);
    let ones = spread(shape.digit_ones() as u64, size);
    match family {
        Family::Sums => vectorised(size, BcdSums::new(blocks, base, ones)),
        _ if base.is_power_of_two() => vectorised(size, FieldComparisons::new(blocks, base, ones)),
        _ => vectorised(size, BcdComparisons::new(blocks, base, ones)),
    }
}

/// The masks of the plain binary kernel, if that is the one.
pub(crate) fn masks(shape: &Shape, size: usize) -> Option<FieldSums> {
    let bits = shape.digit_bits().filter(|_| shape.is_plain() && size <= 8)?;
    Some(adjacent(shape, bits, size))
}

fn binary(shape: &Shape, bits: u32, size: usize) -> Shared {
    let plain = adjacent(shape, bits, size);
    if !shape.is_twisted() {
        return vectorised(size, plain);
    }
    if let (1, Some(fields)) = (size, fields(shape)) {
        let images = [Op::Add, Op::Sub].map(|op| {
            let image = |half: u128| fields.apply(op, half & fields.largest, 0) as u8;
            [0, 4].map(|shift| std::array::from_fn(|half| image((half as u128) << shift)))
        });
        return vectorised(
            size,
            ByteTwist { images, tops: plain.tops as u8, spare: plain.spare as u8 },
        );
    }
    let field = |block| Some((mask(shape, block, bits), small_units(shape, block)?));
    let copies = |(field, units): (u64, _)| {
        (0..64).step_by(8 * size).map(move |shift| (field << shift, units))
    };
    vectorised(size, TwistedFields::new(plain, shape.blocks().filter_map(field).flat_map(copies)))
}

fn interleaved(shape: &Shape, size: usize) -> Option<Shared> {
    let (bits, order) = (shape.digit_bits()?, shape.order.as_ref()?);
    let ascending = |block: Block<'_>| {
        (order[block.range()].is_sorted() && block.unit.is_none()).then(|| mask(shape, block, bits))
    };
    let fields: Vec<u64> = shape.blocks().map(ascending).collect::<Option<_>>()?;
    (fields.len() <= FEW_FIELDS).then(|| {
        by_size!(size, T => {
            let (fields, spare) = (Vec::from_iter(fields.into_iter().map(T::from_low_bits)), T::from_low_bits(!largest(shape)));
            match fields[..] {
                [a, b] => vectorised(size, Interleaved { fields: [a, b], spare }),
                [a, b, c] => vectorised(size, Interleaved { fields: [a, b, c], spare }),
                _ => vectorised(size, Interleaved { fields, spare }),
            }
        })
    })
}

/// For a wired shape, the kernels that put the digits of words in block order, and back.
pub(crate) fn sorting(shape: &Shape, size: usize) -> Option<[Shared; 2]> {
    sorting_digits(shape, shape.digit_bits(), size)
}

/// The same, for digits that have `bits` each if that is set.
pub(crate) fn sorting_digits(shape: &Shape, bits: Option<u32>, size: usize) -> Option<[Shared; 2]> {
    let order = shape.order.as_deref()?;
    let mut entries = vec![0; order.len()];
    (0..).zip(order).for_each(|(entry, &position)| entries[position as usize] = entry);
    // A permutation's targets are the sources of its inverse.
    Some([(order, &*entries), (&entries, order)].map(|(sources, targets)| {
        if let Some(bits) = bits {
            let sources = sources.iter().flat_map(|digit| digit * bits..(digit + 1) * bits);
            return bit_permutation(&Vec::from_iter(sources), size);
        }
        let starts = (0..targets.len()).filter(|&i| i == 0 || targets[i] != targets[i - 1] + 1);
        let place = |position: u32| u64::from(shape.base).pow(position);
        let places: Vec<_> = starts.map(|i| (place(i as u32), place(targets[i]))).collect();
        by_size!(size, T => vectorised(size, PlaceValues::<T>::new(&places, largest(shape))))
    }))
}

/// The kernel that multiplies each vector x by the integer y, if there is a direct one.
pub(crate) fn multiples(shape: &Shape, size: usize) -> Option<Shared> {
    let bits = shape.digit_bits().filter(|_| shape.is_plain() && size <= 8)?;
    let (single, fields): (Vec<u64>, _) = (shape.blocks().map(|block| mask(shape, block, bits)))
        .partition(|field| field.is_power_of_two());
    Some(by_size!(size, T => vectorised(size, FieldMultiples {
        fields: fields.into_iter().map(T::from_low_bits).collect(),
        single_bits: T::from_low_bits(single.iter().sum()),
        spare: T::from_low_bits(!largest(shape)),
    })))
}

/// The kernels that take each block out of x, where the blocks lie side by side.
pub(crate) fn parts(shape: &Shape, size: usize) -> Vec<Shared> {
    let place = |position| u64::from(shape.base).pow(position);
    let part = |block: Block<'_>| {
        let (low, high) = (block.start, block.start + block.width);
        let below = (low > 0).then_some((1, 0));
        let above = (high < shape.length).then(|| (place(high), 0));
        let places: Vec<_> = [below, Some((place(low), 1)), above].into_iter().flatten().collect();
        by_size!(size, T => vectorised(size, PlaceValues::<T>::new(&places, largest(shape))))
    };
    shape.blocks().map(part).collect()
}
