//! Work on files of any size, piece by piece.

mod arithmetic;
mod arrays;
pub(super) mod conversion;
pub(super) mod job;
#[cfg(feature = "cipher")]
mod masked;
pub(super) mod operand;
mod printing;
mod raw;
mod stored;
mod text;
