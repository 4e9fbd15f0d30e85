//! One reader for each format.

#[cfg(feature = "fourier")]
mod axis;
pub(super) mod batch;
pub(super) mod format;
mod headings;
#[cfg(feature = "cipher")]
pub(super) mod keys;
#[cfg(feature = "qmc")]
pub(super) mod nets;
pub(super) mod npy;
#[cfg(feature = "cipher")]
pub(super) mod paste;
#[cfg(feature = "qmc")]
pub(super) mod points;
#[cfg(feature = "trails")]
pub(super) mod round;
#[cfg(feature = "fourier")]
pub(super) mod signal;
pub(super) mod sums;
pub(super) mod table;
pub(super) mod vectors;
