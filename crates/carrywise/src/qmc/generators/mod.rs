//! Sequences of points, and their randomisations.
//!
//! An [`Engine`] is a list of coordinates, each a description that never changes. `rows` turns them
//! into values, by the first method that fits:
//!
//! | coordinates | method |
//! |---|---|
//! | neighbours in base 2, with at most one step that is not linear | `binary` |
//! | neighbours of a lattice or a Kronecker sequence, with at most one shift | `rotations` |
//! | Halton's, with at most one shift | `halton` |
//! | any other, and all as integers | `exact`: by `words` in base 2, and else by `digits` in a `tile` |
//!
//! An engine that is all one band for `binary` keeps its tables: see `kept`.

mod binary;
mod coordinate;
mod digits;
mod engine;
mod exact;
mod families;
mod halton;
mod head_start;
mod kept;
pub(crate) mod matrices;
mod nested;
mod nets;
mod order;
mod rotations;
mod rows;
mod scramble;
mod shift;
mod symmetry;
mod tent;
mod tile;
mod words;

pub use engine::Engine;
pub(super) use engine::check_dimension;
pub(super) use exact::Exact;
#[cfg(feature = "text")]
pub(crate) use families::sobol_polynomials;
pub use order::Order;
pub use scramble::Scramble;
pub use shift::Shift;
pub(super) use shift::block_ends;
pub(super) use symmetry::Symmetry;
