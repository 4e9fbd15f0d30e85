//! The blockwise operations on a stream of bits whose blocks have at most 32 bits.
//!
//! The plain loop extracts each block and compares. Instead, blocks that lie inside a 64-bit word are
//! taken as [bit fields](crate::kernel::swar::comparisons), with masks that change from word to word.
//! A block that crosses into the next word lies inside the 64 bits that start four bytes later. It is
//! the only such block there, so once masked it can be compared as an integer.
//!
//! Under `6`, word 0 holds ten blocks in bits 0 to 59. The next block has bits 60 to 65 of the stream,
//! which are bits 28 to 33 of the word that starts at byte 4.

use fearless_simd::prelude::*;

use crate::kernel::swar::comparisons::Downward;
use crate::kernel::{Blockwise, Operands, Sum};
use crate::simd::lanes::{little_endian, ones};
use crate::simd::level::dispatch_narrow;

/// Bytes in half a word.
const HALF: usize = 4;

/// Masks that lie beside a tile.
pub(crate) struct ShortBlocks {
    /// All bits, the top bits and the lowest bits of the blocks that lie inside a word.
    inside: Vec<u8>,
    tops: Vec<u8>,
    lows: Vec<u8>,
    /// The width of the narrowest block, less 1, and the steps that fill wider ones.
    reach: u32,
    steps: Vec<(u32, Vec<u8>)>,
}

#[inline(always)]
fn load<S: Simd>(simd: S, bytes: &[u8], at: usize) -> S::u64s {
    little_endian::<S>(crate::simd::lanes::load(simd, &bytes[at..at + S::u8s::LEN]))
}

#[inline(always)]
fn store<S: Simd>(words: S::u64s, bytes: &mut [u8], at: usize) {
    crate::simd::lanes::store(little_endian::<S>(words), &mut bytes[at..at + S::u8s::LEN]);
}

/// `below` has all bits of the blocks where `bound` is less than q. `lower` has all bits of the
/// blocks but their tops, and `lows` their lowest.
#[inline(always)]
fn choose<S: Simd>(op: Blockwise, [p, q, bound, below, lower, lows]: [S::u64s; 6]) -> S::u64s {
    let least = q ^ ((bound ^ q) & below);
    match op {
        Blockwise::SaturatingAdd => p + least,
        Blockwise::SaturatingSub => p - least,
        Blockwise::Midpoint => (p & q) + (((p ^ q) >> 1) & lower),
        Blockwise::Minimum => least,
        Blockwise::Maximum => p ^ ((p ^ q) & below),
        Blockwise::Overflow | Blockwise::Underflow => below & lows,
    }
}

impl ShortBlocks {
    /// The most bits in a block.
    pub(crate) const WIDEST: usize = 8 * HALF;

    /// From the top bits of the blocks, in whole words.
    pub(crate) fn new(all_tops: &[u8], narrowest: u32, widest: u32) -> Self {
        debug_assert!(widest as usize <= Self::WIDEST && all_tops.len().is_multiple_of(8));
        // Whether a block starts with the word. If not, its `head` ends a block that crosses.
        let mut is_fresh = true;
        let words = all_tops.as_chunks().0.iter().map(|&tops| {
            let tops = u64::from_le_bytes(tops);
            let head = if std::mem::replace(&mut is_fresh, tops >> 63 == 1) {
                0
            } else {
                tops ^ (tops - 1)
            };
            (u64::MAX >> tops.leading_zeros() & !head, tops & !head)
        });
        let words = Vec::from_iter(words);
        let table = |mask: &dyn Fn(u64, u64) -> u64| {
            Vec::from_iter(
                words.iter().flat_map(|&(inside, tops)| mask(inside, tops).to_le_bytes()),
            )
        };
        let distances = std::iter::successors(Some(narrowest), |distance| Some(2 * distance));
        let step = |distance| {
            (distance, table(&|inside, tops| Downward::reaching(inside ^ tops, distance)))
        };
        Self {
            inside: table(&|inside, _| inside),
            tops: table(&|_, tops| tops),
            lows: table(&|inside, tops| inside & !((inside ^ tops) << 1)),
            reach: narrowest - 1,
            steps: distances.take_while(|&distance| distance < widest).map(step).collect(),
        }
    }

    /// The slices have whole registers, and end with a block.
    pub(crate) fn run(&self, op: Blockwise, io: Operands<'_>, scratch: &mut [u8]) {
        // A loop for each operation, from which the optimiser drops what that one does not need.
        macro_rules! each_alone {
            ($($op:ident)*) => {
                match op {
                    $(Blockwise::$op => dispatch_narrow!(simd => self.sweep(simd, Blockwise::$op, io, scratch)),)*
                }
            };
        }
        each_alone!(SaturatingAdd SaturatingSub Midpoint Minimum Maximum Overflow Underflow);
    }

    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, op: Blockwise, io: Operands<'_>, crossing: &mut [u8]) {
        let (len, width) = (io.len(), S::u8s::LEN);
        let (y, crossing) = (&io.y[..len], &mut crossing[..len]);
        let [inside, tops, lows] = [&self.inside[..len], &self.tops[..len], &self.lows[..len]];
        crossing[..HALF].fill(0);
        crossing[len - HALF..].fill(0);
        for register in 0..len / width {
            let at = (HALF + register * width).min(len - HALF - width);
            let block = !load(simd, inside, at);
            let (p, q) = (load(simd, &io.left()[..len], at) & block, load(simd, y, at) & block);
            let bound = if op.starts_from() == Sum::Add { p ^ block } else { p };
            let below = ones(bound.cast_signed().simd_lt(q.cast_signed()));
            let (lower, low) = (block & (block >> 1), block & !(block + block));
            let result = choose::<S>(op, [p, q, bound, below, lower, low]);
            store::<S>(result, crossing, at);
        }
        for at in (0..len / width).map(|register| register * width) {
            let (blocks, tops) = (load(simd, inside, at), load(simd, tops, at));
            let (p, q) = (load(simd, &io.left()[..len], at) & blocks, load(simd, y, at) & blocks);
            let bound = if op.starts_from() == Sum::Add { p ^ blocks } else { p };
            let (differing, lower) = (bound ^ q, blocks ^ tops);
            let flags = ((differing & q) + (!(differing >> 1) & lower)) & tops;
            let mut below = flags + flags - (flags >> self.reach);
            if op != Blockwise::Midpoint {
                for (distance, reaching) in &self.steps {
                    below |= (below >> *distance) & load(simd, reaching, at);
                }
            }
            let result = choose::<S>(op, [p, q, bound, below, lower, load(simd, lows, at)]);
            store::<S>(result | load(simd, crossing, at), io.out, at);
        }
    }
}
