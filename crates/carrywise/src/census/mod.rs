//! Counting, listing, indexing and sampling operations, and recognising them.
//!
//! ```
//! use carrywise::census::{Census, Kind};
//!
//! let twisted = Census::new(Kind::Twisted, 8, 2)?;
//! assert_eq!(twisted.count()?, 2187u32.into());
//! assert_eq!(twisted.nth(1000u32)?.to_string(), "2+1+2+3");
//! assert_eq!(twisted.index(&"8@255".parse()?)?, 2186u32.into());
//! # Ok::<(), carrywise::Error>(())
//! ```

mod classes;
mod compositions;
mod identify;
mod kind;
mod partitions;
mod recover;
mod twists;
mod wirings;

use std::sync::OnceLock;

use num_bigint::BigUint;
use num_traits::Zero;

pub use classes::{Class, Classes};
pub use identify::{Counterexample, Identification, Property, identify};
pub use kind::Kind;
pub use recover::{Recovery, recover, recover_twisted};

use crate::error::{brief, ensure, error};
use crate::law::check_count_bits;
use crate::number::{power, show};
use crate::plan::shape::{check_base, check_length};
use crate::{Error, Result, Twisted};
use partitions::{Partition, PartitionCounts};
use twists::Twists;

/// The operations of one kind, length and base. Their order, and the draws of a seed, are the same
/// in every release.
#[derive(Clone, Debug)]
pub struct Census {
    kind: Kind,
    length: u32,
    base: u32,
    twists: Twists,
    count: OnceLock<BigUint>,
    partitions: OnceLock<PartitionCounts>,
}

fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl Census {
    /// # Errors
    ///
    /// For a base below 2, and a length of 0 or above 2^26.
    pub fn new(kind: Kind, length: u32, base: u32) -> Result<Self> {
        check_base(base)?;
        check_length(length.into())?;
        let twists = Twists::new(length, base);
        Ok(Self { kind, length, base, twists, count: OnceLock::new(), partitions: OnceLock::new() })
    }

    /// How many there are.
    ///
    /// # Errors
    ///
    /// Past the limit of the [`Kind`].
    pub fn count(&self) -> Result<BigUint> {
        let Self { kind, length, base, .. } = *self;
        let count = || match kind {
            Kind::Partitions => Ok(self.partitions()?.of(length).clone()),
            Kind::Compositions => {
                check_count_bits((length - 1).into(), kind).map(|()| power(2u32, length - 1))
            }
            Kind::Twisted => self.twists.count(),
            Kind::Wired => wirings::count(length),
            Kind::Classes => classes::count(length, base),
            Kind::All => classes::count_labelled(length, base),
        };
        cached(&self.count, count).cloned()
    }

    fn partitions(&self) -> Result<&PartitionCounts> {
        cached(&self.partitions, || PartitionCounts::up_to(self.length.into()))
    }

    fn contains(&self, index: &BigUint) -> Result<bool> {
        Ok(match self.kind {
            Kind::Classes | Kind::All => return Err(self.not_operations()),
            Kind::Compositions => index.bits() < self.length.into(),
            Kind::Twisted => self.twists.contains(index),
            _ => index.is_zero() || *index < self.count()?,
        })
    }

    fn not_operations(&self) -> Error {
        let can = if self.kind == Kind::Classes { "counted and listed" } else { "counted" };
        error!(
            Invalid,
            "kind `{}` can only be {can}: use partitions, compositions, twisted or wired",
            self.kind
        )
    }

    fn past_the_end(&self, index: &BigUint) -> Error {
        let last = self.count().map(|count| format!(": the last is {}", show(&(count - 1u32))));
        let (kind, length) = (self.kind, self.length);
        error!(
            OutOfRange,
            "index {} is past the end of `{kind}` for length {length}{}",
            show(index),
            last.unwrap_or_default()
        )
    }

    /// The operation with this index.
    ///
    /// # Errors
    ///
    /// For an index past the end, past the limit of the [`Kind`], and for classes and all.
    pub fn nth(&self, index: impl Into<BigUint>) -> Result<Twisted> {
        let index = index.into();
        if !self.contains(&index)? {
            return Err(self.past_the_end(&index));
        }
        match self.kind {
            Kind::Partitions => Partition::nth(index, self.length)?.operation(self.base),
            Kind::Compositions => compositions::nth(&index, self.length, self.base),
            Kind::Twisted => self.twists.nth(&index),
            _ => wirings::nth(index, self.length, self.base),
        }
    }

    /// The index of an operation: the inverse of [`nth`](Self::nth).
    ///
    /// # Errors
    ///
    /// If the operation is of another kind, length or base, and as `nth`.
    pub fn index(&self, operation: &Twisted) -> Result<BigUint> {
        let (shape, Self { kind, length, base, .. }) = (&*operation.shape, self);
        let name = || brief(operation);
        let fits = (shape.length, shape.one_base("an index")?) == (*length, u64::from(*base));
        ensure!(fits, Mismatch, "`{}` does not have length {length} and base {base}", name());
        self.contains(&BigUint::ZERO)?;
        let obstacle = match kind {
            _ if shape.is_twisted() && *kind != Kind::Twisted => Some("it is twisted"),
            _ if shape.order.is_some() && *kind != Kind::Wired => Some("it is wired"),
            Kind::Partitions if !shape.runs.is_sorted_by(|a, b| a.width() > b.width()) => {
                Some("its widths rise")
            }
            _ => None,
        };
        match (obstacle, kind) {
            (Some(reason), _) => {
                Err(error!(Invalid, "`{}` has no index of kind `{kind}`: {reason}", name()))
            }
            (_, Kind::Partitions) => Partition::of(shape).index(),
            (_, Kind::Compositions) => Ok(compositions::index(shape)),
            (_, Kind::Twisted) => self.twists.index(shape),
            _ => wirings::index(shape),
        }
    }

    /// The operations from index `start` on, made one at a time. Fails as [`nth`](Self::nth) does.
    pub fn operations(&self, start: impl Into<BigUint>) -> Result<Operations> {
        let index = start.into();
        Ok(Operations { next: Some(self.nth(index.clone())?), index, census: self.clone() })
    }

    /// An exactly uniform draw.
    ///
    /// # Errors
    ///
    /// Past length 2^22 or the limit of the [`Kind`], and for classes and all.
    #[cfg(feature = "random")]
    pub fn sample(&self, random: &mut crate::Random) -> Result<Twisted> {
        const LIMIT: u32 = 1 << 22;
        let length = self.length;
        ensure!(
            length <= LIMIT,
            Limit,
            "length {length} is past the limit of {LIMIT} for a sample"
        );
        match self.kind {
            Kind::Partitions => self.partitions()?.sample(length, random).operation(self.base),
            Kind::Twisted => self.twists.sample(random),
            Kind::Compositions | Kind::Wired => self.nth(random.below(&self.count()?)),
            Kind::Classes | Kind::All => Err(self.not_operations()),
        }
    }
}

/// The iterator of [`Census::operations`].
#[derive(Clone, Debug)]
pub struct Operations {
    census: Census,
    next: Option<Twisted>,
    index: BigUint,
}

impl Iterator for Operations {
    type Item = Twisted;

    fn next(&mut self) -> Option<Twisted> {
        let current = self.next.take()?;
        self.index += 1u32;
        self.next = if self.census.kind == Kind::Partitions {
            let mut partition = Partition::of(&current.shape);
            partition.advance().then(|| partition.operation(self.census.base).ok()).flatten()
        } else {
            // A cancelled step must not pass for the end of the list.
            crate::Progress::new().run(|| {
                self.census.contains(&self.index).ok().filter(|&inside| inside)?;
                self.census.nth(self.index.clone()).ok()
            })
        };
        Some(current)
    }
}

impl std::iter::FusedIterator for Operations {}
