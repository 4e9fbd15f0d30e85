//! What every operation is made of: a base, blocks with units, and their positions.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::cache::{Cache, Plans};
use crate::Result;
use crate::error::{ensure, zeros};
use crate::number::{is_below_power, power, show};

pub(crate) const MAX_LENGTH: u32 = 1 << 26;

pub(crate) fn check_base(base: u32) -> Result<()> {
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

/// Equal blocks in a row, so that `1x67108864` takes no memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    pub(crate) width: u32,
    pub(crate) count: u32,
    /// `None` for 1.
    pub(crate) unit: Option<Arc<BigUint>>,
}

/// One block. Its digits are entries `start..start + width` of the order.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub(crate) start: u32,
    pub(crate) width: u32,
    pub(crate) unit: Option<&'a Arc<BigUint>>,
}

impl Block<'_> {
    pub(crate) fn range(&self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.width) as usize
    }
}

/// Collects and checks blocks, least significant first.
pub(crate) struct Builder {
    base: u32,
    length: u32,
    blocks: u32,
    runs: Vec<Run>,
}

impl Builder {
    pub(crate) fn new(base: u32) -> Result<Self> {
        check_base(base)?;
        Ok(Self { base, length: 0, blocks: 0, runs: Vec::new() })
    }

    pub(crate) fn push(&mut self, width: u32, unit: Option<BigUint>, count: u32) -> Result<()> {
        let (base, block) = (self.base, self.blocks);
        ensure!(width > 0, Invalid, "block {block} has width 0: a block needs at least one digit");
        ensure!(count > 0, Invalid, "block {block} is repeated 0 times: the least is 1");
        self.length = check_length(u64::from(self.length) + u64::from(width) * u64::from(count))?;
        if let Some(unit) = &unit {
            ensure!(
                is_below_power(unit, base, width),
                OutOfRange,
                "multiplier {} of block {block} is not below {base}^{width}",
                show(unit)
            );
            let common = (unit % base).to_u32().unwrap_or(0).gcd(&base);
            ensure!(
                common == 1,
                Invalid,
                "multiplier {} of block {block} is no unit: it shares the factor {common} with base {base}",
                show(unit)
            );
        }
        self.blocks += count;
        let unit = unit.filter(|unit| !unit.is_one()).map(Arc::new);
        append(&mut self.runs, Run { width, count, unit });
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Shape> {
        check_length(self.length.into())?;
        let Self { base, length, runs, .. } = self;
        Ok(Shape { base, length, runs, order: None, plans: Arc::new(Plans::default()) })
    }
}

fn append(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last) if last.width == run.width && last.unit == run.unit => last.count += run.count,
        _ => runs.push(run),
    }
}

/// Always canonical, so that equal operations have equal shapes.
#[derive(Clone, Debug)]
pub struct Shape {
    pub(crate) base: u32,
    pub(crate) length: u32,
    pub(crate) runs: Vec<Run>,
    /// The positions of all blocks in turn; `None` for the identity.
    pub(crate) order: Option<Arc<[u32]>>,
    /// Shared by clones.
    pub(crate) plans: Arc<dyn Cache>,
}

impl Shape {
    pub(crate) fn from_widths(widths: impl IntoIterator<Item = u32>, base: u32) -> Result<Self> {
        let mut builder = Builder::new(base)?;
        widths.into_iter().try_for_each(|width| builder.push(width, None, 1))?;
        builder.finish()
    }

    fn with(&self, runs: Vec<Run>, order: Option<Arc<[u32]>>) -> Self {
        Self {
            base: self.base,
            length: self.length,
            runs,
            order,
            plans: Arc::new(Plans::default()),
        }
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = Block<'_>> + Clone {
        self.placed_runs().flat_map(|(start, run)| {
            let (width, unit) = (run.width, run.unit.as_ref());
            (0..run.count).map(move |i| Block { start: start + i * width, width, unit })
        })
    }

    /// Each run with the number of digits before it.
    pub(crate) fn placed_runs(&self) -> impl Iterator<Item = (u32, &Run)> + Clone {
        self.runs.iter().scan(0, |next, run| {
            let start = *next;
            *next += run.width * run.count;
            Some((start, run))
        })
    }

    pub(crate) fn block_count(&self) -> u32 {
        self.runs.iter().map(|run| run.count).sum()
    }

    /// The position in the vector of entry `index` of the order.
    pub(crate) fn position(&self, index: usize) -> u32 {
        self.order.as_ref().map_or(index as u32, |order| order[index])
    }

    pub(crate) fn is_twisted(&self) -> bool {
        self.runs.iter().any(|run| run.unit.is_some())
    }

    /// Neither wired nor twisted: a composition.
    pub(crate) fn is_plain(&self) -> bool {
        self.order.is_none() && !self.is_twisted()
    }

