//! The blockwise operations on a stream of bits, whose blocks may span words.
//!
//! The plain loop extracts each block as a long integer and compares. Instead, the [chain](super::chain)
//! adds or subtracts the whole stream, and the carry out of each block's top bit flags the blocks that
//! wrapped. As [for words](crate::kernel::swar::comparisons), a flag is copied down over its block,
//! but only within a 64-bit word. The bits above a word's last top belong to a block that ends in a
//! later word, so they copy the lowest bit of the next word.
//!
//! Under `100`, a block has bits 0 to 63 of word 0 and 0 to 35 of word 1. A flag at bit 35 of word 1
//! fills bits 35 to 0 there, and from bit 0 all of word 0.

use fearless_simd::prelude::*;

use super::chain::BitChain;
use super::short_blocks::ShortBlocks;
use crate::Result;
use crate::error::zeros;
use crate::kernel::swar::sums::{borrows, carries};
use crate::kernel::{
    Blockwise, Kernel, Operands, Outcome, Pace, Refused, Shared, Sum, for_each_tile, padded_to,
};
use crate::simd::lanes::{GROUP, each, is_negative, little_endian, load_group, ones, store_group};
use crate::simd::level::dispatch_narrow;

/// Eight tiles fit the first-level cache.
const TILE_BYTES: usize = 2 << 10;
/// Bytes in a group of registers. Buffers are a multiple of this, and one word more.
const STEP: usize = 128;
const WORD: usize = 8;

fn buffer_bytes(len: usize) -> usize {
    len.next_multiple_of(STEP) + WORD
}

#[inline(always)]
fn load<S: Simd>(simd: S, bytes: &[u8], at: usize) -> [S::u64s; GROUP] {
    let words: [S::u64s; GROUP] = load_group(simd, &bytes[at..]);
    each!(i => little_endian::<S>(words[i]))
}

#[inline(always)]
fn store<S: Simd>(words: [S::u64s; GROUP], bytes: &mut [u8], at: usize) {
    store_group(each!(i => little_endian::<S>(words[i])), &mut bytes[at..]);
}

/// Masks that lie beside a tile.
struct Masks {
    tops: Vec<u8>,
    lows: Vec<u8>,
    /// The bits above the last top of each word.
    open: Vec<u8>,
}

impl Masks {
    /// A block ends with the last byte, whatever `tops` says.
    fn new(given: &[u8]) -> Result<Self> {
        let (len, room) = (given.len(), buffer_bytes(given.len()));
        let (mut tops, mut lows, mut open) = (zeros(room)?, zeros(room)?, zeros(room)?);
        tops[..len].copy_from_slice(given);
        tops[len - 1] |= 0x80;
        tops[len..].fill(0xff);
        let mut before = 1;
        let words = lows.as_chunks_mut().0.iter_mut().zip(open.as_chunks_mut().0);
        for ((lows, open), &tops) in words.zip(tops.as_chunks().0) {
            let tops = u64::from_le_bytes(tops);
            *lows = (tops << 1 | before).to_le_bytes();
            *open = (!u64::MAX.unbounded_shr(tops.leading_zeros())).to_le_bytes();
            before = tops >> 63;
        }
        Ok(Self { tops, lows, open })
    }
}

pub(crate) struct StreamComparisons {
    chain: BitChain,
    masks: Masks,
    /// Bytes after which the blocks repeat, and in a tile.
    period: usize,
    tile: usize,
    /// Bits in the widest block.
    widest: usize,
    /// Two faster ways for all but the last bytes: where vectors are words, and for short blocks.
    words: Option<Shared<Blockwise>>,
    narrow: Option<ShortBlocks>,
}

impl StreamComparisons {
    /// `tops` are the top bits of the blocks in a period.
    pub(crate) fn new(
        chain: BitChain,
        period: usize,
        tops: impl Iterator<Item = usize>,
        widest: usize,
    ) -> Result<Self> {
        let tile = Self::tile_for(period);
        let mut bytes = zeros::<u8>(tile)?;
        tops.for_each(|top| bytes[top / 8] |= 1 << (top % 8));
        (period..tile).for_each(|i| bytes[i] = bytes[i - period]);
        Ok(Self {
            chain,
            masks: Masks::new(&bytes)?,
            period,
            tile,
            widest,
            words: None,
            narrow: None,
        })
    }

