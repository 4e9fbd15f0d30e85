//! Division and multiplication by a constant.

pub(crate) mod barrett;
pub(crate) mod quotient;
