//! The search for a lattice, component by component.

use std::collections::HashSet;
use std::f64::consts::PI;

use super::embedded::Rivals;
use super::orbits::Products;
use crate::Result;
use crate::error::{ensure, zeros};
use crate::number::factorise;
use crate::progress::Meter;
use crate::qmc::generators::check_dimension;
use crate::qmc::{Engine, each};

const MAX_SIZE: u64 = 1 << 26;
const MAX_WORK: u128 = 1 << 38;

/// A generating vector, found component by component.
///
/// Its merit is (1/n)·Σ_i Π_j (1 + γ_j·2π²·B₂({i·z_j/n})) − 1, with B₂(u) = u² − u + 1/6. The first
/// entry is 1, and each further one is the unit that makes the merit least, the smallest among ties.
///
/// ```
/// let found = carrywise::qmc::LatticeSearch::run(3, 256, &[0.7])?;
/// assert_eq!(found.vector, [1, 75, 23]);
/// let lattice = carrywise::qmc::Engine::lattice(&found.vector, 256)?.chosen_for_full_size()?;
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LatticeSearch {
    /// What [`Engine::lattice`] takes.
    pub vector: Vec<u64>,
    /// The square of the worst error in the weighted Korobov space of smoothness 1. It is infinite
    /// past the range of floats.
    pub merit: f64,
    /// The coordinates that equal an earlier one at every point, but for those of weight 0. Then the
    /// weights are too large for the size, and the lattice may be far worse than random points.
    pub repeats: Vec<usize>,
    /// For an [embedded](Self::embedded) lattice, the most that the merit of a prefix is, as a multiple
    /// of that of the lattice searched for its size alone. For any other it is 1.
    pub ratio: f64,
}

impl LatticeSearch {
    /// Searches for `size` points, with one weight γ for all coordinates or one for each. It takes
    /// two transforms of half the size for each coordinate.
    ///
    /// # Errors
    ///
    /// Unless the size is a prime or a power of 2, from 2 to 2^26, and times the dimension at most
    /// 2^38. For the wrong number of weights, and one that is negative or not finite.
    pub fn run(dimension: usize, size: u64, weights: &[f64]) -> Result<Self> {
        Self::search(dimension, size, size, weights)
    }

    /// Searches for a lattice whose first 2^k points are good for every power of 2 from `smallest` to
    /// `size`, after Cools, Kuo and Nuyens. Each component makes the [`ratio`](Self::ratio) least, among
    /// those that keep the coordinates distinct at every size of 8 times their number or more. That takes
    /// three times the transforms of [`run`](Self::run).
    ///
    /// ```
    /// use carrywise::qmc::{Engine, LatticeSearch};
    ///
    /// let found = LatticeSearch::embedded(3, 1 << 12, &[1.0, 0.25, 0.11], 1 << 8)?;
    /// assert!(found.ratio < 1.6);
    /// let lattice = Engine::lattice(&found.vector, 1 << 12)?.embedded_from(1 << 8)?;
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run), and unless both sizes are powers of 2, in that order.
    pub fn embedded(dimension: usize, size: u64, weights: &[f64], smallest: u64) -> Result<Self> {
        ensure!(
            size.is_power_of_two(),
            Invalid,
            "an embedded lattice has a power of 2 of points, and {size} is none"
        );
        ensure!(
            smallest.is_power_of_two() && smallest <= size,
            Invalid,
            "the smallest size must be a power of 2 up to {size}, and is {smallest}"
        );
        Self::search(dimension, smallest.max(2), size, weights)
    }

    fn search(dimension: usize, smallest: u64, size: u64, weights: &[f64]) -> Result<Self> {
        check_dimension(dimension, Engine::MAX_DIMENSION)?;
        let weights = each::weights(weights, dimension)?;
        ensure!(
            size <= MAX_SIZE && u128::from(size) * dimension as u128 <= MAX_WORK,
            Limit,
            "a search for {size} points in {dimension} dimensions is past the limit: 2^26 points, and 2^38 for their product"
        );
        ensure!(
            size > 1 && (size.is_power_of_two() || factorise(size as u32) == [(size as u32, 1)]),
            Invalid,
            "the number of points must be a prime or a power of 2, from 2 up, and {size} is neither"
        );
        let mut products = Products::new(size)?;
        let mut rivals = (smallest < size).then(|| Rivals::new(smallest, size)).transpose()?;
        let mut scratch = zeros(2 * products.candidates())?;
        let (mut vector, meter) = (Vec::new(), Meter::start(dimension as u64));
        for weight in weights.iter().map(|weight| (weight * PI * PI / 3.0).min(f64::MAX)) {
            meter.advance(1)?;
            let exponent = match &mut rivals {
                Some(rivals) => rivals.best(&products, weight, &mut scratch)?,
                None => products.best(weight, &mut scratch)?,
            };
            vector.push(products.component(exponent));
            products.include(exponent, weight);
        }
        let mut seen = HashSet::new();
        let repeats =
            (0..dimension).filter(|&j| weights[j] > 0.0 && !seen.insert(vector[j])).collect();
        let ratio = rivals.map_or(1.0, |rivals| rivals.ratio);
        Ok(Self { vector, merit: products.merit(), repeats, ratio })
    }
}
