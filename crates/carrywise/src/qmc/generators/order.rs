//! The orders of a point set.

use std::str::FromStr;

use crate::error::named;
use crate::{Error, Result};

/// The order in which a set's points come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// By the Gray code of the index, as SciPy's Sobol' points come.
    Gray,
    /// By the digits of the index; for a lattice, by their radical inverse.
    Natural,
    /// For a lattice or a Kronecker sequence: point i is i times point 1.
    Linear,
}

impl FromStr for Order {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named(
            "order",
            name,
            &[("gray", Self::Gray), ("natural", Self::Natural), ("linear", Self::Linear)],
        )
    }
}

impl Order {
    /// The multiple of its first point that a lattice of `size` points has at `index`.
    #[inline]
    pub(super) fn multiple(self, index: u64, size: u128) -> u64 {
        let code = match self {
            Self::Linear => return index,
            Self::Natural => index,
            Self::Gray => index ^ index >> 1,
        };
        code.reverse_bits().unbounded_shr(64 - size.ilog2())
    }
}
