//! What points are made and measured for: searching for good ones, and integrating.

mod batches;
mod embedded;
mod integrate;
mod jumps;
mod orbits;
mod search;
mod spread;
mod student;

pub use integrate::{Integral, Integrator};
pub use search::LatticeSearch;
