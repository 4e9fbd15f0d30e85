//! Rows of digits.

pub(crate) mod chain;
pub(crate) mod columns;
pub(crate) mod row_comparisons;
pub(crate) mod row_sums;
pub(crate) mod strips;
pub(crate) mod transposed;