    /// Bits in a digit, if the base is a power of 2.
    pub(crate) fn digit_bits(&self) -> Option<u32> {
        self.base.is_power_of_two().then(|| self.base.ilog2())
    }

    /// Bits that hold any digit.
    pub(crate) fn code_bits(&self) -> u32 {
        (self.base - 1).ilog2() + 1
    }

    /// The packed vector of all ones, which must fit.
    pub(crate) fn digit_ones(&self) -> u128 {
        (0..self.length).map(|position| 1 << (position * self.code_bits())).sum()
    }

    pub(crate) fn widest(&self) -> u32 {
        self.runs.iter().fold(1, |widest, run| run.width.max(widest))
    }

    /// `base^length - 1`, if it fits.
    pub(crate) fn largest(&self) -> Option<u128> {
        largest(self.base, self.length)
    }

    /// The size as messages show it.
    pub(crate) fn describe_size(&self) -> String {
        match self.largest().and_then(|largest| largest.checked_add(1)) {
            Some(size) if self.length == 1 => size.to_string(),
            Some(size) => format!("{}^{} = {size}", self.base, self.length),
            None => format!("{}^{}", self.base, self.length),
        }
    }

    pub(crate) fn untwisted(&self) -> Self {
        let mut runs = Vec::new();
        self.runs.iter().for_each(|run| append(&mut runs, Run { unit: None, ..*run }));
        self.with(runs, self.order.clone())
    }

    /// The same blocks side by side.
    pub(crate) fn unwired(&self) -> Self {
        self.with(self.runs.clone(), None)
    }

    /// These blocks side by side, in this shape's base.
    pub(crate) fn of_blocks<'a>(&self, blocks: impl IntoIterator<Item = Block<'a>>) -> Self {
        let (mut runs, mut length) = (Vec::new(), 0);
        for Block { width, unit, .. } in blocks {
            append(&mut runs, Run { width, count: 1, unit: unit.cloned() });
            length += width;
        }
        Self { length, ..self.with(runs, None) }
    }

    /// A block for each digit.
    pub(crate) fn of_digits(&self) -> Self {
        self.with(vec![Run { width: 1, count: self.length, unit: None }], None)
    }

    /// One block in this shape's base.
    pub(crate) fn of_width(&self, width: u32) -> Self {
        self.of_blocks([Block { start: 0, width, unit: None }])
    }

    /// `count` vectors side by side as one.
    pub(crate) fn repeated(&self, count: u32) -> Self {
        let order = self.order.as_ref().map(|order| {
            let copy = |copy| order.iter().map(move |position| copy * self.length + position);
            (0..count).flat_map(copy).collect()
        });
        Self { order, ..self.of_blocks((0..count).flat_map(|_| self.blocks())) }
    }

    /// The shape whose sum of x and 0 is k·x. Its multipliers need not be units.
    pub(crate) fn scaled(&self, k: &BigInt) -> Self {
        let scaled = |run: &Run| {
            let unit = k.mod_floor(&power(self.base, run.width).into()).into_parts().1;
            Run { unit: (!unit.is_one()).then(|| Arc::new(unit)), ..*run }
        };
        self.with(self.runs.iter().map(scaled).collect(), self.order.clone())
    }

    /// The same blocks on the given positions, sorted by their first position.
    pub(crate) fn wired(&self, order: &[u32]) -> Result<Self> {
        self.check_order(order)?;
        let mut blocks: Vec<_> = self.blocks().collect();
        blocks.sort_unstable_by_key(|block| order[block.start as usize]);
        let (mut runs, mut sorted) = (Vec::new(), Vec::with_capacity(order.len()));
        for block in blocks {
            append(&mut runs, Run { width: block.width, count: 1, unit: block.unit.cloned() });
            sorted.extend_from_slice(&order[block.range()]);
        }
        Ok(self.with(runs, (!sorted.is_sorted()).then(|| sorted.into())))
    }

    fn check_order(&self, order: &[u32]) -> Result<()> {
        let (length, listed) = (self.length, order.len());
        ensure!(
            listed == length as usize,
            Mismatch,
            "the order lists {listed} positions, but the blocks have {length} digits"
        );
        let mut seen = zeros::<bool>(listed)?;
        for &position in order {
            ensure!(
                position < length,
                OutOfRange,
                "the order is no permutation: position {position} is not below the length {length}"
            );
            let repeated = std::mem::replace(&mut seen[position as usize], true);
            ensure!(
                !repeated,
                Invalid,
                "the order is no permutation: position {position} is listed twice"
            );
        }
        Ok(())
    }

    fn key(&self) -> (u32, &[Run], Option<&[u32]>) {
        (self.base, &self.runs, self.order.as_deref())
    }
}

/// `base^width - 1`, if it fits.
pub(crate) fn largest(base: u32, width: u32) -> Option<u128> {
    let top = u128::from(base).checked_pow(width - 1)?;
    top.checked_mul(u128::from(base) - 1)?.checked_add(top - 1)
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Shape {}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}
