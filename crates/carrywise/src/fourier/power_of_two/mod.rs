//! Axes whose lengths are powers of 2, with real and imaginary parts left side by side.
//!
//! `levels` transforms axes where they lie, in `sweep`s of up to three bits. The lowest axes are too
//! close together for that, so `transposed` first spreads them out in a tile.

mod levels;
mod sweep;
mod transposed;

pub(super) use levels::Levels;
pub(super) use transposed::{Transposed, transpose};

/// The entries in the widest vector, and so the least distance between the rows of a sweep.
pub(super) const WIDE: usize = 8;
/// Entries that the first-level cache holds with room to spare.
const LEAF: usize = 1024;
