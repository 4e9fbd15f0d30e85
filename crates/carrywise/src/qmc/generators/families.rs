//! The constructions.

use std::collections::HashMap;

use num_bigint::BigUint;
use num_traits::FromPrimitive;
use sobol::params::JoeKuoD6;

use super::coordinate::{Coordinate, Source};
use super::engine::check_dimension;
use super::{Engine, Order, matrices};
use crate::Result;
use crate::error::{collect, ensure, error, zeros};
use crate::number::factorise;
use crate::plan::shape::check_base;
use crate::qmc::fraction::{precision, split};
use crate::qmc::room::{Room, gather};

const MAX_DIMENSION: usize = Engine::MAX_DIMENSION;
const MAX_SOBOL: usize = 21_201;
/// The output of `search-lattice -d 2048 -n 2^20 --smallest 2^10 --decay 2`.
const DEFAULT_LATTICE: &str = include_str!("default_lattice.txt");
const ENDLESS: u128 = 1 << 64;

fn first_primes(count: usize) -> Result<Vec<u32>> {
    // The n-th prime is below 16·n up to the limit on dimensions.
    let mut composite = zeros::<bool>(16 * count)?;
    let is_prime = |&n: &usize| {
        let prime = !composite[n];
        if prime {
            composite
                .iter_mut()
                .skip(n.saturating_mul(n))
                .step_by(n)
                .for_each(|multiple| *multiple = true);
        }
        prime
    };
    gather((2..16 * count).filter(is_prime).take(count).map(|prime| Ok(prime as u32)), |_| 0)
}

/// A table that reaches to this dimension.
fn joe_kuo(dimension: usize) -> Result<JoeKuoD6> {
    check_dimension(dimension, MAX_SOBOL)?;
    Ok(match dimension {
        ..=100 => JoeKuoD6::minimal(),
        101..=1000 => JoeKuoD6::standard(),
        _ => JoeKuoD6::extended(),
    })
}

/// The degree and the inner bits of Joe and Kuo's polynomials, from dimension 2 to this one.
#[cfg(feature = "text")]
pub(crate) fn sobol_polynomials(dimension: usize) -> Result<Vec<(u64, u64)>> {
    let lines = &joe_kuo(dimension)?.dim_params[..dimension - 1];
    Ok(lines.iter().map(|line| (line.m.len() as u64, line.a.into())).collect())
}

/// The columns are numerators to the full precision.
fn net_source(base: u32, columns: impl Iterator<Item = u128>) -> Source {
    if base == 2 {
        return Source::Binary(columns.map(|column| column as u64).collect());
    }
    let digits = |column| {
        let mut digits = vec![0; precision(base)];
        split(column, base, &mut digits);
        digits.truncate(digits.iter().rposition(|&digit| digit > 0).map_or(0, |last| last + 1));
        digits
    };
    Source::Net { base, columns: columns.map(digits).collect() }
}

impl Engine {
    fn of(sources: impl Iterator<Item = Source>, order: Order, size: u128) -> Result<Self> {
        let coordinates = sources.map(|source| Ok(Coordinate::new(source, order)));
        Self::from_coordinates(coordinates, size)
    }

    fn radical_inverses(bases: &[u32]) -> Result<Self> {
        let source = |&base: &u32| match base {
            2 => net_source(2, matrices::identity()),
            _ => Source::Halton { base },
        };
        Self::of(bases.iter().map(source), Order::Natural, ENDLESS)
    }

    /// Halton's sequence in the first primes. Point n is 0 with (1, 0, 0, …) added n times, with
    /// carry.
    ///
    /// # Errors
    ///
    /// For a dimension of 0 or above 2^20. So too for the other constructions.
    pub fn halton(dimension: usize) -> Result<Self> {
        check_dimension(dimension, MAX_DIMENSION)?;
        Self::radical_inverses(&first_primes(dimension)?)
    }

    /// Halton's sequence in these bases.
    ///
    /// # Errors
    ///
    /// For a base below 2, and for two that share a factor.
    pub fn halton_with(bases: &[u32]) -> Result<Self> {
        check_dimension(bases.len(), MAX_DIMENSION)?;
        // A table of the prime factors, which doubles as it grows.
        Room::default().take(64 * bases.len())?;
        let mut owners = HashMap::new();
        for &base in bases {
            check_base(base)?;
            for (prime, _) in factorise(base) {
                if let Some(other) = owners.insert(prime, base) {
                    return Err(error!(
                        Invalid,
                        "bases {other} and {base} share the factor {prime}: they must be coprime"
                    ));
                }
            }
        }
        Self::radical_inverses(bases)
    }

    /// Sobol's sequence with Joe and Kuo's direction numbers, in Gray order.
    ///
    /// # Errors
    ///
    /// Past 21,201 dimensions.
    pub fn sobol(dimension: usize) -> Result<Self> {
        let table = joe_kuo(dimension)?;
        let rest = table.dim_params[..dimension - 1].iter().map(|line| {
            net_source(
                2,
                matrices::sobol(line.a.into(), &Vec::from_iter(line.m.iter().map(|&m| m.into()))),
            )
        });
        Self::of(
            [net_source(2, matrices::identity())].into_iter().chain(rest),
            Order::Gray,
            ENDLESS,
        )
    }

