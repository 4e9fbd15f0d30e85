//! Which recipe a shape gets. A special kernel is chosen only where it is about 1.5 times as fast as
//! the general one, or more. `tests/suite/probes.rs` has a law on each side of every threshold.

use num_integer::Integer;

use super::Layout;
use super::constants::{bit_sources, largest_word, radix_parts, stream_tops};
use super::recipe::{Family, Move, Plan, Recipe};
use super::shape::{Block, Run, Shape};
use crate::kernel::digits::columns::ColumnArithmetic;
use crate::kernel::digits::strips::Strips;
use crate::kernel::permute::swaps::Swaps;
use crate::kernel::radix::floats::FloatBlocks;
use crate::kernel::stream::bit_io::ONE_LOAD;
use crate::kernel::stream::comparisons::StreamComparisons;
use crate::modular::float_quotient::exact_below;
use crate::simd::level::can_shuffle_bytes;

/// Past this many fields, adding them one by one gains too little over sorting the bits.
const FEW_FIELDS: usize = 15;
/// A swap costs six instructions, and the shuffles 32 in all.
const FEW_SWAPS: usize = 8;
/// Past this many bits, a plan for each word of a vector takes too long to make.
const MAX_SEGMENTED: usize = 1 << 16;

impl Plan {
    /// The layout must hold the shape in elements of `size` bytes.
    pub(crate) fn choose(shape: &Shape, layout: Layout, size: usize, family: Family) -> Self {
        match layout {
            Layout::Words => words(shape, size, family),
            Layout::Packed => packed(shape, size, family),
            Layout::Digits => digits(shape, size, family),
            Layout::Bits => bits(shape, family),
            Layout::BitsHighFirst => bits(shape, family).high_first(),
            Layout::Blocks => unreachable!("no adder takes rows of blocks"),
        }
    }

    /// The same for the blockwise operations on signed blocks.
    pub(crate) fn choose_signed(shape: &Shape, layout: Layout, size: usize) -> Self {
        if layout == Layout::BitsHighFirst {
            return Self::choose_signed(shape, Layout::Bits, size).high_first();
        }
        let plans = [Family::Sums, Family::Blockwise]
            .map(|family| Self::choose(shape, layout, size, family));
        Self::new(Recipe::Signed(layout, Box::new(plans)), shape, size)
    }

    fn high_first(self) -> Self {
        let shape = self.shape.clone();
        Self { recipe: Recipe::HighFirst(Box::new(self)), shape, size: 1 }
    }

    fn new(recipe: Recipe, shape: &Shape, size: usize) -> Self {
        Self { recipe, shape: shape.clone(), size }
    }
}

fn words(shape: &Shape, size: usize, family: Family) -> Plan {
    let recipe = if size == size_of::<u128>() {
        Recipe::Scalar
    } else if family == Family::Sums && is_interleaved(shape) {
        Recipe::Interleaved
    } else if shape.order.is_some() {
        let unwired = words(&shape.unwired(), size, family);
        Recipe::Sorted(Move::for_words(shape, size), Box::new(unwired))
    } else {
        match (shape.is_binary(), family) {
            (true, Family::Blockwise) => Recipe::FieldComparisons,
            (true, Family::Sums) if !shape.is_twisted() => Recipe::FieldSums,
            (true, Family::Sums) => Recipe::TwistedFields,
            (false, Family::Blockwise) => Recipe::IntegerBlocks,
            (false, Family::Sums) => radix_sums(shape, size),
        }
    };
    Plan::new(recipe, shape, size)
}

/// Whether a few untwisted blocks each take their bits in rising order, as in a Morton code.
fn is_interleaved(shape: &Shape) -> bool {
    let (Some(_), Some(order)) = (shape.digit_bits(), &shape.order) else { return false };
    !shape.is_twisted()
        && shape.block_count() as usize <= FEW_FIELDS
        && shape.blocks().all(|block| order[block.range()].is_sorted())
}

impl Move {
    /// How the words of a wired shape are put in block order.
    pub(crate) fn for_words(shape: &Shape, size: usize) -> Self {
        shape.digit_bits().map_or(Self::PlaceValues, |_| Self::for_bits(shape, size))
    }

    /// The same where each digit has bits of its own.
    fn for_bits(shape: &Shape, size: usize) -> Self {
        let is_short = |sources: &Vec<u32>| Swaps::new(sources, size).swaps.len() <= FEW_SWAPS;
        match !can_shuffle_bytes() || bit_sources(shape).iter().all(is_short) {
            true => Self::Swaps,
            false => Self::Shuffles,
        }
    }
}

/// For an unwired shape whose size is no power of 2.
fn radix_sums(shape: &Shape, size: usize) -> Recipe {
    let (parts, is_plain) = (radix_parts(shape), !shape.is_twisted());
    if is_plain && parts.len() == 1 {
        return Recipe::OneBlock;
    }
    let (largest, as_floats) = (largest_word(shape), FloatBlocks::takes);
    let has_quotients = match size {
        1 | 2 => true,
        4 => largest < exact_below::<u32>(),
        _ => largest < exact_below::<u64>(),
    };
    if is_plain && has_quotients {
        return Recipe::Borrows;
    }
    // Floats gain much only where integers have 64 bits, which AVX2 multiplies in parts.
    if size < 8 {
        return Recipe::IntegerBlocks;
    }
    if as_floats(&parts) == parts.len() {
        return Recipe::FloatBlocks;
    }
    // A limb is as many blocks as floats hold, or one block.
    let next =
        |&start: &usize| (start < parts.len()).then(|| start + as_floats(&parts[start..]).max(1));
    let limb_ends = Vec::from_iter(std::iter::successors(next(&0), next));
    if 2 * parts.len() < 3 * limb_ends.len() {
        return Recipe::IntegerBlocks;
    }
    let (low, high) = (shape.blocks().take(limb_ends[0]), shape.blocks().skip(limb_ends[0]));
    let limbs = [Shape::of_blocks(low), Shape::of_blocks(high)];
    Recipe::Limbs(Box::new(limbs.map(|limb| words(&limb, size, Family::Sums))))
}

