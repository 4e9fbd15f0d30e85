//! Point sets in the unit cube, their shifts, and measures of how uniform they are.
//!
//! A coordinate is x = Σ x_j·b^(−j−1), so digit 0 is the coarsest, and carries run toward finer
//! digits. A law's blocks repeat along them without end.
//!
//! ```
//! use carrywise::qmc::{Engine, Points};
//!
//! let halton = Engine::halton(2)?;
//! let mut rows = [0.0; 4];
//! halton.points(1, &mut rows)?;
//! assert_eq!(rows, [1.0 / 2.0, 1.0 / 3.0, 1.0 / 4.0, 2.0 / 3.0]);
//!
//! let systems = ["adic:2".parse()?, "adic:3".parse()?];
//! let diaphony = Points::from_engine(&halton, 0, 6, &systems)?.diaphony()?;
//! assert!((diaphony.powi(2) - 1.0 / 11.0).abs() < 1e-15);
//! # Ok::<(), carrywise::Error>(())
//! ```

mod binary;
mod coordinate;
mod diaphony;
mod engine;
mod families;
mod floats;
mod fraction;
mod halton;
pub(crate) mod matrices;
mod points;
mod shell;
mod shift;
mod spectral;
mod system;
mod written;

pub use engine::{Engine, Order};
#[cfg(feature = "text")]
pub(crate) use families::sobol_polynomials;
pub use points::Points;
pub use shift::Shift;
pub use spectral::SpectralTest;
pub use system::System;
pub use written::digits_hint;
