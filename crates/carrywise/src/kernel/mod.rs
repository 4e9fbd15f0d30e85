//! The loops over slices. They know masks and moduli, and nothing of laws.
//!
//! Here a *vector* is a vector of digits, and a *register* is SIMD's. A *lane* is one integer of a
//! register, and a *group* is the four registers that a loop takes at a time. p and q are the values
//! of one block of the operands x and y, and n is that block's modulus.
//!
//! `interface` says what a kernel is, and `driver` runs one over a whole slice. A kernel is a
//! [`formula`] on words, a [`lookahead`] chain of carries, or a loop over `tiles` around another
//! kernel. Each folder has one family of them.

pub(crate) mod block_ends;
pub(crate) mod digits;
mod driver;
pub(crate) mod formula;
mod interface;
mod limit;
pub(crate) mod lookahead;
mod op;
pub(crate) mod permute;
pub(crate) mod radix;
pub(crate) mod signed;
pub(crate) mod stream;
pub(crate) mod swar;
mod tiles;
pub(crate) mod weighted;

pub(crate) use driver::{Job, Stop, repeat, tile_bytes};
pub(crate) use interface::{
    Chain, Cursor, Kernel, Map, Operands, Outcome, Pace, Refused, Shared, SharedMap, Stage, Step,
    unaligned_head,
};
pub(crate) use limit::Limit;
pub(crate) use op::{AnyOp, Blockwise, Scale, Sum};
pub use op::{Op, Operand};
pub(crate) use tiles::{for_each_tile, padded_to};
