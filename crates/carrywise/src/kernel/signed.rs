//! The blockwise operations on signed blocks, from the kernels for unsigned ones.
//!
//! The plain loop turns each residue into its value from −h to n − 1 − h, with h = ⌊n/2⌋. Instead,
//! the law adds h to every block, which gives those values in the same order from 0 to n − 1. So a
//! minimum, a maximum or a midpoint is that of the biased blocks, with h taken away again.
//!
//! A saturating sum moves the biased p by q, which is two saturating steps of which one is 0: up by
//! max(q, 0), and down by max(−q, 0). In 4 bits, where h = 8:
//!
//! ```text
//! p = −3, q = −7      biased 5 and 1      up by 0, down by 8 − 1 = 7      5 − 7 stops at 0, which is −8
//! ```
//!
//! A difference steps down where a sum steps up. A sum or a difference leaves the signed range just
//! when one of its two steps overflows or underflows.

use super::{Blockwise, Kernel, Operands, Outcome, Pace, Shared, Sum, for_each_tile, repeat};
use crate::Result;
use crate::error::zeros;

/// Five tiles and the operands' parts fit the first-level cache.
const TILE_BYTES: usize = 4 << 10;

pub(crate) struct Signed {
    sums: Shared<Sum>,
    unsigned: Shared<Blockwise>,
    /// A tile with h in every block, as `u128` so that it is aligned for any element.
    halves: Vec<u128>,
    pace: Pace,
}

impl Signed {
    /// `halves` has h in every block of the fewest bytes that hold whole vectors.
    pub(crate) fn new(
        sums: Shared<Sum>,
        unsigned: Shared<Blockwise>,
        halves: &[u8],
    ) -> Result<Self> {
        debug_assert!(halves.iter().any(|&byte| byte != 0));
        let [first, second] = [sums.pace(), unsigned.pace()];
        let batch = TILE_BYTES
            .next_multiple_of(first.batch.max(second.batch))
            .next_multiple_of(halves.len());
        let mut tile = zeros::<u128>(batch.div_ceil(16))?;
        repeat(halves, bytemuck::cast_slice_mut(&mut tile));
        let pace =
            Pace { grain: halves.len(), batch, slowness: first.slowness.max(second.slowness) };
        Ok(Self { sums, unsigned, halves: tile, pace })
    }
}

impl Kernel<Blockwise> for Signed {
    fn run(&self, op: Blockwise, io: Operands<'_>) -> Outcome {
        let Self { sums, unsigned, pace, .. } = self;
        let room = pace.batch.min(io.len());
        for_each_tile(io, pace.batch, room, |tile, buffers: [_; 5]| {
            let len = tile.len();
            let [p, q, above, below, cut] = buffers.map(|buffer| &mut buffer[..len]);
            let mut halves = &bytemuck::cast_slice(&self.halves)[..len];
            if !len.is_multiple_of(pace.grain) {
                // Only a stream ends inside a vector. Its last block ends there, and has its h there.
                cut.copy_from_slice(halves);
                cut[len - 1] |= 0x80;
                halves = cut;
            }
            sums.run(Sum::Add, Operands::new(tile.left(), halves, p))?;
            sums.run(Sum::Add, Operands::new(tile.y, halves, q))?;
            let is_flag = match op {
                Blockwise::Midpoint | Blockwise::Minimum | Blockwise::Maximum => {
                    unsigned.run(op, Operands::in_place(p, q))?;
                    return sums.run(Sum::Sub, Operands::new(p, halves, tile.out));
                }
                Blockwise::SaturatingAdd | Blockwise::SaturatingSub => false,
                Blockwise::Overflow | Blockwise::Underflow => true,
            };
            unsigned.run(Blockwise::SaturatingSub, Operands::new(q, halves, above))?;
            unsigned.run(Blockwise::SaturatingSub, Operands::new(halves, q, below))?;
            let (up, down) = match op.starts_from() {
                Sum::Add => (above, below),
                Sum::Sub => (below, above),
            };
            if is_flag {
                unsigned.run(Blockwise::Overflow, Operands::new(p, up, q))?;
                unsigned.run(Blockwise::Underflow, Operands::in_place(p, down))?;
                return sums.run(Sum::Add, Operands::new(p, q, tile.out));
            }
            unsigned.run(Blockwise::SaturatingAdd, Operands::in_place(p, up))?;
            unsigned.run(Blockwise::SaturatingSub, Operands::in_place(p, down))?;
            sums.run(Sum::Sub, Operands::new(p, halves, tile.out))
        })
    }

    fn pace(&self) -> Pace {
        self.pace
    }
}
