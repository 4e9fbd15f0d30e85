//! Where blocks end, as a periodic stream of masks that lies beside the operands.

use std::ops::Range;

use super::{LINE, Lane};
use crate::Result;
use crate::error::zeros;

/// Short periods are repeated to this many bytes: long enough to run at speed, and small beside
/// the first-level cache.
const STRETCH_BYTES: usize = 4096;

pub(crate) struct Pattern<T> {
    /// One period, and a cache line more so that a vector can be read from any phase.
    masks: Vec<T>,
    period: usize,
    /// Long stretches without an end. They are read from `zeros`, which stays in cache.
    quiet: Vec<Range<usize>>,
    zeros: Vec<T>,
}

impl<T: Lane> Pattern<T> {
    /// `ends` gives, in ascending order, the elements of a period in which a block ends, each with
    /// the bits to set there.
    pub(crate) fn new(period: usize, ends: impl Iterator<Item = (usize, T)>) -> Result<Self> {
        let stretch = STRETCH_BYTES / size_of::<T>();
        let repeated = stretch.next_multiple_of(period);
        let mut masks = zeros::<T>(repeated + LINE)?;
        let (mut quiet, mut after_end) = (Vec::new(), 0);
        for (index, bits) in ends {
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
        let zeros = zeros(if quiet.is_empty() { 0 } else { stretch })?;
        Ok(Self { masks, period: repeated, quiet, zeros })
    }

    /// The masks from `position` on: a whole number of cache lines, and at least one.
    #[inline]
    pub(super) fn from(&self, position: u64) -> &[T] {
        let line = LINE / size_of::<T>();
        let phase = (position % self.period as u64) as usize;
        let end = match self.quiet.get(self.quiet.partition_point(|q| q.end < phase + line)) {
            Some(quiet) if quiet.start <= phase => {
                return &self.zeros[..self.zeros.len().min((quiet.end - phase) / line * line)];
            }
            Some(quiet) => quiet.start,
            None => self.period,
        };
        &self.masks[phase..][..(end - phase).next_multiple_of(line)]
    }
}
