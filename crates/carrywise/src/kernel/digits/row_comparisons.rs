//! The blockwise operations on one row of digits at a time, where rows are too few or too long for
//! columns.

use std::sync::Arc;

use crate::kernel::{Cursor, Kernel, Op, Operands};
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
        op: Op,
        row: &mut Operands<'_, T>,
        positions: impl DoubleEndedIterator<Item = usize> + Clone,
    ) {
        let largest: u64 = self.largest.into();
        let pair = |row: &Operands<'_, T>, at: usize| (row.left()[at].into(), row.y[at].into());
        // The highest digit that does not merely pass a carry or a borrow on decides.
        let mut decisive =
            positions.clone().rev().map(|at| pair(row, at)).filter_map(|(p, q): (u64, u64)| {
                let (p, q) = if op.adds() { (largest - p, q) } else { (p, q) };
                (p != q).then_some(p < q)
            });
        let (wraps, base, mut carry) = (decisive.next() == Some(true), largest + 1, 0);
        for (index, at) in positions.clone().enumerate() {
            let (p, q) = pair(row, at);
            let total = if op.adds() { p + q + carry } else { base + p - q - carry };
            carry = u64::from((total >= base) == op.adds());
            row.out[at] = T::from_low_bits(match (op, wraps) {
                (Op::SaturatingAdd, true) => largest,
                (Op::SaturatingSub, true) => 0,
                (Op::Minimum, true) | (Op::Maximum, false) => p,
                (Op::Minimum, false) | (Op::Maximum, true) => q,
                (Op::Overflow | Op::Underflow, _) => u64::from(wraps && index == 0),
                _ => total - if total >= base { base } else { 0 },
            });
        }
        if op == Op::Midpoint {
            positions.rev().fold(carry, |odd, at| {
                let value = odd * base + row.out[at].into();
                row.out[at] = T::from_low_bits(value / 2);
                value % 2
            });
        }
    }
}

impl<T: Lane> Kernel for RowComparisons<T> {
    fn run(&self, op: Op, io: Operands<'_>, _: Cursor) -> Result<bool, usize> {
        let mut io = io.cast::<T>();
        let position =
            |entry: usize| self.order.as_ref().map_or(entry, |order| order[entry] as usize);
        for start in (0..io.len()).step_by(self.length) {
            let mut row = io.part(start..start + self.length);
            if row.left().iter().chain(row.y).any(|&digit| digit > self.largest) {
                return Err(start * size_of::<T>());
            }
            let widths =
                self.runs.iter().flat_map(|&(width, count)| std::iter::repeat_n(width, count));
            widths.fold(0, |first, width| {
                self.block(op, &mut row, (first..first + width).map(position));
                first + width
            });
        }
        Ok(false)
    }

    fn grain(&self) -> usize {
        self.length * size_of::<T>()
    }
}
