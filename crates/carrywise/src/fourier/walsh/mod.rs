//! The Walsh–Hadamard transform: its `plan`, its `loops`, and their guard for `integers`.

mod integers;
mod loops;
mod numbers;
mod plan;
mod reorder;

pub use numbers::{Float, Real};
pub use plan::{Order, Walsh};
