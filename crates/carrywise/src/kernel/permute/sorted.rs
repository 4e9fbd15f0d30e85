//! Any operation on vectors whose digits are not where a kernel needs them.
//!
//! The plain loop follows each block's positions. Instead, a tile of both operands is put in block
//! order, given to the kernel for that order, and put back. Under `3/reversed`, 110 + 100 becomes
//! 011 + 001 = 100, which goes back as 001.

use crate::kernel::{Kernel, Limit, Operands, Outcome, Pace, Shared, SharedMap, for_each_tile};

/// Two tiles and the operands' parts fit the first-level cache.
const TILE_BYTES: usize = 4 << 10;

pub(crate) struct Sorted<O> {
    pub(crate) sort: SharedMap,
    pub(crate) unsort: SharedMap,
    pub(crate) sorted: Shared<O>,
    /// Set where sorting would hide a digit that is out of range.
    pub(crate) limit: Option<Limit>,
}

impl<O: Copy> Kernel<O> for Sorted<O> {
    fn run(&self, op: O, io: Operands<'_>) -> Outcome {
        let step = TILE_BYTES.next_multiple_of(self.sort.pace().grain);
        let room = step.min(io.len());
        for_each_tile(io, step, room, |tile, buffers: [_; 2]| {
            let [x, y] = buffers.map(|buffer| &mut buffer[..tile.len()]);
            self.limit.as_ref().map_or(Ok(()), |limit| limit.check(&tile))?;
            self.sort.map(tile.left(), x)?;
            self.sort.map(tile.y, y)?;
            self.sorted.run(op, Operands::in_place(x, y))?;
            self.unsort.map(x, tile.out)
        })
    }

    fn pace(&self) -> Pace {
        let sort = self.sort.pace();
        Pace { slowness: sort.slowness.max(self.sorted.pace().slowness), ..sort }
    }
}
