//! Any operation on rows of digits, or on long vectors of bits, by transposing a tile of them.
//!
//! The plain loop goes along one row at a time, and each digit waits for the carry of the one before.
//! Instead, a tile of rows is turned into [columns](super::strips), so that a register holds one
//! position of many vectors. The [plain loop](super::columns) then does all those vectors at once.
//!
//! ```text
//! rows   a0 a1 a2 | b0 b1 b2 | c0 c1 c2        columns   a0 b0 c0 | a1 b1 c1 | a2 b2 c2
//! ```
//!
//! A stream of bits is transposed as bytes, and its digits are then shifted out of the columns.

use fearless_simd::prelude::*;

use super::columns::ColumnArithmetic;
use super::strips::{COLUMN, Strips};
use crate::kernel::{
    AnyOp, Kernel, Limit, Operands, Outcome, Pace, Shared, for_each_tile, padded_to,
};
use crate::simd::lanes::{GROUP, each, load_group, store_group};
use crate::simd::level::dispatch_narrow;
use crate::simd::scratch::with_scratch;

/// If the last rows fill less than this share of a tile, 1/12, the scalar kernel is faster.
const LEAST_SHARE: usize = 12;

pub(crate) struct Transposed<O> {
    arithmetic: ColumnArithmetic,
    strips: Strips,
    limit: Limit,
    /// The bits in a digit, at most 8, where digits lie back to back.
    digit_bits: Option<usize>,
    /// For the same operands, where they are too few to fill a tile.
    scalar: Shared<O>,
}

impl<O> Transposed<O> {
    pub(crate) fn new(
        arithmetic: ColumnArithmetic,
        limit: Limit,
        digit_bits: Option<usize>,
        scalar: Shared<O>,
    ) -> Self {
        Self {
            arithmetic,
            strips: Strips::new(limit.size, scalar.pace().grain),
            limit,
            digit_bits,
            scalar,
        }
    }

    /// `x = op(x, y)`, in columns.
    fn combine(&self, op: AnyOp, x: &mut [u8], y: &[u8]) {
        let Some(bits) = self.digit_bits else { return self.arithmetic.run(op, x, y) };
        let length = self.arithmetic.length();
        with_scratch(length * COLUMN, |[left, right]| {
            for start in (0..8 * x.len() / COLUMN).step_by(length * bits) {
                dispatch_narrow!(simd => {
                    unpack(simd, x, start, bits, left);
                    unpack(simd, y, start, bits, right);
                });
                self.arithmetic.run(op, left, right);
                dispatch_narrow!(simd => pack(simd, left, start, bits, x));
            }
        });
    }
}

/// For each group of registers in the columns of digits: its own place, the place of the bytes that
/// hold its lowest bit, and that bit's shift.
#[inline(always)]
fn places<S: Simd>(digits: usize, start: usize, bits: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..digits).step_by(GROUP * S::u8s::LEN).map(move |at| {
        let bit = start + at / COLUMN * bits;
        [at, bit / 8 * COLUMN + at % COLUMN, bit % 8]
    })
}

/// Fills columns of digits from columns of bytes, from bit `start` on. Bytes are shifted in pairs,
/// and a mask drops what comes over from the neighbour.
#[inline(always)]
fn unpack<S: Simd>(simd: S, bytes: &[u8], start: usize, bits: usize, digits: &mut [u8]) {
    let mask = 0xff >> (8 - bits);
    for [at, from, shift] in places::<S>(digits.len(), start, bits) {
        let (low, within): ([S::u16s; _], _) = (load_group(simd, &bytes[from..]), 0xff >> shift);
        let mut digit = each!(i => (low[i] >> shift as u32) & ((mask & within) * 0x101));
        if shift + bits > 8 {
            let high: [S::u16s; _] = load_group(simd, &bytes[from + COLUMN..]);
            let rest = (mask & !within) * 0x101;
            digit = each!(i => digit[i] | ((high[i] << (8 - shift as u32)) & rest));
        }
        store_group(digit, &mut digits[at..]);
    }
}

/// Undoes [`unpack`], and leaves the other bits as they are.
#[inline(always)]
fn pack<S: Simd>(simd: S, digits: &[u8], start: usize, bits: usize, bytes: &mut [u8]) {
    for [at, to, shift] in places::<S>(digits.len(), start, bits) {
        let (digit, mask): ([S::u16s; _], u16) =
            (load_group(simd, &digits[at..]), 0xff >> (8 - bits) << shift);
        let low = each!(i => digit[i] << shift as u32);
        merge(simd, low, (mask & 0xff) * 0x101, &mut bytes[to..]);
        if shift + bits > 8 {
            let high = each!(i => digit[i] >> (8 - shift as u32));
            merge(simd, high, (mask >> 8) * 0x101, &mut bytes[to + COLUMN..]);
        }
    }
}

#[inline(always)]
fn merge<S: Simd>(simd: S, new: [S::u16s; GROUP], mask: u16, bytes: &mut [u8]) {
    let old: [S::u16s; _] = load_group(simd, bytes);
    store_group(each!(i => (old[i] & !mask) | (new[i] & mask)), bytes);
}

impl<O: Copy + Into<AnyOp>> Kernel<O> for Transposed<O> {
    fn run(&self, op: O, mut io: Operands<'_>) -> Outcome {
        debug_assert!(self.digit_bits.is_some() || io.len().is_multiple_of(self.pace().grain));
        let (len, step) = (io.len(), self.strips.tile_bytes());
        let end = if len % step < step / LEAST_SHARE { len - len % step } else { len };
        if end > 0 {
            for_each_tile(io.part(0..end), step, step, |tile, [x, y, padded]| {
                self.limit.check(&tile)?;
                self.strips.to_columns(padded_to(tile.left(), padded), x);
                self.strips.to_columns(padded_to(tile.y, padded), y);
                self.combine(op.into(), x, y);
                if tile.len() < step {
                    self.strips.to_strips(x, padded);
                    tile.out.copy_from_slice(&padded[..tile.len()]);
                } else {
                    self.strips.to_strips(x, tile.out);
                }
                Ok(())
            })?;
        }
        if end < len {
            self.scalar.run(op, io.part(end..len)).map_err(|stop| stop.after(end))?;
        }
        Ok(())
    }

    fn pace(&self) -> Pace {
        Pace { batch: self.strips.tile_bytes(), ..Pace::by(self.scalar.pace().grain) }
    }
}
