//! The one place where a shape and a layout get their kernel.
//!
//! [`Plan::choose`] looks at the shape and gives a [`Recipe`](recipe::Recipe), a plain value that a
//! test can compare. [`Plan::build`] turns that into a kernel, and makes no choice of its own.

mod build;
pub(crate) mod cache;
mod choose;
pub(crate) mod constants;
pub(crate) mod conversion;
mod layout;
pub(crate) mod maps;
pub(crate) mod recipe;
pub(crate) mod scalar;
pub(crate) mod shape;
#[cfg(test)]
mod tests;

pub use layout::Layout;
