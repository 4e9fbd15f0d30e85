//! Turns a recipe into its kernel.

use std::sync::Arc;

use super::Layout;
use super::constants::{
    block_ends, block_mask, digit_limit, field_sums, largest_word, packed_limit, packed_vector,
    radix_parts, stream_tops, units, word_units,
};
use super::conversion::{Format, write_vector};
use super::recipe::{Family, Move, Plan, Recipe};
use super::scalar::scalar_fields;
use super::shape::{Block, Run, Shape};
use crate::Result;
use crate::error::zeros;
use crate::kernel::block_ends::BlockEnds;
use crate::kernel::digits::chain::DigitChain;
use crate::kernel::digits::columns::{ColumnArithmetic, ColumnBlock};
use crate::kernel::digits::residues::DigitResidues;
use crate::kernel::digits::row_comparisons::RowComparisons;
use crate::kernel::digits::row_sums::{RowSums, Twist};
use crate::kernel::digits::transposed::Transposed;
use crate::kernel::formula::vectorised;
use crate::kernel::permute::sorted::Sorted;
use crate::kernel::radix::borrows::Borrows;
use crate::kernel::radix::floats::FloatBlocks;
use crate::kernel::radix::general::IntegerBlocks;
use crate::kernel::radix::limbs::Limbs;
use crate::kernel::radix::multiples::OneBlockMultiples;
use crate::kernel::radix::one_block::OneBlock;
use crate::kernel::signed::Signed;
use crate::kernel::stream::chain::BitChain;
use crate::kernel::stream::comparisons::StreamComparisons;
use crate::kernel::stream::high_first::HighFirst;
use crate::kernel::stream::repack::Repacked;
use crate::kernel::swar::bcd::{BcdComparisons, BcdSums};
use crate::kernel::swar::comparisons::FieldComparisons;
use crate::kernel::swar::interleaved::Interleaved;
use crate::kernel::swar::multiples::FieldMultiples;
use crate::kernel::swar::sums::FieldSums;
use crate::kernel::swar::twists::TwistedFields;
use crate::kernel::{AnyOp, Blockwise, Limit, Scale, Shared, Sum};
use crate::modular::long::Factor;
use crate::simd::lanes::{Lane, by_size, spread};

/// The type of a [`Family`]'s operations. A recipe that serves one family is never chosen for the
/// other, which the tests see by running every probe.
pub(crate) trait Operations: Copy + Into<AnyOp> + 'static {
    const FAMILY: Family;

    fn from_sums(_: Shared<Sum>) -> Shared<Self> {
        unreachable!("a recipe for sums was chosen for the blockwise operations")
    }

    fn from_blockwise(_: Shared<Blockwise>) -> Shared<Self> {
        unreachable!("a blockwise recipe was chosen for sums")
    }
}

impl Operations for Sum {
    const FAMILY: Family = Family::Sums;

    fn from_sums(kernel: Shared<Sum>) -> Shared<Self> {
        kernel
    }
}

impl Operations for Blockwise {
    const FAMILY: Family = Family::Blockwise;

    fn from_blockwise(kernel: Shared<Blockwise>) -> Shared<Self> {
        kernel
    }
}

impl Shape {
    /// Chooses and builds. The layout must hold the shape in elements of `size` bytes.
    pub(crate) fn kernel<O: Operations>(&self, layout: Layout, size: usize) -> Result<Shared<O>> {
        Plan::choose(self, layout, size, O::FAMILY).build()
    }
}

