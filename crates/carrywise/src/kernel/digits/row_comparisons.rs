//! The blockwise operations on rows that are too few or too long to be [transposed](super::transposed).
//!
//! This is the plain loop. It first finds, from the top digit down, whether a block's sum or difference
//! wraps around, and then writes the block from the bottom up. For 458 + 561, the top digits 4 + 5 = 9
//! only pass a carry on, and 5 + 6 > 9 decides: the sum wraps, so a saturating sum is 999.

use std::sync::Arc;

use super::chain::add_digits;
use crate::bases::Bases;
use crate::kernel::{Blockwise, Kernel, Limit, Operands, Outcome, Pace, Sum};
use crate::simd::lanes::{Lane, by_size};

pub(crate) struct RowComparisons {
    pub(crate) bases: Bases,
    pub(crate) limit: Limit,
    pub(crate) order: Option<Arc<[u32]>>,
    /// The width of equal blocks in a row, and their number.
    pub(crate) runs: Vec<(usize, usize)>,
}

impl RowComparisons {
    /// `positions` are those of one block, from its least significant digit.
    fn block<T: Lane>(
        &self,
        op: Blockwise,
        row: &mut Operands<'_, T>,
        positions: impl DoubleEndedIterator<Item = usize> + Clone,
    ) {
        let (bases, adds) = (&self.bases, op.starts_from() == Sum::Add);
        let pair = |row: &Operands<'_, T>, at: usize| (row.left()[at].into(), row.y[at].into());
        // The highest digit that does not merely pass a carry or a borrow on decides.
        let wraps = positions.clone().rev().find_map(|at| {
            let (p, q): (u64, u64) = pair(row, at);
            let p = if adds { bases.at(at) - 1 - p } else { p };
            (p != q).then_some(p < q)
        });
        let (wraps, mut carry) = (wraps == Some(true), false);
        for (index, at) in positions.clone().enumerate() {
            let ((p, q), base) = (pair(row, at), bases.at(at));
            let digit = add_digits(!adds, p, q, base, &mut carry);
            row.out[at] = T::from_low_bits(match (op, wraps) {
                (Blockwise::SaturatingAdd, true) => base - 1,
                (Blockwise::SaturatingSub, true) => 0,
                (Blockwise::SaturatingAdd | Blockwise::SaturatingSub, false) => digit,
                (Blockwise::Midpoint, _) => digit,
                (Blockwise::Minimum, true) | (Blockwise::Maximum, false) => p,
                (Blockwise::Minimum, false) | (Blockwise::Maximum, true) => q,
                (Blockwise::Overflow | Blockwise::Underflow, _) => u64::from(wraps && index == 0),
            });
        }
        if op == Blockwise::Midpoint {
            positions.rev().fold(u128::from(carry), |odd, at| {
                let value = odd * u128::from(bases.at(at)) + u128::from(row.out[at].into());
                row.out[at] = T::from_low_bits((value / 2) as u64);
                value % 2
            });
        }
    }

    fn rows<T: Lane>(&self, op: Blockwise, mut io: Operands<'_, T>) {
        let length = self.bases.width() as usize;
        let position =
            |entry: usize| self.order.as_ref().map_or(entry, |order| order[entry] as usize);
        for start in (0..io.len()).step_by(length) {
            let mut row = io.part(start..start + length);
            let widths =
                self.runs.iter().flat_map(|&(width, count)| std::iter::repeat_n(width, count));
            widths.fold(0, |first, width| {
                self.block(op, &mut row, (first..first + width).map(position));
                first + width
            });
        }
    }
}

impl Kernel<Blockwise> for RowComparisons {
    fn run(&self, op: Blockwise, io: Operands<'_>) -> Outcome {
        debug_assert!(io.len().is_multiple_of(self.pace().grain));
        self.limit.check(&io)?;
        by_size!(self.limit.size, T => self.rows::<T>(op, io.cast()));
        Ok(())
    }

    fn pace(&self) -> Pace {
        Pace::by(self.bases.width() as usize * self.limit.size)
    }
}
