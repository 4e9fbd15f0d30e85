//! Optimal differential and linear trails of a cipher's round, with the addition as a parameter.

mod parse;
mod program;
mod round;

pub use round::Round;
