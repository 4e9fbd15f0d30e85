//! Work on files of any size, piece by piece.

pub(super) mod files;
#[cfg(feature = "cipher")]
pub(super) mod masked;
