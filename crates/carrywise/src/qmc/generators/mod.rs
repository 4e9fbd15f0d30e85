//! Sequences of points, and their randomisations.

mod binary;
mod coordinate;
mod engine;
mod families;
mod halton;
pub(crate) mod matrices;
mod order;
mod shift;

pub use engine::Engine;
pub(super) use engine::check_dimension;
#[cfg(feature = "text")]
pub(crate) use families::sobol_polynomials;
pub use order::Order;
pub use shift::Shift;
pub(super) use shift::block_ends;
