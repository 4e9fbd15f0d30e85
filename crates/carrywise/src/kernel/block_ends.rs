//! Where blocks end, as a periodic stream of masks that lies beside the operands. The bases of digits
//! lie in such a stream too.

use std::ops::Range;

use crate::Result;
use crate::error::zeros;
use crate::simd::lanes::{GROUP, LINE, Lane};

/// Short periods are repeated to this many bytes: long enough to run at speed, and small beside
/// the first-level cache.
const STRETCH_BYTES: usize = 8192;
/// Bytes in the longest step of a loop.
const STEP: usize = GROUP * LINE;

pub(crate) struct BlockEnds<T> {
    /// One period, and a step more so that a whole one can be read from any phase.
    masks: Vec<T>,
    period: usize,
    /// Long stretches without an end. Their masks need not be read.
    quiet: Vec<Range<usize>>,
}

impl<T: Lane> BlockEnds<T> {
    /// `ends` gives, in ascending order, the elements of a period in which a block ends, each with
    /// the bits to set there. The other elements are zero.
    pub(crate) fn new(period: usize, ends: impl Iterator<Item = (usize, T)>) -> Result<Self> {
        let stretch = STRETCH_BYTES / size_of::<T>();
        let repeated = stretch.next_multiple_of(period);
        let mut masks = zeros::<T>(repeated + STEP)?;
        let (mut quiet, mut after_end) = (Vec::new(), 0);
        for (index, bits) in ends {
            debug_assert!(index < period && index + 1 >= after_end);
            masks[index] |= bits;
            if index > after_end + stretch {
                quiet.push(after_end..index);
            }
            after_end = index + 1;
        }
        let mut filled = period;
        while filled < masks.len() {
            let count = filled.min(masks.len() - filled);
            masks.copy_within(..count, filled);
            filled += count;
        }
        Ok(Self { masks, period: repeated, quiet })
    }

    /// The masks from `position` on, for at least a step. The flag says that no block ends among
    /// them.
    #[inline]
    pub(crate) fn from(&self, position: u64) -> (&[T], bool) {
        let step = STEP / size_of::<T>();
        let phase = (position % self.period as u64) as usize;
        let end = match self.quiet.get(self.quiet.partition_point(|q| q.end < phase + step)) {
            Some(quiet) if quiet.start <= phase => return (&self.masks[phase..quiet.end], true),
            Some(quiet) => quiet.start,
            None => self.period,
        };
        (&self.masks[phase..][..(end - phase).next_multiple_of(step)], false)
    }
}