    /// Faure's sequence, in the least prime base that is not below the dimension. Coordinate j has
    /// the j-th power of Pascal's matrix.
    pub fn faure(dimension: usize) -> Result<Self> {
        check_dimension(dimension, MAX_DIMENSION)?;
        let base = (dimension as u32..).find(|&n| matrices::check_prime(n).is_ok()).unwrap_or(2);
        let sources =
            (0..dimension as u64).map(|power| net_source(base, matrices::pascal(base, power)));
        Self::of(sources, Order::Natural, ENDLESS)
    }

    /// The multiples of the square roots of the first primes, modulo 1.
    pub fn kronecker(dimension: usize) -> Result<Self> {
        check_dimension(dimension, MAX_DIMENSION)?;
        let root = |prime| Source::kronecker(&(BigUint::from(prime) << 384u32).sqrt());
        Self::of(first_primes(dimension)?.into_iter().map(root), Order::Linear, ENDLESS)
    }

    /// The multiples of exactly these floats, modulo 1.
    ///
    /// # Errors
    ///
    /// For one that is negative or not finite.
    pub fn kronecker_with(steps: &[f64]) -> Result<Self> {
        check_dimension(steps.len(), MAX_DIMENSION)?;
        if let Some(i) = steps.iter().position(|step| !(0.0..f64::INFINITY).contains(step)) {
            return Err(error!(
                OutOfRange,
                "step {:?} at index {i} is negative or not finite", steps[i]
            ));
        }
        let source = |step: &f64| {
            Source::kronecker(&BigUint::from_f64(step.fract() * 2f64.powi(192)).unwrap_or_default())
        };
        Self::of(steps.iter().map(source), Order::Linear, ENDLESS)
    }

    /// The rank-1 lattice of the points i·`vector`/`size` modulo 1. If the size is a power of 2, they
    /// come in natural order, so that the first 2^k are a lattice too; else in linear order.
    ///
    /// # Errors
    ///
    /// For a size of 0 or above 2^64.
    pub fn lattice(vector: &[u64], size: u128) -> Result<Self> {
        check_dimension(vector.len(), MAX_DIMENSION)?;
        ensure!(
            (1..=ENDLESS).contains(&size),
            OutOfRange,
            "a lattice has 1 to 2^64 points, not {size}"
        );
        let order = if size.is_power_of_two() { Order::Natural } else { Order::Linear };
        Self::of(vector.iter().map(|&step| Source::Lattice { step, size }), order, size)
    }

    /// A lattice of 2^20 points whose first 2^k are good for every k from 10 to 20. It comes from
    /// [`LatticeSearch::embedded`](crate::qmc::LatticeSearch::embedded), with the weights 1/j².
    ///
    /// # Errors
    ///
    /// Past 2048 dimensions.
    pub fn default_lattice(dimension: usize) -> Result<Self> {
        // The lines of the header have comments, and so are no numbers.
        let vector = Vec::from_iter(DEFAULT_LATTICE.lines().filter_map(|line| line.parse().ok()));
        check_dimension(dimension, vector.len())?;
        Self::lattice(&vector[..dimension], 1 << 20)?.embedded_from(1 << 10)
    }

    /// The digital net with a matrix for each coordinate, in natural order.
    ///
    /// A matrix is a list of columns, of which the lowest digit of the index picks the first. A
    /// column is an integer of `digits` digits, whose top one is the coarsest. Digits and indices
    /// beyond what 2^64 needs are left out.
    ///
    /// # Errors
    ///
    /// For a base that is no prime, matrices of unequal size, and a column with too many digits.
    pub fn net(base: u32, digits: u32, matrices: &[Vec<BigUint>]) -> Result<Self> {
        check_dimension(matrices.len(), MAX_DIMENSION)?;
        matrices::check_prime(base)?;
        let (width, scale) = (matrices[0].len(), matrices::ColumnScale::new(base, digits)?);
        for (i, matrix) in matrices.iter().enumerate() {
            ensure!(
                matrix.len() == width,
                Mismatch,
                "matrix {i} has {} columns, but the first has {width}",
                matrix.len()
            );
            if let Some(j) = matrix.iter().position(|column| *column >= scale.bound) {
                return Err(error!(
                    OutOfRange,
                    "column {j} of matrix {i} is not below {base}^{digits}"
                ));
            }
        }
        let numerator = |column| scale.numerator(column);
        let matrices = matrices.iter().map(|matrix| collect(matrix.iter().map(numerator)));
        Self::of_matrices(base, gather(matrices, |matrix| size_of_val(&matrix[..]))?)
    }

    /// From equally many columns for each coordinate, as numerators to the full precision.
    pub(crate) fn of_matrices(base: u32, matrices: Vec<Vec<u128>>) -> Result<Self> {
        check_dimension(matrices.len(), MAX_DIMENSION)?;
        let width = matrices[0].len().min(precision(base));
        let sources =
            matrices.into_iter().map(|matrix| net_source(base, matrix.into_iter().take(width)));
        Self::of(sources, Order::Natural, u128::from(base).pow(width as u32).min(ENDLESS))
    }

    /// The coordinates of several engines side by side. It ends where the shortest does.
    pub fn hybrid<'a>(engines: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        let engines = Vec::from_iter(engines);
        check_dimension(engines.iter().map(|engine| engine.dimension()).sum(), MAX_DIMENSION)?;
        let coordinates = engines.iter().flat_map(|engine| &engine.coordinates).cloned().map(Ok);
        let size = engines.iter().map(|engine| engine.size).fold(ENDLESS, u128::min);
        Self::from_coordinates(coordinates, size)
    }
}
