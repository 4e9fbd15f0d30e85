//! Division and multiplication by a constant.

pub(crate) mod barrett;
pub(crate) mod float_quotient;
pub(crate) mod long;
pub(crate) mod product;
pub(crate) mod quotient;
pub(crate) mod residues;
pub(crate) mod rounding;
pub(crate) mod wide;
