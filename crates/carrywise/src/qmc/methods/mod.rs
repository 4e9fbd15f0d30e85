//! What points are made and measured for: searching for good ones, and integrating.

mod embedded;
mod integrate;
mod jumps;
mod orbits;
mod search;

pub use integrate::{Integral, Integrator};
pub use search::LatticeSearch;
