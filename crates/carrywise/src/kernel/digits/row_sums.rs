//! Digit rows whose blocks are scattered or multiplied, where they are too few or too long for
//! columns. A tile of rows is put in block order, added by the plain kernel, multiplied and put back.

use bytemuck::cast_slice_mut;

use super::chain::DigitChain;
use crate::kernel::permute::rows::{gather, scatter};
use crate::kernel::{Cursor, Kernel, Op, Operands};
use crate::modular::long::Factor;
use crate::simd::lanes::Lane;
use crate::simd::scratch::with_scratch;

/// Neighbouring blocks that share a width and a unit.
pub(crate) struct Twist {
    pub(crate) digits: std::ops::Range<usize>,
    pub(crate) width: usize,
    /// The unit and its inverse.
    pub(crate) factors: [Factor; 2],
}

pub(crate) struct RowSums<T> {
    pub(crate) plain: DigitChain<T>,
    pub(crate) length: usize,
    pub(crate) order: Option<std::sync::Arc<[u32]>>,
    pub(crate) twists: Vec<Twist>,
}

impl<T: Lane> RowSums<T> {
    fn multiply(&self, rows: &mut [T], which: usize) {
        let base = self.plain.largest.into() + 1;
        for twist in &self.twists {
            for row in rows.chunks_mut(self.length) {
                for block in row[twist.digits.clone()].chunks_mut(twist.width) {
                    twist.factors[which].apply(block, base);
                }
            }
        }
    }
}

impl<T: Lane> Kernel for RowSums<T> {
    fn run(&self, op: Op, io: Operands<'_>, _: Cursor) -> Result<bool, usize> {
        /// Elements in a tile: two of them fit the first-level cache.
        const TILE: usize = 1024;
        let mut io = io.cast::<T>();
        let step = (TILE / self.length).max(1) * self.length;
        with_scratch(step.min(io.len()) * size_of::<T>(), |[x, y]| {
            let (x, y): (&mut [T], &mut [T]) = (cast_slice_mut(x), cast_slice_mut(y));
            for start in (0..io.len()).step_by(step) {
                let (tile, done) =
                    (io.part(start..io.len().min(start + step)), start * size_of::<T>());
                let (x, y) = (&mut x[..tile.len()], &mut y[..tile.len()]);
                gather(self.order.as_deref(), tile.left(), x);
                gather(self.order.as_deref(), tile.y, y);
                if op == Op::Sub {
                    // Multiplying would hide a bad digit from the plain kernel's check.
                    if x.iter().fold(T::zero(), |top, &digit| top.max(digit)) > self.plain.largest {
                        return Err(done);
                    }
                    self.multiply(x, 1);
                }
                let sum = self.plain.run(op, Operands::in_place(x, y).cast(), Cursor::default());
                sum.map_err(|_| done)?;
                if op == Op::Add {
                    self.multiply(x, 0);
                }
                scatter(self.order.as_deref(), x, tile.out);
            }
            Ok(false)
        })
    }

    fn grain(&self) -> usize {
        self.length * size_of::<T>()
    }

    fn slowness(&self) -> usize {
        // Turning a block into an integer and back takes longer for each digit, the longer it is.
        self.twists.iter().map(|twist| 16 + twist.width / 256).max().unwrap_or(1)
    }
}
