//! Kernels for vectors that span elements: rows of digits, and bits back to back.

use std::sync::Arc;

use num_integer::Integer;

use super::Family;
use super::scalar::units;
use super::shape::{Block, Shape};
use super::words::words;
use crate::Result;
use crate::kernel::block_ends::BlockEnds;
use crate::kernel::digits::chain::DigitChain;
use crate::kernel::digits::columns::{ColumnArithmetic, ColumnBlock};
use crate::kernel::digits::row_comparisons::RowComparisons;
use crate::kernel::digits::row_sums::{RowSums, Twist};
use crate::kernel::digits::transposed::Transposed;
use crate::kernel::permute::reversal::Reversal;
use crate::kernel::permute::sorted::Sorted;
use crate::kernel::stream::bit_io::ONE_LOAD;
use crate::kernel::stream::chain::BitChain;
use crate::kernel::stream::comparisons::StreamComparisons;
use crate::kernel::stream::repack::Repacked;
use crate::kernel::{Limit, Shared};
use crate::modular::long::Factor;
use crate::number::to_digits;
use crate::simd::lanes::{Lane, by_size};

/// Past this many bits, a plan for each word of a vector takes too long to make.
const MAX_SEGMENTED: usize = 1 << 16;

/// The digits after which the pattern of block ends repeats, and where blocks end among them.
fn ends(shape: &Shape) -> (usize, impl Iterator<Item = usize> + Clone) {
    let period = if shape.runs.len() == 1 { shape.runs[0].width } else { shape.length } as usize;
    (period, shape.blocks().map(|block| block.range().end).take_while(move |&end| end <= period))
}

pub(crate) fn digits(shape: &Shape, size: usize, family: Family) -> Result<Shared> {
    if family == Family::Sums
        && let Some(plain) = mirrored(shape)
    {
        let sort: Shared = Arc::new(Reversal { size, row: size * shape.length as usize });
        let (unsort, sorted) = (sort.clone(), digits(&plain, size, family)?);
        return Ok(Arc::new(Sorted { sort, unsort, sorted, limit: None }));
    }
    let rows = by_size!(size, T => rows::<T>(shape, family))?;
    let limit = Limit::up_to((shape.base - 1).into(), size);
    let is_chain = shape.is_plain() && family == Family::Sums;
    Ok(if is_chain { rows } else { columns(shape, limit, None, rows) })
}

/// The composition that this shape is when its digits are reversed, if it is one.
fn mirrored(shape: &Shape) -> Option<Shape> {
    let order = shape.order.as_ref().filter(|_| !shape.is_twisted())?;
    let descends =
        |block: Block<'_>| order[block.range()].is_sorted_by(|high, low| *high == low + 1);
    shape
        .blocks()
        .all(descends)
        .then(|| shape.of_blocks(Vec::from_iter(shape.blocks()).into_iter().rev()))
}

/// The kernel that goes along the rows.
fn rows<T: Lane>(shape: &Shape, family: Family) -> Result<Shared> {
    let (length, order) = (shape.length as usize, shape.order.clone());
    let largest = T::from_low_bits(u64::from(shape.base) - 1);
    if family == Family::Blockwise {
        let runs = shape.runs.iter().map(|run| (run.width as usize, run.count as usize)).collect();
        return Ok(Arc::new(RowComparisons { largest, length, order, runs }));
    }
    let (period, ends) = ends(shape);
    let plain = DigitChain::new(largest, period, ends.map(|end| end - 1))?;
    if shape.is_plain() {
        return Ok(Arc::new(plain));
    }
    let twists = shape.placed_runs().filter(|(_, run)| run.unit.is_some()).map(|(start, run)| {
        let block = Block { start, width: run.width, unit: run.unit.as_ref() };
        Twist {
            digits: start as usize..(start + run.width * run.count) as usize,
            width: run.width as usize,
            factors: units(shape.base, block).map(|unit| Factor::new(&unit, shape.base, run.width)),
        }
    });
    Ok(Arc::new(RowSums { plain, length, order, twists: twists.collect() }))
}

