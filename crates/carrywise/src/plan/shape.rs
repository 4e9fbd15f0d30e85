//! What every operation is made of: blocks with their bases and units, and their positions.

mod builder;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::One;

pub(crate) use builder::{Builder, MAX_LENGTH, check_base, check_length};

use super::cache::{Cache, Plans};
use crate::Result;
use crate::bases::{Bases, code_bits};
use crate::error::{brief, ensure, error, zeros};

/// Equal blocks in a row, so that `1x67108864` takes no memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    /// Those of one block.
    pub(crate) bases: Bases,
    pub(crate) count: u32,
    /// `None` for 1.
    pub(crate) unit: Option<Arc<BigUint>>,
}

impl Run {
    pub(crate) fn width(&self) -> u32 {
        self.bases.width()
    }

    /// Its block that has `start` digits before it.
    pub(crate) fn block(&self, start: u32) -> Block<'_> {
        Block { start, width: self.width(), bases: &self.bases, unit: self.unit.as_ref() }
    }
}

/// One block. Its digits are entries `start..start + width` of the order.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub(crate) start: u32,
    pub(crate) width: u32,
    pub(crate) bases: &'a Bases,
    pub(crate) unit: Option<&'a Arc<BigUint>>,
}

impl Block<'_> {
    pub(crate) fn range(&self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.width) as usize
    }

    fn alone(self) -> Run {
        Run { bases: self.bases.clone(), count: 1, unit: self.unit.cloned() }
    }
}

fn append(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last) if last.bases == run.bases && last.unit == run.unit => last.count += run.count,
        _ => runs.push(run),
    }
}

fn merged(runs: impl IntoIterator<Item = Run>) -> Vec<Run> {
    let mut merged = Vec::new();
    runs.into_iter().for_each(|run| append(&mut merged, run));
    merged
}

/// Always canonical, so that equal operations have equal shapes.
#[derive(Clone, Debug)]
pub struct Shape {
    /// Those of the whole vector. A wired shape has one base, so they serve its blocks' order too.
    pub(crate) bases: Bases,
    pub(crate) length: u32,
    pub(crate) runs: Vec<Run>,
    /// The positions of all blocks in turn; `None` for the identity.
    pub(crate) order: Option<Arc<[u32]>>,
    /// Shared by clones.
    pub(crate) plans: Arc<dyn Cache>,
}

impl Shape {
    pub(crate) fn from_widths(widths: impl IntoIterator<Item = u32>, base: u32) -> Result<Self> {
        let mut builder = check_base(base).map(|()| Builder::default())?;
        widths
            .into_iter()
            .try_for_each(|width| builder.push(Bases::uniform(base, width), None, 1))?;
        builder.finish()
    }

    fn new(runs: Vec<Run>, order: Option<Arc<[u32]>>) -> Self {
        let bases = Bases::of(runs.iter().flat_map(|run| {
            // Blocks of one base make one stretch together.
            let (copies, times) =
                if run.bases.common().is_some() { (1, run.count) } else { (run.count, 1) };
            let stretches = (0..copies).flat_map(|_| run.bases.stretches());
            stretches.map(move |part| (part.base, part.width * times))
        }));
        Self { length: bases.width(), bases, runs, order, plans: Arc::new(Plans::default()) }
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = Block<'_>> + Clone {
        self.placed_runs().flat_map(|(start, run)| {
            let first = run.block(start);
            (0..run.count).map(move |i| Block { start: start + i * first.width, ..first })
        })
    }