    /// Whole periods, and whole steps too unless that takes too many bytes.
    fn tile_for(period: usize) -> usize {
        let whole_steps = num_integer::lcm(period, STEP);
        let unit = if whole_steps <= 4 * TILE_BYTES { whole_steps } else { period };
        (TILE_BYTES / unit).max(1) * unit
    }

    /// Whether [`ShortBlocks`] can take whole tiles.
    pub(crate) fn has_short_blocks(period: usize, widest: usize) -> bool {
        widest <= ShortBlocks::WIDEST && Self::tile_for(period).is_multiple_of(STEP)
    }

    pub(crate) fn with_short_blocks(self, [narrowest, widest]: [u32; 2]) -> Self {
        debug_assert!(Self::has_short_blocks(self.period, self.widest));
        let narrow = ShortBlocks::new(&self.masks.tops[..self.tile], narrowest, widest);
        Self { narrow: Some(narrow), ..self }
    }

    pub(crate) fn with_words(self, words: Shared<Blockwise>) -> Self {
        Self { words: Some(words), ..self }
    }

    /// The slices have whole steps, and the buffers one word more.
    fn run_tile(
        &self,
        op: Blockwise,
        masks: &Masks,
        io: Operands<'_>,
        buffers: [&mut [u8]; 2],
    ) -> Outcome {
        let ([wrapped, flags], len) = (buffers, io.len());
        let choice = match op {
            Blockwise::SaturatingAdd => Choice::SumOrOnes,
            Blockwise::SaturatingSub => Choice::DifferenceOrZeros,
            Blockwise::Minimum => Choice::Lesser,
            Blockwise::Maximum => Choice::Greater,
            Blockwise::Overflow | Blockwise::Underflow => Choice::Flag,
            Blockwise::Midpoint => {
                dispatch_narrow!(simd => halves(simd, &masks.tops, [io.left(), io.y], wrapped, flags));
                return self
                    .chain
                    .run(Sum::Add, Operands::new(&wrapped[..len], &flags[..len], io.out));
            }
        };
        let sum = op.starts_from();
        self.chain.run(sum, Operands::new(io.left(), io.y, &mut wrapped[..len]))?;
        dispatch_narrow!(simd => self.flag(simd, sum, &masks.tops, [io.left(), io.y, wrapped], flags));
        if self.widest > 64 {
            // A word in which no block ends takes its flag from the word above.
            let (flags, mut next) = (flags[..len].as_chunks_mut::<WORD>().0, 0);
            for (word, tops) in flags.iter_mut().zip(masks.tops.as_chunks::<WORD>().0).rev() {
                next = if *tops == [0; WORD] { next } else { word[0] };
                word[0] |= next & 1;
            }
        }
        dispatch_narrow!(simd => finish(simd, choice, masks, io, wrapped, flags));
        Ok(())
    }

    /// Flags all bits of the blocks that wrapped around, as far as the word with their top goes.
    #[inline(always)]
    fn flag<S: Simd>(&self, simd: S, op: Sum, tops: &[u8], inputs: [&[u8]; 3], flagged: &mut [u8]) {
        let steps = self.widest.min(64).next_power_of_two().ilog2();
        for at in (0..inputs[0].len()).step_by(GROUP * S::u8s::LEN) {
            let (x, y) = (load(simd, inputs[0], at), load(simd, inputs[1], at));
            let (wrapped, tops) = (load(simd, inputs[2], at), load(simd, tops, at));
            let mut flags = match op {
                Sum::Add => each!(i => carries::<S>(x[i], y[i], wrapped[i]) & tops[i]),
                Sum::Sub => each!(i => borrows::<S>(x[i], y[i], wrapped[i]) & tops[i]),
            };
            let mut blocked = tops;
            for distance in (0..steps).map(|step| 1 << step) {
                flags = each!(i => flags[i] | ((flags[i] >> distance) & !blocked[i]));
                blocked = each!(i => blocked[i] | (blocked[i] >> distance));
            }
            store::<S>(flags, flagged, at);
        }
    }
}

