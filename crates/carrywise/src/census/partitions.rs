//! Partitions in falling lexicographic order.

use num_bigint::BigUint;
use num_traits::Zero;

use crate::bases::Bases;
use crate::error::ensure;
use crate::plan::shape::{Builder, Shape};
use crate::progress::Meter;
use crate::{Result, Twisted};

const MAX_COUNTED: u64 = 400_000;
/// An index takes a quadratic number of steps.
const MAX_INDEXED: u32 = 50_000;

/// P(0), P(1), and so on.
#[derive(Clone, Debug)]
pub(super) struct PartitionCounts(Vec<BigUint>);

impl PartitionCounts {
    /// By Euler's pentagonal number theorem.
    pub(super) fn up_to(last: u64) -> Result<Self> {
        ensure!(
            last <= MAX_COUNTED,
            Limit,
            "the partitions of {last} are past the limit of {MAX_COUNTED}"
        );
        let meter = Meter::start(last * last / 2);
        let mut counts = vec![BigUint::from(1u32)];
        for n in 1..=last as usize {
            meter.advance(n as u64)?;
            let mut sums = [BigUint::ZERO, BigUint::ZERO];
            let offsets =
                (1..).flat_map(|k: usize| [(k, k * (3 * k - 1) / 2), (k, k * (3 * k + 1) / 2)]);
            for (k, offset) in offsets.take_while(|&(_, offset)| offset <= n) {
                sums[k % 2] += &counts[n - offset];
            }
            let [taken, added] = sums;
            counts.push(added - taken);
        }
        Ok(Self(counts))
    }

    pub(super) fn of(&self, n: u32) -> &BigUint {
        &self.0[n as usize]
    }

    /// Nijenhuis and Wilf's method: n·P(n) = Σ d·P(n − j·d), so take j parts d with that weight.
    #[cfg(feature = "random")]
    pub(super) fn sample(&self, mut n: u32, random: &mut crate::Random) -> Partition {
        let mut parts = std::collections::BTreeMap::new();
        while n > 0 {
            let mut draw = random.below(&(self.of(n) * n));
            'found: for removed in 1..=n {
                let small = (1..=removed.isqrt()).filter(|&d| removed % d == 0);
                for part in small.flat_map(|d| {
                    [d, removed / d].into_iter().take(if d * d == removed { 1 } else { 2 })
                }) {
                    let weight = self.of(n - removed) * part;
                    if draw < weight {
                        *parts.entry(part).or_insert(0) += removed / part;
                        n -= removed;
                        break 'found;
                    }
                    draw -= weight;
                }
            }
        }
        Partition(parts.into_iter().rev().collect())
    }
}

/// The numbers of partitions of 0 ..= `rest` into parts up to `largest`, for a falling `largest`.
struct Bounded {
    counts: Vec<BigUint>,
    largest: usize,
    meter: Meter,
}

impl Bounded {
    fn new(total: u32) -> Result<Self> {
        ensure!(
            total <= MAX_INDEXED,
            Limit,
            "indexing the partitions of {total} is past the limit of {MAX_INDEXED}"
        );
        let counts = PartitionCounts::up_to(total.into())?.0;
        Ok(Self { counts, largest: total as usize, meter: Meter::start(total.into()) })
    }

    fn rest(&self) -> usize {
        self.counts.len() - 1
    }

    /// The number of ways to go on with a part of the largest size.
    fn with_largest(&self) -> &BigUint {
        &self.counts[self.rest() - self.largest]
    }

    fn take_largest(&mut self) {
        self.counts.truncate(self.counts.len() - self.largest);
        self.largest = self.largest.min(self.rest());
    }

    fn forbid_largest(&mut self) -> Result<()> {
        for n in (self.largest..self.counts.len()).rev() {
            let (smaller, count) = self.counts.split_at_mut(n);
            count[0] -= &smaller[n - self.largest];
        }
        self.largest -= 1;
        self.meter.advance(1)
    }
}

/// The distinct parts, descending, each with its multiplicity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Partition(pub(super) Vec<(u32, u32)>);

impl Partition {
    pub(super) fn of(shape: &Shape) -> Self {
        Self(shape.runs.iter().map(|run| (run.width(), run.count)).collect())
    }

    pub(super) fn operation(&self, base: u32) -> Result<Twisted> {
        let mut builder = Builder::default();
        self.0.iter().try_for_each(|&(width, count)| {
            builder.push(Bases::uniform(base, width), None, count)
        })?;
        builder.finish().map(Twisted::from_shape)
    }

    fn push(&mut self, part: u32, count: u32) {
        match self.0.last_mut() {
            _ if part == 0 || count == 0 => {}
            Some(last) if last.0 == part => last.1 += count,
            _ => self.0.push((part, count)),
        }
    }

    /// Appends the first partition of `total` into parts up to `largest`.
    fn fill(&mut self, total: u32, largest: u32) {
        self.push(largest, total / largest);
        self.push(total % largest, 1);
    }

    /// Steps to the next partition; false after the last.
    pub(super) fn advance(&mut self) -> bool {
        let ones = self.0.pop_if(|last| last.0 == 1).map_or(0, |last| last.1);
        let Some((part, count)) = self.0.pop() else {
            self.push(1, ones);
            return false;
        };
        self.push(part, count - 1);
        self.fill(part + ones, part - 1);
        true
    }

    /// The index must be below P(total).
    pub(super) fn nth(mut index: BigUint, total: u32) -> Result<Self> {
        if index.is_zero() {
            return Ok(Self(vec![(total, 1)]));
        }
        let (mut partition, mut bounded) = (Self(Vec::new()), Bounded::new(total)?);
        while !index.is_zero() {
            if index < *bounded.with_largest() {
                partition.push(bounded.largest as u32, 1);
                bounded.take_largest();
            } else {
                index -= bounded.with_largest();
                bounded.forbid_largest()?;
            }
        }
        partition.fill(bounded.rest() as u32, bounded.largest as u32);
        Ok(partition)
    }

    pub(super) fn index(&self) -> Result<BigUint> {
        let mut index = BigUint::ZERO;
        if let [(_, 1)] = self.0[..] {
            return Ok(index);
        }
        let mut bounded = Bounded::new(self.0.iter().map(|(part, count)| part * count).sum())?;
        for &(part, count) in &self.0 {
            while bounded.largest > part as usize {
                index += bounded.with_largest();
                bounded.forbid_largest()?;
            }
            (0..count).for_each(|_| bounded.take_largest());
        }
        Ok(index)
    }
}