    /// Each run with the number of digits before it.
    pub(crate) fn placed_runs(&self) -> impl Iterator<Item = (u32, &Run)> + Clone {
        self.runs.iter().scan(0, |next, run| {
            let start = *next;
            *next += run.width() * run.count;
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

    /// Whether its digits differ in base.
    pub(crate) fn is_mixed(&self) -> bool {
        self.bases.common().is_none()
    }

    /// Whether every base is a power of 2, so that the blocks of a word are bit fields.
    pub(crate) fn is_binary(&self) -> bool {
        self.bases.are_binary()
    }

    /// Bits in a digit, if all have one base that is a power of 2.
    pub(crate) fn digit_bits(&self) -> Option<u32> {
        self.bases.common().filter(|base| base.is_power_of_two()).map(u64::ilog2)
    }

    /// Bits that hold any digit.
    pub(crate) fn code_bits(&self) -> u32 {
        code_bits(self.bases.greatest())
    }

    /// The most digits in a block.
    pub(crate) fn widest(&self) -> u32 {
        self.runs.iter().fold(1, |widest, run| run.width().max(widest))
    }

    /// The largest vector, if it fits.
    pub(crate) fn largest(&self) -> Option<u128> {
        self.bases.largest()
    }

    /// The largest value of any block, if it fits.
    pub(crate) fn largest_in_a_block(&self) -> Option<u128> {
        self.runs.iter().try_fold(0, |largest, run| Some(run.bases.largest()?.max(largest)))
    }

    /// The least common multiple of the blocks' moduli: the largest order of a vector.
    pub(crate) fn exponent(&self) -> BigUint {
        match self.bases.common() {
            Some(base) => Bases::uniform(base, self.widest()).size(),
            None => self.runs.iter().fold(BigUint::one(), |all, run| {
                // A remainder first, since the binary gcd of a long and a short number is slow.
                let modulus = run.bases.size();
                let common = (&all % &modulus).gcd(&modulus);
                all * (modulus / common)
            }),
        }
    }

    /// The size as messages show it.
    pub(crate) fn describe_size(&self) -> String {
        self.bases.describe_size()
    }

    /// The base of all digits. `user` is what needs them to have one, such as "a wiring".
    pub(crate) fn one_base(&self, user: &str) -> Result<u64> {
        self.bases.common().ok_or_else(|| {
            error!(
                Invalid,
                "`{}` has mixed bases, but {user} needs one base for all digits",
                brief(self)
            )
        })
    }

    /// The same for what also needs the base to fit 32 bits.
    #[cfg(any(feature = "qmc", feature = "cipher"))]
    pub(crate) fn one_small_base(&self, user: &str) -> Result<u32> {
        let base = self.one_base(user)?;
        let limit = u32::MAX;
        base.try_into()
            .map_err(|_| error!(Limit, "base {base} is past the limit of {limit} for {user}"))
    }

    pub(crate) fn untwisted(&self) -> Self {
        Self::new(
            merged(self.runs.iter().map(|run| Run { unit: None, ..run.clone() })),
            self.order.clone(),
        )
    }

    /// The same blocks side by side.
    pub(crate) fn unwired(&self) -> Self {
        Self::new(self.runs.clone(), None)
    }

    /// These blocks side by side.
    pub(crate) fn of_blocks<'a>(blocks: impl IntoIterator<Item = Block<'a>>) -> Self {
        Self::new(merged(blocks.into_iter().map(Block::alone)), None)
    }

    /// A block for each digit.
    pub(crate) fn of_digits(&self) -> Self {
        let digits = self.bases.stretches().iter().map(|part| Run {
            bases: Bases::uniform(part.base, 1),
            count: part.width,
            unit: None,
        });
        Self::new(digits.collect(), None)
    }

    /// `count` vectors side by side as one.
    pub(crate) fn repeated(&self, count: u32) -> Self {
        let order = self.order.as_ref().map(|order| {
            let copy = |copy| order.iter().map(move |position| copy * self.length + position);
            (0..count).flat_map(copy).collect()
        });
        Self { order, ..Self::of_blocks((0..count).flat_map(|_| self.blocks())) }
    }

    /// The shape whose sum of x and 0 is k·x. Its multipliers need not be units.
    pub(crate) fn scaled(&self, k: &BigInt) -> Self {
        let scaled = |run: &Run| {
            let unit = k.mod_floor(&run.bases.size().into()).into_parts().1;
            Run { unit: (!unit.is_one()).then(|| Arc::new(unit)), ..run.clone() }
        };
        Self::new(self.runs.iter().map(scaled).collect(), self.order.clone())
    }

    /// The same blocks on the given positions, sorted by their first position.
    pub(crate) fn wired(&self, order: &[u32]) -> Result<Self> {
        self.one_base("a wiring")?;
        self.check_order(order)?;
        let mut blocks: Vec<_> = self.blocks().collect();
        blocks.sort_unstable_by_key(|block| order[block.start as usize]);
        let mut sorted = Vec::with_capacity(order.len());
        blocks.iter().for_each(|block| sorted.extend_from_slice(&order[block.range()]));
        Ok(Self { order: (!sorted.is_sorted()).then(|| sorted.into()), ..Self::of_blocks(blocks) })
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

    fn key(&self) -> (&[Run], Option<&[u32]>) {
        (&self.runs, self.order.as_deref())
    }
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
