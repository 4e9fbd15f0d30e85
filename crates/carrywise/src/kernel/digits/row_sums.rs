//! Sums of wired or twisted rows that are too few or too long to be [transposed](super::transposed).
//!
//! This is close to the plain loop. A tile of rows is put in block order digit by digit, and added by
//! the [chain](super::chain). Each twisted block is read as an integer and multiplied, and the digits
//! are put back. Under `10:2@3`, the digits 5 4 + 7 1 are 45 + 17 = 62, and 3·62 is 86 modulo 100.

use bytemuck::cast_slice_mut;

use super::chain::DigitChain;
use crate::kernel::permute::rows::{gather, scatter};
use crate::kernel::{Kernel, Limit, Operands, Outcome, Pace, Sum, for_each_tile};
use crate::modular::long::Factor;
use crate::simd::lanes::Lane;

/// Neighbouring blocks that share a width and a unit.
pub(crate) struct Twist {
    pub(crate) digits: std::ops::Range<usize>,
    pub(crate) width: usize,
    /// The unit and its inverse.
    pub(crate) factors: [Factor; 2],
}

pub(crate) struct RowSums<T> {
    pub(crate) plain: DigitChain<T>,
    pub(crate) limit: Limit,
    pub(crate) length: usize,
    pub(crate) order: Option<std::sync::Arc<[u32]>>,
    pub(crate) twists: Vec<Twist>,
}

impl<T: Lane> RowSums<T> {
    fn multiply(&self, rows: &mut [T], op: Sum) {
        for twist in &self.twists {
            for row in rows.chunks_mut(self.length) {
                for block in row[twist.digits.clone()].chunks_mut(twist.width) {
                    twist.factors[op as usize].apply(block);
                }
            }
        }
    }
}

impl<T: Lane> Kernel<Sum> for RowSums<T> {
    fn run(&self, op: Sum, io: Operands<'_>) -> Outcome {
        /// Digits in a tile: two tiles fit the first-level cache.
        const TILE: usize = 1024;
        debug_assert!(io.len().is_multiple_of(self.pace().grain));
        let step = (TILE / self.length).max(1) * self.length * size_of::<T>();
        let room = step.min(io.len());
        for_each_tile(io, step, room, |tile, buffers: [_; 2]| {
            // Multiplying would hide a bad digit from the plain kernel's check.
            self.limit.check(&tile)?;
            let [x, y] = buffers.map(|buffer| cast_slice_mut::<_, T>(&mut buffer[..tile.len()]));
            let (tile, order) = (tile.cast::<T>(), self.order.as_deref());
            gather(order, tile.left(), x);
            gather(order, tile.y, y);
            if op == Sum::Sub {
                self.multiply(x, op);
            }
            self.plain.run(op, Operands::in_place(x, y).cast())?;
            if op == Sum::Add {
                self.multiply(x, op);
            }
            scatter(order, x, tile.out);
            Ok(())
        })
    }

    fn pace(&self) -> Pace {
        // Turning a block into an integer and back takes longer for each digit, the longer it is.
        let slowness = self.twists.iter().map(|twist| 16 + twist.width / 256).max().unwrap_or(1);
        Pace { slowness, ..Pace::by(self.length * size_of::<T>()) }
    }
}
