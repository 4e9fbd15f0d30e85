//! Streams of bits.

pub(crate) mod bit_io;
pub(crate) mod chain;
pub(crate) mod comparisons;
pub(crate) mod repack;
pub(crate) mod short_blocks;
