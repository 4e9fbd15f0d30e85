//! Axes whose prime factors are at most 7, a tile at a time.
//!
//! `plan` cuts the axes into stages, `stage` applies one of the `butterflies` throughout a tile, and
//! `copies` moves tiles between the data and scratch, where real and imaginary parts lie apart.

mod butterflies;
mod copies;
mod plan;
mod stage;

pub(super) use copies::{NEAR, TILE};
pub(super) use plan::{Stages, factors, sweep_count};