/// What a block becomes, once it is known whether its sum or difference wrapped around.
#[derive(Clone, Copy, PartialEq)]
enum Choice {
    SumOrOnes,
    DifferenceOrZeros,
    Lesser,
    Greater,
    Flag,
}

/// A midpoint is (p & q) + (p ^ q)/2. This writes the two terms.
#[inline(always)]
fn halves<S: Simd>(simd: S, tops: &[u8], [x, y]: [&[u8]; 2], shared: &mut [u8], half: &mut [u8]) {
    let places = (0..x.len()).step_by(GROUP * S::u8s::LEN);
    for at in places.clone() {
        let (x, y) = (load(simd, x, at), load(simd, y, at));
        store::<S>(each!(i => x[i] & y[i]), shared, at);
        store::<S>(each!(i => x[i] ^ y[i]), half, at);
    }
    for at in places {
        let (own, next, tops) =
            (load(simd, half, at), load(simd, half, at + WORD), load(simd, tops, at));
        store::<S>(each!(i => ((own[i] >> 1) | (next[i] << 63)) & !tops[i]), half, at);
    }
}

#[inline(always)]
fn finish<S: Simd>(
    simd: S,
    choice: Choice,
    masks: &Masks,
    io: Operands<'_>,
    wrapped: &[u8],
    flags: &[u8],
) {
    for at in (0..io.len()).step_by(GROUP * S::u8s::LEN) {
        let (own, next) = (load(simd, flags, at), load(simd, flags, at + WORD));
        let open = load(simd, &masks.open, at);
        let flagged =
            each!(i => own[i] | (open[i] & ones::<S, S::u64s>(is_negative(next[i] << 63))));
        let result = match choice {
            Choice::Lesser | Choice::Greater => {
                let (x, y) = (load(simd, io.left(), at), load(simd, io.y, at));
                let unflagged = if choice == Choice::Lesser { y } else { x };
                each!(i => unflagged[i] ^ ((x[i] ^ y[i]) & flagged[i]))
            }
            Choice::SumOrOnes => {
                let sums = load(simd, wrapped, at);
                each!(i => sums[i] | flagged[i])
            }
            Choice::DifferenceOrZeros => {
                let differences = load(simd, wrapped, at);
                each!(i => differences[i] & !flagged[i])
            }
            Choice::Flag => {
                let lows = load(simd, &masks.lows, at);
                each!(i => lows[i] & flagged[i])
            }
        };
        store::<S>(result, io.out, at);
    }
}

impl Kernel<Blockwise> for StreamComparisons {
    fn run(&self, op: Blockwise, mut io: Operands<'_>) -> Outcome {
        let (len, mut whole) = (io.len(), 0);
        if let Some(words) = &self.words {
            whole = len - len % self.period;
            words.run(op, io.part(0..whole))?;
        }
        let room = buffer_bytes(self.tile.min(len));
        for_each_tile(io.part(whole..len), self.tile, room, |tile, [wrapped, flags, x, y]| {
            let (len, steps) = (tile.len(), tile.len().next_multiple_of(STEP));
            if let Some(narrow) = self.narrow.as_ref().filter(|_| len == self.tile) {
                narrow.run(op, tile, wrapped);
                return Ok(());
            }
            // A block that is cut by the end of the data is a shorter block.
            let cut = (len % self.period > 0).then(|| Masks::new(&self.masks.tops[..len]));
            let cut = cut.transpose().map_err(|_| Refused::AT_ONCE)?;
            let masks = cut.as_ref().unwrap_or(&self.masks);
            if len == steps {
                return self.run_tile(op, masks, tile, [wrapped, flags]);
            }
            let (x, y) = (&mut x[..steps], padded_to(tile.y, &mut y[..steps]));
            padded_to(tile.left(), x);
            self.run_tile(op, masks, Operands::in_place(x, y), [wrapped, flags])?;
            tile.out.copy_from_slice(&x[..len]);
            Ok(())
        })
        .map_err(|stop| stop.after(whole))
    }

    fn pace(&self) -> Pace {
        Pace { batch: self.tile, ..Pace::by(self.period) }
    }
}