impl Plan {
    pub(crate) fn build<O: Operations>(&self) -> Result<Shared<O>> {
        let (shape, size) = (&self.shape, self.size);
        let fields = || field_sums(shape, size);
        let packed = |digit: fn(u64) -> u64| {
            spread(packed_vector(shape, |base, _| digit(base).into()) as u64, size)
        };
        let (digit_ones, base) = (|| packed(|_| 1), shape.bases.at(0));
        let (sums, blockwise) = (O::from_sums, O::from_blockwise);
        Ok(match &self.recipe {
            Recipe::FieldSums => sums(vectorised(size, fields())),
            Recipe::Interleaved => sums(by_size!(size, T => interleaved::<T>(shape))),
            Recipe::TwistedFields => sums(vectorised(size, twisted_fields(shape, size))),
            Recipe::FieldComparisons => blockwise(vectorised(
                size,
                FieldComparisons::new(fields(), packed(|base| base - 1), digit_ones()),
            )),
            Recipe::BcdSums => sums(vectorised(size, BcdSums::new(fields(), base, digit_ones()))),
            Recipe::BcdComparisons => {
                blockwise(vectorised(size, BcdComparisons::new(fields(), base, digit_ones())))
            }

            Recipe::OneBlock => sums(
                by_size!(size, T => vectorised(size, OneBlock(T::from_low_bits(moduli(shape)[0])))),
            ),
            Recipe::Borrows => sums(by_size!(size, T => borrows_kernel::<T>(shape))),
            Recipe::FloatBlocks => sums(vectorised(size, FloatBlocks::new(&radix_parts(shape)))),
            Recipe::IntegerBlocks => {
                by_size!(size, T => vectorised(size, IntegerBlocks::<T>::new(&radix_parts(shape))))
            }
            Recipe::Limbs(limbs) => {
                let limb = |plan: &Plan| {
                    Ok::<_, crate::Error>((largest_word(&plan.shape) + 1, plan.build()?))
                };
                sums(Arc::new(Limbs::new(limb(&limbs[0])?, limb(&limbs[1])?)))
            }
            Recipe::Scalar => Arc::new(scalar_fields(shape).expect("a vector fits a word")),

            Recipe::DigitChain => sums(by_size!(size, T => Arc::new(digit_chain::<T>(shape)?))),
            Recipe::DigitResidues => {
                sums(by_size!(size, T => Arc::new(DigitResidues(digit_chain::<T>(shape)?))))
            }
            Recipe::RowSums => sums(by_size!(size, T => Arc::new(row_sums::<T>(shape)?))),
            Recipe::RowComparisons => blockwise(Arc::new(row_comparisons(shape, size))),
            Recipe::Transposed(rest) => {
                let is_stream =
                    matches!(rest.recipe, Recipe::RepackedDigits(_) | Recipe::RepackedWords(_));
                let (limit, digit_bits) = match is_stream {
                    true => (Limit::up_to(255, size), Some(shape.code_bits() as usize)),
                    false => (digit_limit(shape, size), None),
                };
                Arc::new(Transposed::new(columns(shape, size), limit, digit_bits, rest.build()?))
            }

            Recipe::BitChain => sums(Arc::new(bit_chain(shape)?)),
            Recipe::StreamComparisons => blockwise(Arc::new(stream_comparisons(shape)?)),
            Recipe::ShortBlocks => {
                let narrowest = shape.runs.iter().map(Run::width).min().unwrap_or(1);
                let widths = [narrowest, shape.widest()].map(|width| width * shape.code_bits());
                blockwise(Arc::new(stream_comparisons(shape)?.with_short_blocks(widths)))
            }
            Recipe::WholeWords(words) => {
                blockwise(Arc::new(stream_comparisons(shape)?.with_words(words.build()?)))
            }
            Recipe::RepackedWords(segments) => {
                let segment = |plan: &Plan| {
                    Ok(((plan.shape.length * shape.code_bits()) as usize, plan.build()?))
                };
                Arc::new(Repacked::<u64, O>::new(
                    segments.iter().map(segment).collect::<Result<_>>()?,
                ))
            }
            Recipe::RepackedDigits(rows) => {
                let digit = vec![(shape.code_bits() as usize, rows.build()?)];
                match rows.size {
                    1 => Arc::new(Repacked::<u8, O>::new(digit)),
                    4 => Arc::new(Repacked::<u32, O>::new(digit)),
                    _ => Arc::new(Repacked::<u64, O>::new(digit)),
                }
            }
            Recipe::HighFirst(low_first) => {
                let bits = (shape.length * shape.code_bits()) as usize;
                Arc::new(HighFirst::new(low_first.build()?, num_integer::lcm(bits, 8) / 8))
            }

            Recipe::Sorted(how, inner) => {
                let [sort, unsort] = how.build(shape, size);
                let limit = matches!(how, Move::Unpacking).then(|| packed_limit(shape, size));
                Arc::new(Sorted { sort, unsort, sorted: inner.build()?, limit })
            }
            Recipe::Signed(layout, plans) => {
                let format = Format::new(*layout, size);
                let period = num_integer::lcm(format.vector_bits(shape), 8) / 8;
                let halves = halves(shape, format, period)?;
                let halves = &bytemuck::cast_slice(&halves)[..period];
                blockwise(Arc::new(Signed::new(plans[0].build()?, plans[1].build()?, halves)?))
            }
        })
    }
}

/// Whole vectors in `period` bytes, with ⌊n/2⌋ in each block.
fn halves(shape: &Shape, format: Format, period: usize) -> Result<Vec<u128>> {
    let (mut digits, mut vectors) = (zeros(shape.length as usize)?, zeros(period.div_ceil(16))?);
    for block in shape.blocks() {
        // Long division of n, which is a 1 above the block's top digit.
        block.range().rfold(1, |rest, entry| {
            digits[shape.position(entry) as usize] = rest * shape.bases.at(entry) / 2;
            rest * shape.bases.at(entry) % 2
        });
    }
    for index in 0..8 * period / format.vector_bits(shape) {
        write_vector(shape, format, &digits, index, bytemuck::cast_slice_mut(&mut vectors));
    }
    Ok(vectors)
}

fn moduli(shape: &Shape) -> Vec<u64> {
    radix_parts(shape).iter().map(|part| part.0).collect()
}

