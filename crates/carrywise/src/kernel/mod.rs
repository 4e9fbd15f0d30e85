//! The loops over slices. They know masks and moduli, and nothing of laws.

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
pub(crate) mod stream;
pub(crate) mod swar;
mod tiles;

pub(crate) use driver::{Job, Stop, tile_bytes};
pub(crate) use interface::{
    Chain, Cursor, Kernel, Map, Operands, Outcome, Pace, Refused, Shared, SharedMap, Step,
    unaligned_head,
};
pub(crate) use limit::Limit;
pub(crate) use op::{AnyOp, Blockwise, Scale, Sum};
pub use op::{Op, Operand};
#[cfg(feature = "qmc")]
pub(crate) use swar::sums::mask_formula as packed;
pub(crate) use tiles::{for_each_tile, padded_to};

#[cfg(feature = "text")]
pub(crate) use crate::simd::lanes::by_size;
#[cfg(any(feature = "fourier", feature = "text"))]
pub(crate) use crate::simd::level;
