//! Words in a base that is no power of 2.

pub(crate) mod borrows;
pub(crate) mod floats;
pub(crate) mod general;
pub(crate) mod limbs;
pub(crate) mod one_block;
pub(crate) mod plain_floats;
pub(crate) mod scalar;
