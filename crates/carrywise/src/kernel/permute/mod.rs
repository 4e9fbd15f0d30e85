//! Moving digits: wiring, and fields in and out.

pub(crate) mod bit_rows;
pub(crate) mod place_values;
pub(crate) mod reversal;
pub(crate) mod rows;
pub(crate) mod shuffles;
pub(crate) mod sorted;
pub(crate) mod swaps;
