//! The constructions.

use std::collections::HashMap;

use num_bigint::BigUint;
use num_traits::FromPrimitive;
use sobol::params::JoeKuoD6;

use super::coordinate::{Coordinate, Source};
use super::engine::check_dimension;
use super::{Engine, Order, matrices};
use crate::Result;
use crate::error::{ensure, error};
use crate::law::shape::check_base;
use crate::number::factorise;
use crate::qmc::fraction::{precision, split};

const MAX_DIMENSION: usize = Engine::MAX_DIMENSION;
const MAX_SOBOL: usize = 21_201;
const ENDLESS: u128 = 1 << 64;

fn first_primes(count: usize) -> Vec<u32> {
    // The n-th prime is below 16·n up to the limit on dimensions.
    let mut composite = vec![false; 16 * count];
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
    (2..16 * count).filter(is_prime).take(count).map(|prime| prime as u32).collect()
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
    fn of(sources: impl Iterator<Item = Source>, order: Order, size: u128) -> Self {
        Self { coordinates: sources.map(|source| Coordinate::new(source, order)).collect(), size }
    }

    fn radical_inverses(bases: &[u32]) -> Self {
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
        check_dimension(dimension, MAX_DIMENSION)
            .map(|()| Self::radical_inverses(&first_primes(dimension)))
    }

    /// Halton's sequence in these bases.
    ///
    /// # Errors
    ///
    /// For a base below 2, and for two that share a factor.
    pub fn halton_with(bases: &[u32]) -> Result<Self> {
        check_dimension(bases.len(), MAX_DIMENSION)?;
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
        Ok(Self::radical_inverses(bases))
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
        Ok(Self::of(
            [net_source(2, matrices::identity())].into_iter().chain(rest),
            Order::Gray,
            ENDLESS,
        ))
    }

    /// Faure's sequence, in the least prime base that is not below the dimension. Coordinate j has
    /// the j-th power of Pascal's matrix.
    pub fn faure(dimension: usize) -> Result<Self> {
        check_dimension(dimension, MAX_DIMENSION)?;
        let base = (dimension as u32..).find(|&n| matrices::check_prime(n).is_ok()).unwrap_or(2);
        let sources =
            (0..dimension as u64).map(|power| net_source(base, matrices::pascal(base, power)));
        Ok(Self::of(sources, Order::Natural, ENDLESS))
    }

    /// The multiples of the square roots of the first primes, modulo 1.
    pub fn kronecker(dimension: usize) -> Result<Self> {
        check_dimension(dimension, MAX_DIMENSION)?;
        let root = |prime| Source::kronecker(&(BigUint::from(prime) << 384u32).sqrt());
        Ok(Self::of(first_primes(dimension).into_iter().map(root), Order::Linear, ENDLESS))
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
        Ok(Self::of(steps.iter().map(source), Order::Linear, ENDLESS))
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
        Ok(Self::of(vector.iter().map(|&step| Source::Lattice { step, size }), order, size))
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
        Self::of_matrices(
            base,
            matrices.iter().map(|matrix| matrix.iter().map(numerator).collect()).collect(),
        )
    }

    /// From equally many columns for each coordinate, as numerators to the full precision.
    pub(crate) fn of_matrices(base: u32, matrices: Vec<Vec<u128>>) -> Result<Self> {
        check_dimension(matrices.len(), MAX_DIMENSION)?;
        let width = matrices[0].len().min(precision(base));
        let sources =
            matrices.into_iter().map(|matrix| net_source(base, matrix.into_iter().take(width)));
        Ok(Self::of(sources, Order::Natural, u128::from(base).pow(width as u32).min(ENDLESS)))
    }

    /// The coordinates of several engines side by side. It ends where the shortest does.
    pub fn hybrid<'a>(engines: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        let mut hybrid = Self { coordinates: Vec::new(), size: ENDLESS };
        for engine in engines {
            check_dimension(hybrid.dimension() + engine.dimension(), MAX_DIMENSION)?;
            hybrid.coordinates.extend_from_slice(&engine.coordinates);
            hybrid.size = hybrid.size.min(engine.size);
        }
        check_dimension(hybrid.dimension(), MAX_DIMENSION).map(|()| hybrid)
    }
}
