//! The tent map x → 1 − |2x − 1|, on numerators. Its peak of 1 becomes the last numerator below.

use super::Engine;
use super::coordinate::Coordinate;
use crate::Result;
use crate::error::ensure;

pub(super) fn fold(numerator: u128, denominator: u128) -> u128 {
    (2 * numerator.min(denominator - numerator)).min(denominator - 1)
}

/// For a denominator of 2^64.
#[inline(always)]
pub(super) fn fold_word(word: u64) -> u64 {
    let nearer = (word as i64).unsigned_abs();
    (nearer << 1).wrapping_sub(nearer >> 63)
}

impl Engine {
    /// The points under the tent map x → 1 − |2x − 1|. With it, the error of a shifted lattice falls as
    /// 1/n² on smooth integrands that are not periodic.
    ///
    /// The map always comes last: shifts, scrambles and [replicates](Self::replicate) of the result
    /// act before it. A coordinate of 1/2 goes to just below 1.
    ///
    /// # Errors
    ///
    /// If a coordinate has the map already.
    pub fn tent(&self) -> Result<Self> {
        self.changed(|i, coordinate| {
            ensure!(!coordinate.is_folded, Invalid, "coordinate {i} has the tent map already");
            Ok(Coordinate { is_folded: true, ..coordinate.clone() })
        })
    }
}
