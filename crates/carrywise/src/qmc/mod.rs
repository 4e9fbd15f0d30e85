//! Point sets in the unit cube, their randomisations, measures of how uniform they are, and integrals.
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

mod each;
mod fraction;
mod gaussian;
mod generators;
mod measures;
mod methods;
mod precise;
mod room;

pub use gaussian::{Brownian, BrownianMethod, Gaussian, GaussianMethod, normal};
pub use generators::{Engine, Order, Scramble, Shift};
#[cfg(feature = "text")]
pub(crate) use generators::{matrices, sobol_polynomials};
pub use measures::{Discrepancy, Points, SpectralTest, System, digits_hint};
pub use methods::{Integral, Integrator, LatticeSearch};
