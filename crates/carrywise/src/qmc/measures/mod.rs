//! How uniform points are.

mod diaphony;
mod discrepancy;
mod floats;
mod pairs;
mod points;
mod shell;
mod spectral;
mod system;
mod t_value;
mod weyl;
mod written;

pub use discrepancy::Discrepancy;
pub use points::Points;
pub use spectral::SpectralTest;
pub use system::System;
pub use written::digits_hint;
