//! Vectors whose blocks are scattered. A tile of them is put in block order, given to the kernel
//! for that order, and put back.

use crate::kernel::{Cursor, Kernel, Limit, Op, Operands, Shared};
use crate::simd::scratch::with_scratch;

/// Two tiles and the operands' parts fit the first-level cache.
const TILE_BYTES: usize = 4 << 10;

pub(crate) struct Sorted {
    /// These two map x alone.
    pub(crate) sort: Shared,
    pub(crate) unsort: Shared,
    pub(crate) sorted: Shared,
    /// Set where sorting would hide a fault.
    pub(crate) limit: Option<Limit>,
}

impl Kernel for Sorted {
    fn run(&self, op: Op, mut io: Operands<'_>, at: Cursor) -> Result<bool, usize> {
        let step = TILE_BYTES.next_multiple_of(self.grain());
        with_scratch(step.min(io.len()), |[x, y]| {
            for start in (0..io.len()).step_by(step) {
                let tile = io.part(start..io.len().min(start + step));
                let (x, y) = (&mut x[..tile.len()], &mut y[..tile.len()]);
                if self.limit.is_some_and(|limit| !limit.holds(tile.left()) || !limit.holds(tile.y))
                {
                    return Err(start);
                }
                self.sort.map(tile.left(), x).and(self.sort.map(tile.y, y)).ok_or(start)?;
                self.sorted.run(op, Operands::in_place(x, y), at).map_err(|_| start)?;
                self.unsort.map(x, tile.out).ok_or(start)?;
            }
            Ok(false)
        })
    }

    fn grain(&self) -> usize {
        self.sort.grain()
    }

    fn batch(&self) -> usize {
        self.sort.batch()
    }

    fn slowness(&self) -> usize {
        self.sort.slowness().max(self.sorted.slowness())
    }
}
