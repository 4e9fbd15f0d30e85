//! What points are made and measured for: searching for good ones, and integrating.

mod integrate;
mod jumps;
mod search;

pub use integrate::{Integral, Integrator};
pub use search::LatticeSearch;
