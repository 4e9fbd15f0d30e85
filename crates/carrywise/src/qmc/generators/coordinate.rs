//! What one coordinate of a sequence is: a construction, an order, and randomisations.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;

use super::Order;
use super::scramble::{Scramble, Step};
use super::shift::Offset;
use crate::error::ensure;
use crate::qmc::{fraction, room};
use crate::{Random, Result};

/// The bits of a Kronecker coordinate: enough that even a tiny one fills a float.
pub(super) const KRONECKER_BITS: u32 = 120;

#[derive(Debug)]
pub(super) enum Source {
    /// The columns of a matrix in base 2, as numerators.
    Binary(Vec<u64>),
    /// The columns of a matrix in an odd prime base, each as its digits.
    Net {
        base: u32,
        columns: Vec<Vec<u32>>,
    },
    /// The radical inverse in a base above 2.
    Halton {
        base: u32,
    },
    Lattice {
        step: u64,
        size: u128,
    },
    /// The step as 192 bits after the point, the lowest word first.
    Kronecker {
        step: [u64; 3],
    },
    /// Takes its digits in turn from coordinates of one base.
    Interlaced(Vec<Coordinate>),
}

impl Source {
    pub(super) fn kronecker(step: &BigUint) -> Self {
        let mut words = step.iter_u64_digits();
        Self::Kronecker { step: [(); 3].map(|()| words.next().unwrap_or(0)) }
    }
}

#[derive(Clone, Debug)]
pub(in crate::qmc) struct Coordinate {
    pub(super) source: Arc<Source>,
    pub(super) order: Order,
    pub(super) steps: Vec<Step>,
    /// Whether the tent map follows all steps.
    pub(super) is_folded: bool,
    /// For a searched lattice: the fewest of its first points that its step was chosen for.
    pub(super) chosen_from: Option<u128>,
    /// For a Halton coordinate with these steps, made on first use.
    pub(super) table: OnceLock<Vec<u32>>,
}

impl Coordinate {
    pub(super) fn new(source: Source, order: Order) -> Self {
        Self {
            source: Arc::new(source),
            order,
            steps: Vec::new(),
            is_folded: false,
            chosen_from: None,
            table: OnceLock::new(),
        }
    }

    /// Collects coordinates, where too many for the memory are an error.
    pub(super) fn gather(coordinates: impl Iterator<Item = Result<Self>>) -> Result<Vec<Self>> {
        // The largest matrix is a linear scramble's in base 3, with 41² words.
        room::gather(coordinates, |coordinate| coordinate.matrices() * (16 << 10))
    }

    /// The most matrices that it holds: one for its source, and one for each step.
    fn matrices(&self) -> usize {
        self.steps.len()
            + match &*self.source {
                Source::Interlaced(parts) => parts.iter().map(Self::matrices).sum(),
                _ => 1,
            }
    }

    /// A bound on the tables that make `count` of its values. Those of `digits` and `head_start` are
    /// the largest, with under 64 bytes for each of up to 2^15 values.
    pub(in crate::qmc) fn table_bytes(&self, count: usize) -> usize {
        let own = if self.base() == 2 { 1 << 10 } else { (8 << 10) + 64 * count.min(1 << 15) };
        own * self.matrices().min(64)
    }

    /// The base of the construction, if it works on digits.
    pub(super) fn own_base(&self) -> Option<u32> {
        match *self.source {
            Source::Binary(_) => Some(2),
            Source::Net { base, .. } | Source::Halton { base } => Some(base),
            Source::Interlaced(ref parts) => parts[0].own_base(),
            Source::Lattice { .. } | Source::Kronecker { .. } => None,
        }
    }

    /// Coordinates without digits of their own are shifted on their first 64 bits.
    pub(super) fn base(&self) -> u32 {
        self.own_base().unwrap_or(2)
    }

    /// Whether the cells that its points fill evenly end at binary fractions.
    pub(super) fn has_binary_cells(&self) -> bool {
        match *self.source {
            Source::Lattice { size, .. } => size.is_power_of_two(),
            _ => self.own_base().is_some_and(u32::is_power_of_two),
        }
    }

    /// Whether its values are those of its source.
    pub(super) fn is_plain(&self) -> bool {
        self.steps.is_empty() && !self.is_folded
    }

    pub(in crate::qmc) fn denominator(&self) -> u128 {
        match *self.source {
            Source::Lattice { size, .. } if self.is_plain() => size,
            Source::Kronecker { .. } if self.is_plain() => 1 << KRONECKER_BITS,
            _ => fraction::denominator(self.base()),
        }
    }

    pub(super) fn ordered(&self, order: Order) -> Result<Self> {
        let (allowed, what) = match *self.source {
            Source::Binary(_) | Source::Net { .. } => {
                (order != Order::Linear, "a digit sequence has no linear order")
            }
            Source::Halton { .. } => {
                (order == Order::Natural, "Halton points come in natural order only")
            }
            Source::Kronecker { .. } => {
                (order != Order::Gray, "Kronecker points have no Gray order")
            }
            Source::Lattice { size, .. } => (
                order == Order::Linear || size.is_power_of_two(),
                "a lattice whose size is no power of 2 comes in linear order only",
            ),
            Source::Interlaced(ref parts) => {
                let parts = Self::gather(parts.iter().map(|part| part.ordered(order)))?;
                return Ok(Self { source: Arc::new(Source::Interlaced(parts)), ..self.clone() });
            }
        };
        ensure!(allowed, Invalid, "{what}");
        Ok(Self { order, ..self.clone() })
    }

    pub(super) fn push(&mut self, step: Step) {
        self.table.take();
        self.steps.push(step);
    }

    /// The same coordinate with each randomisation drawn anew. With `fill`, a plain coordinate gets
    /// a nested scramble, before any interlacing, or a shift modulo 1 if it has no digits.
    pub(super) fn redrawn(&self, random: &mut Random, fill: bool) -> Result<Self> {
        let (mut fresh, base) = (self.clone(), self.base());
        fresh.table.take();
        let mut fill = fill && self.steps.is_empty();
        if let Source::Interlaced(parts) = &*self.source {
            let parts = Self::gather(parts.iter().map(|part| part.redrawn(random, fill)))?;
            (fresh.source, fill) = (Arc::new(Source::Interlaced(parts)), false);
        }
        fresh.steps = self.steps.iter().map(|step| step.redrawn(base, random)).collect();
        if fill {
            fresh.push(match self.own_base() {
                Some(_) => Step::scramble(Scramble::Nested, base, random),
                None => Step::Shift(Offset::draw(base, None, random)),
            });
        }
        Ok(fresh)
    }
}
