//! Streams of bits, in which vectors lie back to back from the lowest bit of the first byte.

pub(crate) mod bit_io;
pub(crate) mod chain;
pub(crate) mod comparisons;
pub(crate) mod high_first;
pub(crate) mod repack;
pub(crate) mod short_blocks;