fn packed(shape: &Shape, size: usize, family: Family) -> Plan {
    if shape.length == 1 {
        return words(shape, size, family);
    }
    let recipe = if shape.is_twisted() || shape.is_mixed() || size == size_of::<u128>() {
        Recipe::Sorted(Move::Unpacking, Box::new(words(shape, size, family)))
    } else if shape.order.is_some() {
        let unwired = packed(&shape.unwired(), size, family);
        Recipe::Sorted(Move::for_bits(shape, size), Box::new(unwired))
    } else {
        match family {
            Family::Sums => Recipe::BcdSums,
            Family::Blockwise => Recipe::BcdComparisons,
        }
    };
    Plan::new(recipe, shape, size)
}

fn digits(shape: &Shape, size: usize, family: Family) -> Plan {
    // If all blocks are alike and have one digit, each digit is a word.
    if let [run] = &shape.runs[..]
        && run.width() == 1
    {
        return words(&Shape::of_blocks([run.block(0)]), size, family);
    }
    if family == Family::Sums
        && let Some(mirror) = mirrored(shape)
    {
        let plain = Box::new(digits(&mirror, size, family));
        return Plan::new(Recipe::Sorted(Move::Reversal, plain), shape, size);
    }
    match along_rows(shape, size, family) {
        plain @ Plan { recipe: Recipe::DigitChain | Recipe::DigitResidues, .. } => plain,
        rows => across_rows(rows, shape.length as usize * size),
    }
}

/// The composition that this shape is when its digits are reversed, if it is one.
fn mirrored(shape: &Shape) -> Option<Shape> {
    let order = shape.order.as_ref().filter(|_| !shape.is_twisted())?;
    let descends =
        |block: Block<'_>| order[block.range()].is_sorted_by(|high, low| *high == low + 1);
    let blocks = || Vec::from_iter(shape.blocks()).into_iter().rev();
    shape.blocks().all(descends).then(|| Shape::of_blocks(blocks()))
}

fn along_rows(shape: &Shape, size: usize, family: Family) -> Plan {
    let recipe = match family {
        Family::Blockwise => Recipe::RowComparisons,
        Family::Sums if shape.is_plain() && shape.widest() == 1 => Recipe::DigitResidues,
        Family::Sums if shape.is_plain() => Recipe::DigitChain,
        Family::Sums => Recipe::RowSums,
    };
    Plan::new(recipe, shape, size)
}

/// Puts a transposed tile in front of a plan for rows of `period` bytes, if a tile can hold them.
fn across_rows(rows: Plan, period: usize) -> Plan {
    let (shape, size) = (rows.shape.clone(), rows.size);
    let twisted = shape.runs.iter().filter(|run| run.unit.is_some());
    let can_multiply = |run: &Run| ColumnArithmetic::product_size(&run.bases).is_some();
    if period > Strips::MAX_PERIOD || !twisted.into_iter().all(can_multiply) {
        return rows;
    }
    Plan { recipe: Recipe::Transposed(Box::new(rows)), shape, size }
}

/// The shape's base must be a power of 2.
fn bits(shape: &Shape, family: Family) -> Plan {
    let digit_bits = shape.code_bits() as usize;
    let bits = shape.length as usize * digit_bits;
    let are_words = bits <= 64 && bits.is_power_of_two() && cfg!(target_endian = "little");
    let as_words =
        || words(&shape.repeated(8usize.div_ceil(bits) as u32), bits.div_ceil(8), family);
    let recipe = if shape.is_plain() {
        let widest = shape.widest() as usize * digit_bits;
        match family {
            Family::Sums => Recipe::BitChain,
            Family::Blockwise if are_words => Recipe::WholeWords(Box::new(as_words())),
            Family::Blockwise
                if StreamComparisons::has_short_blocks(stream_tops(shape).0, widest) =>
            {
                Recipe::ShortBlocks
            }
            Family::Blockwise => Recipe::StreamComparisons,
        }
    } else if are_words {
        return as_words();
    } else {
        let recipe = match segments(shape, digit_bits) {
            Some(parts) => {
                Recipe::RepackedWords(parts.iter().map(|part| words(part, 8, family)).collect())
            }
            None if digit_bits > 8 => Recipe::RepackedDigits(Box::new(digits(
                shape,
                digit_bits.next_multiple_of(32) / 8,
                family,
            ))),
            None => Recipe::RepackedDigits(Box::new(along_rows(shape, 1, family))),
        };
        // Columns of bytes follow a wiring for free, but words multiply a block at once.
        let multiplies_words = matches!(recipe, Recipe::RepackedWords(_)) && shape.is_twisted();
        let rows = Plan::new(recipe, shape, 1);
        return if multiplies_words || digit_bits > 8 {
            rows
        } else {
            across_rows(rows, bits.lcm(&8) / 8)
        };
    };
    Plan::new(recipe, shape, 1)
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
        segments.push(Shape::of_blocks([first].into_iter().chain(rest)));
    }
    Some(segments)
}
