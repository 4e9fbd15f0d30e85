//! Bit fields in words.

pub(crate) mod bcd;
pub(crate) mod comparisons;
pub(crate) mod interleaved;
pub(crate) mod multiples;
pub(crate) mod sums;
pub(crate) mod twists;
