//! The blockwise operations on rows that are too few or too long to be [transposed](super::transposed).
//!
//! This is the plain loop. It first finds, from the top digit down, whether a block's sum or difference
//! wraps around, and then writes the block from the bottom up. For 458 + 561, the top digits 4 + 5 = 9
//! only pass a carry on, and 5 + 6 > 9 decides: the sum wraps, so a saturating sum is 999.

use std::sync::Arc;

use crate::kernel::{Blockwise, Kernel, Operands, Outcome, Pace, Refused, Sum};
use crate::simd::lanes::Lane;

pub(crate) struct RowComparisons<T> {
    pub(crate) largest: T,
    pub(crate) length: usize,
    pub(crate) order: Option<Arc<[u32]>>,
    /// The width of equal blocks in a row, and their number.
    pub(crate) runs: Vec<(usize, usize)>,
}

impl<T: Lane> RowComparisons<T> {
    /// `positions` are those of one block, from its least significant digit.
    fn block(
        &self,
        op: Blockwise,
        row: &mut Operands<'_, T>,
        positions: impl DoubleEndedIterator<Item = usize> + Clone,
    ) {
        let (largest, adds): (u64, _) = (self.largest.into(), op.starts_from() == Sum::Add);
        let pair = |row: &Operands<'_, T>, at: usize| (row.left()[at].into(), row.y[at].into());
        // The highest digit that does not merely pass a carry or a borrow on decides.
        let mut decisive =
            positions.clone().rev().map(|at| pair(row, at)).filter_map(|(p, q): (u64, u64)| {
                let p = if adds { largest - p } else { p };
                (p != q).then_some(p < q)
            });
        let (wraps, base, mut carry) = (decisive.next() == Some(true), largest + 1, 0);
        for (index, at) in positions.clone().enumerate() {
            let (p, q) = pair(row, at);
            let total = if adds { p + q + carry } else { base + p - q - carry };
            let digit = total - if total >= base { base } else { 0 };
            carry = u64::from((total >= base) == adds);
            row.out[at] = T::from_low_bits(match (op, wraps) {
                (Blockwise::SaturatingAdd, true) => largest,
                (Blockwise::SaturatingSub, true) => 0,
                (Blockwise::SaturatingAdd | Blockwise::SaturatingSub, false) => digit,
                (Blockwise::Midpoint, _) => digit,
                (Blockwise::Minimum, true) | (Blockwise::Maximum, false) => p,
                (Blockwise::Minimum, false) | (Blockwise::Maximum, true) => q,
                (Blockwise::Overflow | Blockwise::Underflow, _) => u64::from(wraps && index == 0),
            });
        }
        if op == Blockwise::Midpoint {
            positions.rev().fold(carry, |odd, at| {
                let value = odd * base + row.out[at].into();
                row.out[at] = T::from_low_bits(value / 2);
                value % 2
            });
        }
    }
}

impl<T: Lane> Kernel<Blockwise> for RowComparisons<T> {
    fn run(&self, op: Blockwise, io: Operands<'_>) -> Outcome {
        debug_assert!(io.len().is_multiple_of(self.pace().grain));
        let mut io = io.cast::<T>();
        let position =
            |entry: usize| self.order.as_ref().map_or(entry, |order| order[entry] as usize);
        for start in (0..io.len()).step_by(self.length) {
            let mut row = io.part(start..start + self.length);
            if row.left().iter().chain(row.y).any(|&digit| digit > self.largest) {
                return Err(Refused { done: start * size_of::<T>() });
            }
            let widths =
                self.runs.iter().flat_map(|&(width, count)| std::iter::repeat_n(width, count));
            widths.fold(0, |first, width| {
                self.block(op, &mut row, (first..first + width).map(position));
                first + width
            });
        }
        Ok(())
    }

    fn pace(&self) -> Pace {
        Pace::by(self.length * size_of::<T>())
    }
}
