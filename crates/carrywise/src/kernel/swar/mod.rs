//! Bit fields in words: SWAR, or SIMD within a register. Masks are repeated to fill 64 bits, so one
//! loop serves words of every size.

pub(crate) mod bcd;
pub(crate) mod comparisons;
pub(crate) mod interleaved;
pub(crate) mod multiples;
pub(crate) mod sums;
pub(crate) mod twists;
