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

pub(crate) use driver::{Job, Stop, tile_bytes};
pub(crate) use interface::{Cursor, Kernel, Operands, Shared, unaligned_head};
pub(crate) use limit::Limit;
pub use op::{Op, Operand};
#[cfg(feature = "qmc")]
pub(crate) use swar::sums::mask_formula as packed;

#[cfg(feature = "text")]
pub(crate) use crate::simd::lanes::by_size;
#[cfg(any(feature = "fourier", feature = "text"))]
pub(crate) use crate::simd::level;
