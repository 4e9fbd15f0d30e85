//! The routes of `add` and its kin.

pub mod slices;
pub mod strided;