/// With two or three fields in an array, all masks stay in registers.
fn interleaved<T: Lane>(shape: &Shape) -> Shared<Sum> {
    let fields = shape.blocks().map(|block| T::from_low_bits(block_mask(shape, block)));
    let (fields, spare) = (Vec::from_iter(fields), T::from_low_bits(!largest_word(shape)));
    match fields[..] {
        [a, b] => vectorised(size_of::<T>(), Interleaved { fields: [a, b], spare }),
        [a, b, c] => vectorised(size_of::<T>(), Interleaved { fields: [a, b, c], spare }),
        _ => vectorised(size_of::<T>(), Interleaved { fields, spare }),
    }
}

fn twisted_fields(shape: &Shape, size: usize) -> TwistedFields {
    let field = |block| Some((block_mask(shape, block), word_units(block)?));
    let copies = |(field, units): (u64, _)| {
        (0..64).step_by(8 * size).map(move |shift| (field << shift, units))
    };
    TwistedFields::new(field_sums(shape, size), shape.blocks().filter_map(field).flat_map(copies))
}

fn borrows_kernel<T: Lane>(shape: &Shape) -> Shared<Sum> {
    let formula = Borrows::<T, _>::new(&moduli(shape));
    // Only narrow lanes are so fast that loading the constants shows.
    if const { size_of::<T>() <= 2 }
        && let Some(formula) = formula.of_two()
    {
        return vectorised(size_of::<T>(), formula);
    }
    vectorised(size_of::<T>(), formula)
}

/// For the blocks side by side and untwisted.
fn digit_chain<T: Lane>(shape: &Shape) -> Result<DigitChain<T>> {
    let (period, ends) = block_ends(shape);
    DigitChain::new(&shape.bases, period, ends.map(|end| end - 1))
}

fn row_sums<T: Lane>(shape: &Shape) -> Result<RowSums<T>> {
    let twists =
        shape.placed_runs().filter(|(_, run)| run.unit.is_some()).map(|(start, run)| Twist {
            digits: start as usize..(start + run.width() * run.count) as usize,
            width: run.width() as usize,
            factors: units(run.block(start)).map(|unit| Factor::new(&unit, &run.bases)),
        });
    Ok(RowSums {
        plain: digit_chain(shape)?,
        limit: digit_limit(shape, size_of::<T>()),
        length: shape.length as usize,
        order: shape.order.clone(),
        twists: twists.collect(),
    })
}

fn row_comparisons(shape: &Shape, size: usize) -> RowComparisons {
    RowComparisons {
        bases: shape.bases.clone(),
        limit: digit_limit(shape, size),
        order: shape.order.clone(),
        runs: shape.runs.iter().map(|run| (run.width() as usize, run.count as usize)).collect(),
    }
}

fn columns(shape: &Shape, size: usize) -> ColumnArithmetic {
    let block = |block: Block<'_>| {
        let spelled = |unit| {
            let mut digits = vec![0; block.width as usize];
            block.bases.split(&unit, &mut digits, |digit| digit as u32);
            digits
        };
        let units = block.unit.map(|_| units(block).map(spelled));
        ColumnBlock { entries: block.range(), units }
    };
    let order = (0..).zip(shape.bases.each()).map(|(entry, base)| (shape.position(entry), base));
    ColumnArithmetic::new(size, order.collect(), shape.blocks().map(block).collect())
}

fn bit_chain(shape: &Shape) -> Result<BitChain> {
    let (period, tops) = stream_tops(shape);
    BlockEnds::new(period, tops.map(|top| (top / 8, 1 << (top % 8)))).map(BitChain)
}

fn stream_comparisons(shape: &Shape) -> Result<StreamComparisons> {
    let ((period, tops), widest) = (stream_tops(shape), shape.widest() * shape.code_bits());
    StreamComparisons::new(bit_chain(shape)?, period, tops, widest as usize)
}

impl Shape {
    /// The masks with which folds of words stay in registers, for a plain binary law.
    pub(crate) fn plain_fields(&self, size: usize) -> Option<FieldSums> {
        (self.is_binary() && self.is_plain() && size <= 8).then(|| field_sums(self, size))
    }

    /// The kernel that multiplies words of 32 bits by factors of 32 bits, if they are one plain block.
    pub(crate) fn one_block_multiples(&self) -> Option<Shared<Scale>> {
        let largest = self.largest().filter(|_| self.block_count() == 1 && self.is_plain())?;
        Some(vectorised(size_of::<u32>(), OneBlockMultiples::new(largest.try_into().ok()?)))
    }

    /// The kernel that multiplies each vector x by the integer y, for a plain binary law.
    pub(crate) fn multiples_kernel(&self, size: usize) -> Option<Shared<Scale>> {
        self.plain_fields(size)?;
        let masks = self.blocks().map(|block| block_mask(self, block));
        let (single, fields): (Vec<u64>, _) = masks.partition(|field| field.is_power_of_two());
        Some(by_size!(size, T => vectorised(size, FieldMultiples {
            fields: fields.into_iter().map(T::from_low_bits).collect(),
            single_bits: T::from_low_bits(single.iter().sum()),
            spare: T::from_low_bits(!largest_word(self)),
        })))
    }
}
