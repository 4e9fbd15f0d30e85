//! The blockwise operations on a stream of bits whose blocks have at most 32.
//!
//! The blocks that lie inside a word are taken as [fields of words](super::blockwise) are, with masks
//! that change from word to word. Any other lies inside the word that starts four bytes later, alone,
//! where it can be compared as an integer.

use fearless_simd::prelude::*;

use crate::kernel::swar::comparisons::Downward;
use crate::kernel::{Op, Operands};
use crate::simd::lanes::{little_endian, ones};
use crate::simd::level::dispatch_narrow;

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

/// `below` has all bits of the blocks where `bound` is less than q, and `lows` their lowest.
#[inline(always)]
fn choose<S: Simd>(op: Op, [p, q, bound, below, lows]: [S::u64s; 5]) -> S::u64s {
    let least = q ^ ((bound ^ q) & below);
    match op {
        Op::SaturatingAdd => p + least,
        Op::SaturatingSub => p - least,
        Op::Minimum => least,
        Op::Maximum => p ^ ((p ^ q) & below),
        _ => below & lows,
    }
}

impl ShortBlocks {
    /// The most bits in a block.
    pub(crate) const WIDEST: usize = 8 * HALF;

    /// From the top bits of the blocks, in whole words.
    pub(crate) fn new(all_tops: &[u8], narrowest: u32, widest: u32) -> Self {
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

    /// The slices have whole vectors of the widest kind, and end with a block.
    pub(crate) fn run(&self, op: Op, io: Operands<'_>, scratch: &mut [u8]) {
        macro_rules! each_alone {
            ($($op:ident)*) => {
                match op {
                    $(Op::$op => dispatch_narrow!(simd => self.sweep(simd, Op::$op, io, scratch)),)*
                    _ => dispatch_narrow!(simd => self.sweep(simd, Op::Underflow, io, scratch)),
                }
            };
        }
        each_alone!(SaturatingAdd SaturatingSub Midpoint Minimum Maximum Overflow);
    }

    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, op: Op, io: Operands<'_>, crossing: &mut [u8]) {
        let (len, width) = (io.len(), S::u8s::LEN);
        let (y, crossing) = (&io.y[..len], &mut crossing[..len]);
        let [inside, tops, lows] = [&self.inside[..len], &self.tops[..len], &self.lows[..len]];
        crossing[..HALF].fill(0);
        crossing[len - HALF..].fill(0);
        for vector in 0..len / width {
            let at = (HALF + vector * width).min(len - HALF - width);
            let block = !load(simd, inside, at);
            let (p, q) = (load(simd, &io.left()[..len], at) & block, load(simd, y, at) & block);
            let bound = if op.adds() { p ^ block } else { p };
            let below = ones(bound.cast_signed().simd_lt(q.cast_signed()));
            let result = match op {
                Op::Midpoint => ((p + q) >> 1) & block,
                _ => choose::<S>(op, [p, q, bound, below, block & !(block + block)]),
            };
            store::<S>(result, crossing, at);
        }
        for at in (0..len / width).map(|vector| vector * width) {
            let (blocks, tops) = (load(simd, inside, at), load(simd, tops, at));
            let (p, q) = (load(simd, &io.left()[..len], at) & blocks, load(simd, y, at) & blocks);
            let result = if op == Op::Midpoint {
                (p & q) + (((p ^ q) >> 1) & (blocks ^ tops))
            } else {
                let bound = if op.adds() { p ^ blocks } else { p };
                let flags = (((bound ^ q) & q) + (!((bound ^ q) >> 1) & (blocks ^ tops))) & tops;
                let mut below = flags + flags - (flags >> self.reach);
                for (distance, reaching) in &self.steps {
                    below |= (below >> *distance) & load(simd, reaching, at);
                }
                choose::<S>(op, [p, q, bound, below, load(simd, lows, at)])
            };
            store::<S>(result | load(simd, crossing, at), io.out, at);
        }
    }
}
