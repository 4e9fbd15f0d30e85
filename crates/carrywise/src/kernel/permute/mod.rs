//! Moving digits: into block order and back for a wired law, and fields in and out of their words.

pub(crate) mod bit_rows;
pub(crate) mod block_ranges;
pub(crate) mod codec;
pub(crate) mod pipeline;
pub(crate) mod place_values;
pub(crate) mod radix_rows;
pub(crate) mod reversal;
pub(crate) mod rows;
pub(crate) mod shuffles;
pub(crate) mod sorted;
pub(crate) mod swaps;
