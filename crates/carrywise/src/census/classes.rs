//! The abelian groups of order b^m: a partition of the exponent of each prime.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::Zero;

use super::partitions::{Partition, PartitionCounts};
use super::{Census, Kind};
use crate::error::ensure;
use crate::number::{factorise, product};
use crate::{Group, Law, Result};

/// For each prime of the base, how many partitions its exponent in b^m has.
fn counts_by_prime(length: u32, base: u32) -> Result<Vec<BigUint>> {
    let exponents: Vec<_> =
        factorise(base).iter().map(|&(_, per_digit)| per_digit * length).collect();
    let counts = PartitionCounts::up_to(exponents.iter().copied().max().unwrap_or(0).into())?;
    Ok(exponents.into_iter().map(|exponent| counts.of(exponent).clone()).collect())
}

pub(super) fn count(length: u32, base: u32) -> Result<BigUint> {
    Ok(counts_by_prime(length, base)?.iter().product())
}

/// Each class has n!/|Aut G| tables on n labelled elements (OEIS A034382).
pub(super) fn count_labelled(length: u32, base: u32) -> Result<BigUint> {
    const LIMIT: u32 = 1 << 16;
    let size = base.checked_pow(length).unwrap_or(u32::MAX);
    ensure!(
        size <= LIMIT,
        Limit,
        "counting all laws on {base}^{length} vectors is past the limit of {LIMIT} vectors"
    );
    let relabellings = product(&(1..=size).map(BigUint::from).collect::<Vec<_>>());
    Classes::new(length, base, 0u32)?
        .map(|class| Ok(&relabellings / class.group.automorphism_count()?))
        .sum()
}

/// An isomorphism class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Class {
    /// The group.
    pub group: Group,
    /// The partition that has this group, if any composition does.
    pub law: Option<Law>,
}

impl Class {
    /// A law with this group: [`law`](Self::law) if there is one, and else [`Group::model`].
    ///
    /// # Errors
    ///
    /// As `Group::model`, which only classes of millions of digits meet.
    pub fn model(&self) -> Result<Law> {
        self.law.clone().map_or_else(|| self.group.model(), Ok)
    }
}

/// The classes of one length and base, made one at a time. Each prime's partition runs in falling
/// lexicographic order, and that of the smallest prime changes fastest.
///
/// ```
/// let classes = carrywise::census::Classes::new(2, 10, 0u32)?;
/// let reached: Vec<_> = classes.map(|class| class.law.is_some()).collect();
/// assert_eq!(reached, [true, false, false, true]);
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Classes {
    length: u32,
    base: u32,
    primes: Vec<(u32, u32)>,
    next: Option<Vec<Partition>>,
}

impl Classes {
    /// The classes from index `start` on. Fails as [`Census::nth`] does.
    pub fn new(length: u32, base: u32, start: impl Into<BigUint>) -> Result<Self> {
        let (census, start, primes) =
            (Census::new(Kind::Classes, length, base)?, start.into(), factorise(base));
        let counts = if start.is_zero() {
            vec![1u32.into(); primes.len()]
        } else {
            counts_by_prime(length, base)?
        };
        if start >= counts.iter().product() {
            return Err(census.past_the_end(&start));
        }
        let mut rest = start;
        let partitions = primes.iter().zip(&counts).map(|(&(_, per_digit), count)| {
            let index;
            (rest, index) = rest.div_rem(count);
            Partition::nth(index, per_digit * length)
        });
        let next = Some(partitions.collect::<Result<_>>()?);
        Ok(Self { length, base, primes, next })
    }

    fn class(&self, partitions: &[Partition]) -> Class {
        let group =
            Group::new(self.primes.iter().zip(partitions).flat_map(|(&(prime, _), partition)| {
                partition.0.iter().map(move |&(exponent, count)| (prime.into(), exponent, count))
            }));
        Class { law: group.composition(self.base), group }
    }
}

impl Iterator for Classes {
    type Item = Class;

    fn next(&mut self) -> Option<Class> {
        let mut partitions = self.next.take()?;
        let class = self.class(&partitions);
        for (i, &(_, per_digit)) in self.primes.iter().enumerate() {
            if partitions[i].advance() {
                self.next = Some(partitions);
                break;
            }
            partitions[i] = Partition(vec![(per_digit * self.length, 1)]);
        }
        Some(class)
    }
}

impl std::iter::FusedIterator for Classes {}
