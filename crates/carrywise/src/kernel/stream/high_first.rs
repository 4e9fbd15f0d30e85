//! Any operation on a stream that starts at the most significant bit.
//!
//! The plain loop reads each vector from its top bit down. Instead, note that such a stream is one
//! big-endian integer. With its bytes reversed it is a little-endian one, and so an ordinary stream
//! with the same vectors in the opposite order. The 12-bit samples abc and 123 are the bytes
//! ab c1 23, and 23 c1 ab is the ordinary stream of 123 and abc.

use crate::kernel::permute::reversal::Reversal;
use crate::kernel::{Kernel, Map, Operands, Outcome, Pace, Shared, for_each_tile, padded_to};

/// Two tiles and the operands' parts fit the first-level cache.
const TILE_BYTES: usize = 4 << 10;

pub(crate) struct HighFirst<O> {
    low_first: Shared<O>,
    /// Its row is the fewest bytes that hold whole vectors.
    reversal: Reversal,
    pace: Pace,
}

impl<O> HighFirst<O> {
    pub(crate) fn new(low_first: Shared<O>, period: usize) -> Self {
        let inner = low_first.pace();
        let batch = TILE_BYTES.next_multiple_of(inner.batch).next_multiple_of(period);
        let pace = Pace { grain: period, batch, ..inner };
        Self { low_first, reversal: Reversal { size: 1, row: period }, pace }
    }
}

impl<O: Copy> Kernel<O> for HighFirst<O> {
    fn run(&self, op: O, io: Operands<'_>) -> Outcome {
        let room = self.pace.batch.min(io.len().next_multiple_of(self.pace.grain));
        for_each_tile(io, self.pace.batch, room, |tile, buffers: [_; 3]| {
            let (len, whole) = (tile.len(), tile.len().next_multiple_of(self.pace.grain));
            let [x, y, padded] = buffers.map(|buffer| &mut buffer[..whole]);
            self.reversal.map(padded_to(tile.left(), padded), x)?;
            self.reversal.map(padded_to(tile.y, padded), y)?;
            self.low_first.run(op, Operands::in_place(x, y))?;
            if len == whole {
                return self.reversal.map(x, tile.out);
            }
            self.reversal.map(x, padded)?;
            tile.out.copy_from_slice(&padded[..len]);
            Ok(())
        })
    }

    fn pace(&self) -> Pace {
        self.pace
    }
}
