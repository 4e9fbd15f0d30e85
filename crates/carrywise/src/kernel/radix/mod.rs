//! Words in a base that is no power of 2, where a block must be found by division.
//!
//! A block's *place value* is the product of the moduli below it. [`general`] does any law and any
//! operation; the other kernels are faster on the laws that they take.

pub(crate) mod borrows;
pub(crate) mod floats;
pub(crate) mod general;
pub(crate) mod limbs;
pub(crate) mod multiples;
pub(crate) mod one_block;
pub(crate) mod scalar;
