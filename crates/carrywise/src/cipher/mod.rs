//! S-boxes under any addition, a law's own properties, and the paper's stream cipher.
//!
//! ```
//! use carrywise::cipher::SBox;
//!
//! let safer = SBox::named("safer_exp")?;
//! let (xor, carry) = ("1x8".parse()?, "8".parse()?);
//! assert_eq!(safer.best_differential(&xor, &xor)?.count, 128);
//! assert_eq!(safer.best_differential(&carry, &carry)?.count, 2);
//! # Ok::<(), carrywise::Error>(())
//! ```

mod binary;
mod bit_fields;
mod boomerang;
mod characters;
mod criterion;
mod differences;
mod diffusion;
mod key;
mod mask;
mod report;
mod rotation;
mod sbox;
mod scan;
mod spectrum;
mod under;

pub use bit_fields::{correlations, differential_probabilities};
pub use criterion::Criterion;
pub use differences::Differential;
pub use diffusion::{
    Dyadic, avalanche, best_correlation, best_differential, correlation, differential_probability,
};
pub use key::Key;
pub use mask::Mask;
pub use report::Figure;
pub use rotation::rotational_probability;
pub use sbox::SBox;
pub use scan::{Baseline, RankedRow, Scan, ScanRow};
pub use spectrum::Approximation;
pub use under::{Probability, differential_probability_under};
#[cfg(feature = "trails")]
pub(crate) use {bit_fields::BitFields, diffusion::check_binary, rotation::commuting_rotations};
