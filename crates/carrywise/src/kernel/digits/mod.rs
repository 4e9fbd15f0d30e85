//! Rows of digits, one in each element. [`chain`] adds under a composition, and [`residues`] where no
//! digit carries. All else is done on [`transposed`] tiles, or else row by row.

pub(crate) mod chain;
pub(crate) mod columns;
pub(crate) mod residues;
pub(crate) mod row_comparisons;
pub(crate) mod row_sums;
pub(crate) mod strips;
pub(crate) mod transposed;