/// The kernel that goes across the rows, or else `scalar`.
fn columns(shape: &Shape, limit: Limit, digit_bits: Option<usize>, scalar: Shared) -> Shared {
    if scalar.grain() > Transposed::MAX_GRAIN {
        return scalar;
    }
    let block = |block: Block<'_>| {
        let spelled = |unit| {
            let mut digits = vec![0; block.width as usize];
            to_digits(&unit, shape.base.into(), &mut digits, |digit| digit as u32);
            digits
        };
        let units = block.unit.map(|_| units(shape.base, block).map(spelled));
        ColumnBlock { entries: block.range(), units }
    };
    let order = (0..shape.length as usize).map(|entry| shape.position(entry)).collect();
    match ColumnArithmetic::new(shape.base, limit.size, order, shape.blocks().map(block).collect())
    {
        Some(arithmetic) => Arc::new(Transposed::new(arithmetic, limit, digit_bits, scalar)),
        None => scalar,
    }
}

/// The shape's base must be a power of 2.
pub(crate) fn bits(shape: &Shape, family: Family) -> Result<Shared> {
    let digit_bits = shape.base.ilog2() as usize;
    let bits = shape.length as usize * digit_bits;
    let is_chain = shape.is_plain() && family == Family::Sums;
    let are_words = bits <= 64 && bits.is_power_of_two() && cfg!(target_endian = "little");
    let as_words = (are_words && !is_chain)
        .then(|| words(&shape.repeated(8usize.div_ceil(bits) as u32), bits.div_ceil(8), family));
    if shape.is_plain() {
        let (period, ends) = ends(shape);
        let period = period * digit_bits;
        let tops = (0..8 / period.gcd(&8))
            .flat_map(|i| ends.clone().map(move |end| i * period + end * digit_bits - 1));
        let (bytes, marks) =
            (period.lcm(&8) / 8, tops.clone().map(|top| (top / 8, 1 << (top % 8))));
        let chain = BitChain(BlockEnds::new(bytes, 0, marks)?);
        let narrowest = shape.runs.iter().map(|run| run.width).min().unwrap_or(1);
        let widths = [narrowest, shape.widest()].map(|width| width as usize * digit_bits);
        return Ok(if is_chain {
            Arc::new(chain)
        } else {
            Arc::new(StreamComparisons::new(chain, bytes, tops, widths, as_words)?)
        });
    }
    if let Some(kernel) = as_words {
        return Ok(kernel);
    }
    if let Some(segments) = segments(shape, digit_bits) {
        let kernel = |part: &Shape| (part.length as usize * digit_bits, words(part, 8, family));
        return Ok(Arc::new(Repacked::<u64>::new(segments.iter().map(kernel).collect())));
    }
    if digit_bits > 8 {
        return Ok(Arc::new(Repacked::<u32>::new(vec![(digit_bits, digits(shape, 4, family)?)])));
    }
    let scalar = Arc::new(Repacked::<u8>::new(vec![(digit_bits, rows::<u8>(shape, family)?)]));
    Ok(columns(shape, Limit::up_to(255, 1), Some(digit_bits), scalar))
}

/// Shapes of at most 64 bits that make one or more whole vectors when laid side by side.
fn segments(shape: &Shape, digit_bits: usize) -> Option<Vec<Shape>> {
    let bits = shape.length as usize * digit_bits;
    if bits <= 64 {
        return Some(vec![shape.repeated((ONE_LOAD / bits).max(1) as u32)]);
    }
    if shape.order.is_some() || bits > MAX_SEGMENTED {
        return None;
    }
    let (mut segments, mut blocks) = (Vec::new(), shape.blocks().peekable());
    while let Some(first) = blocks.next() {
        let bits_to_end =
            |block: &Block<'_>| (block.range().end - first.start as usize) * digit_bits;
        if bits_to_end(&first) > 64 {
            return None;
        }
        let rest = std::iter::from_fn(|| blocks.next_if(|block| bits_to_end(block) <= ONE_LOAD));
        segments.push(shape.of_blocks([first].into_iter().chain(rest)));
    }
    Some(segments)
}
