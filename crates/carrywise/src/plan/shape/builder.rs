//! Makes a shape of blocks that a user gave, and holds the limits on them.

use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::One;

use super::{Run, Shape, append};
use crate::Result;
use crate::bases::{Bases, code_bits};
use crate::error::{brief, ensure, error};
use crate::number::show;

pub(crate) const MAX_LENGTH: u32 = 1 << 26;
/// A shape lists each stretch of one base, however often a block repeats.
const MAX_CHANGES_OF_BASE: u64 = 1 << 20;

pub(crate) fn check_base(base: impl Into<u64>) -> Result<()> {
    let base = base.into();
    ensure!(base >= 2, Invalid, "base {base} is too small: it must be at least 2");
    Ok(())
}

pub(crate) fn check_length(length: u64) -> Result<u32> {
    ensure!(length > 0, Invalid, "the length is 0: a vector needs at least one digit");
    ensure!(
        length <= MAX_LENGTH.into(),
        Limit,
        "length {length} is past the limit of {MAX_LENGTH}"
    );
    Ok(length as u32)
}

/// Collects and checks blocks, least significant first.
#[derive(Default)]
pub(crate) struct Builder {
    length: u32,
    blocks: u32,
    packed_bits: u64,
    changes_of_base: u64,
    runs: Vec<Run>,
}

impl Builder {
    /// Checks a part of the next block, which has `below` digits so far. Returns their new number.
    pub(crate) fn check_stretch(&self, base: u64, width: u32, below: u32) -> Result<u32> {
        let block = self.blocks;
        check_base(base)?;
        ensure!(width > 0, Invalid, "block {block} has width 0: a block needs at least one digit");
        check_length(u64::from(below) + u64::from(width))
    }

    /// Adds `count` equal blocks.
    pub(crate) fn push(&mut self, bases: Bases, unit: Option<BigUint>, count: u32) -> Result<()> {
        let (block, stretches, times) = (self.blocks, bases.stretches(), u64::from(count));
        stretches
            .iter()
            .try_for_each(|part| self.check_stretch(part.base, part.width, 0).map(drop))?;
        ensure!(count > 0, Invalid, "block {block} is repeated 0 times: the least is 1");
        self.length = check_length(u64::from(self.length) + u64::from(bases.width()) * times)?;
        let bits =
            stretches.iter().map(|part| u64::from(code_bits(part.base)) * u64::from(part.width));
        self.packed_bits += bits.sum::<u64>() * times;
        ensure!(self.packed_bits < 1 << 32, Limit, "a vector of 2^32 bits is past the limit");

        let top = |bases: &Bases| bases.at(bases.width() as usize - 1);
        let changes_from = |before: &Bases| u64::from(top(before) != bases.at(0));
        self.changes_of_base += self.runs.last().map_or(0, |run| changes_from(&run.bases))
            + (stretches.len() as u64 - 1) * times
            + changes_from(&bases) * (times - 1);
        ensure!(
            self.changes_of_base <= MAX_CHANGES_OF_BASE,
            Limit,
            "the base changes {} times, past the limit of {MAX_CHANGES_OF_BASE}",
            self.changes_of_base
        );

        unit.iter().try_for_each(|unit| check_unit(unit, &bases, block))?;
        self.blocks += count;
        let unit = unit.filter(|unit| !unit.is_one()).map(Arc::new);
        append(&mut self.runs, Run { bases, count, unit });
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Shape> {
        check_length(self.length.into()).map(|_| Shape::new(self.runs, None))
    }
}

fn check_unit(unit: &BigUint, bases: &Bases, block: u32) -> Result<()> {
    ensure!(
        bases.hold(unit),
        OutOfRange,
        "multiplier {} of block {block} is not below {}",
        show(unit),
        brief(bases)
    );
    bases.shared_factor(unit).map_or(Ok(()), |(base, factor)| {
        Err(error!(
            Invalid,
            "multiplier {} of block {block} is no unit: it shares the factor {factor} with base {base}",
            show(unit)
        ))
    })
}
