//! The compositions whose optimal trail is heavier than a given law's.
//!
//! One light path shows that a law is not stronger, and the same path is valid and light under
//! thousands of other laws. So few laws need a search of their own.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::path::{Path, Problem, Step, Triple};
use super::program::Move;
use super::search::{Search, deadline, lightest};
use super::solver::{Stop, within_budget};
use super::{Round, Trail, TrailKind};
use crate::cipher::BitFields;
use crate::error::{ensure, zeros};
use crate::progress::Meter;
use crate::{Law, Result};

const MAX_BITS: u32 = 24;
/// What a law's search may cost before it is worth proving Matsui's bounds for it.
const QUICK_CONFLICTS: u64 = 20_000;

/// What [`Round::stronger_laws`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StrongerLaws {
    /// The compositions that are proved to have no trail as light as `trail`, in the order of their indices.
    pub laws: Vec<Law>,
    /// The best trail under the given law.
    pub trail: Trail,
    /// How many trails, that one included, ruled out the other compositions.
    pub witnesses: usize,
    /// How many compositions were still open when time ran out.
    pub unsettled: usize,
}

/// The compositions that are settled. Bit j of an index says that bit j carries into the next.
struct Settled {
    bits: u32,
    flags: Vec<bool>,
    open: usize,
}

impl Settled {
    fn settle(&mut self, index: usize) {
        self.open -= usize::from(!std::mem::replace(&mut self.flags[index], true));
    }

    /// Settles every way to cut the bits below `end` into blocks that weigh at most `allowed`, where
    /// `index` cuts the rest. `blocks[end]` has the start and the weight of each possible block.
    fn cut(&mut self, blocks: &[Vec<(u32, u32)>], end: u32, index: usize, allowed: u32) {
        if end == 0 {
            return self.settle(index);
        }
        // Those ways have consecutive indices.
        if !self.flags[index..][..1 << (end - 1)].contains(&false) {
            return;
        }
        for &(start, weight) in blocks[end as usize].iter().filter(|block| block.1 <= allowed) {
            self.cut(blocks, start, index | ((1 << (end - 1)) - (1 << start)), allowed - weight);
        }
    }

    /// Settles the compositions under which the path is valid, and weighs at most `most`. Without
    /// shifts, a path is as good with all its words rotated.
    fn rule_out(&mut self, problem: Problem, path: &[Step], most: u32) {
        let bits = self.bits;
        for distance in 0..if problem.program.has_shifts() { 1 } else { bits } {
            let rotated = |triple: &Triple| triple.map(|x| Move::Rotate(distance).apply(x, bits));
            let triples = Vec::from_iter(path.iter().flat_map(|step| &step.additions).map(rotated));
            let up_to = |end: u32| {
                let weight = |start| block_weight(problem.kind, &triples, start..end);
                (0..end).filter_map(|start| Some((start, weight(start)?))).collect()
            };
            self.cut(&Vec::from_iter((0..=bits).map(up_to)), bits, 0, most);
        }
    }
}

/// What one block of all these additions weighs, unless one of them is impossible there.
fn block_weight(kind: TrailKind, triples: &[Triple], block: Range<u32>) -> Option<u32> {
    let fields = BitFields::one_block(block.end - block.start);
    let weigh = |triple: &Triple| {
        let triple = triple.map(|word| word >> block.start & fields.mask);
        let found = match kind {
            TrailKind::Differential => fields.differential_probability(triple),
            TrailKind::Linear => fields.correlation(triple),
        };
        (found.sign != 0).then_some(found.weight)
    };
    triples.iter().map(weigh).sum()
}

fn composition(index: usize, bits: u32) -> Result<Law> {
    let ends = (1..=bits).filter(|end| index >> (end - 1) & 1 == 0);
    Law::new(ends.scan(0, |start, end| Some(end - std::mem::replace(start, end))), 2)
}

/// A path of at most this weight, or the proof that there is none.
fn witness(
    problem: Problem,
    rounds: usize,
    most: u32,
    deadline: Option<Instant>,
) -> Result<Option<Path>, Stop> {
    let mut search = Search::new(problem, deadline)?;
    let whole = search.budget;
    search.budget.conflicts = QUICK_CONFLICTS;
    if let Some(answer) = within_budget(search.any_within(rounds, most))? {
        return Ok(answer);
    }
    search.budget = whole;
    search.prove(rounds - 1, &mut Path::new())?;
    search.any_within(rounds, most)
}

impl Round {
    /// The compositions whose optimal trail over so many rounds is heavier than that of `than`.
    ///
    /// Each law that is stronger costs a proof of its own, so a weak `than` takes long. With a
    /// `limit`, the result says how many laws were left open.
    ///
    /// ```
    /// use carrywise::trails::{Round, TrailKind};
    ///
    /// let speck = Round::named("speck32")?;
    /// let found = speck.stronger_laws(3, &"16".parse()?, TrailKind::Differential, None)?;
    /// assert_eq!((found.laws.len(), found.unsettled), (0, 0));
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`trail`](Self::trail), and for words of more than 24 bits.
    pub fn stronger_laws(
        &self,
        rounds: usize,
        than: &Law,
        kind: TrailKind,
        limit: Option<Duration>,
    ) -> Result<StrongerLaws> {
        let (problem, bits) = (Problem::new(self, rounds, than, kind)?, self.bits());
        ensure!(
            bits <= MAX_BITS,
            Limit,
            "words of {bits} bits are past the limit of {MAX_BITS} for comparing all compositions"
        );
        let (deadline, count) = (deadline(limit), 1usize << (bits - 1));
        let (path, search) = lightest(problem, rounds, limit)?;
        let trail = Trail::new(self, problem, &path, &search);
        if !trail.is_proved() {
            return Ok(StrongerLaws { laws: Vec::new(), trail, witnesses: 0, unsettled: count });
        }
        let mut settled = Settled { bits, flags: zeros(count)?, open: count };
        settled.rule_out(problem, &path, trail.weight());
        let (meter, mut stronger, mut witnesses) = (Meter::start(settled.open as u64), vec![], 1);
        // A path under a law with many carries tends to be valid under the most other laws.
        let with_carries = |carries| (0..count).filter(move |index| index.count_ones() == carries);
        for index in (0..bits).rev().flat_map(with_carries) {
            let open = settled.open;
            if open == 0 {
                break;
            }
            if settled.flags[index] {
                continue;
            }
            let law = composition(index, bits)?;
            let problem = Problem { law: &law, ..problem };
            match within_budget(witness(problem, rounds, trail.weight(), deadline))? {
                None => break,
                Some(None) => stronger.push(index),
                Some(Some(path)) => {
                    settled.rule_out(problem, &path, trail.weight());
                    witnesses += 1;
                }
            }
            settled.settle(index);
            meter.advance((open - settled.open) as u64)?;
        }
        stronger.sort_unstable();
        let laws = stronger.iter().map(|&index| composition(index, bits)).collect::<Result<_>>()?;
        Ok(StrongerLaws { laws, trail, witnesses, unsettled: settled.open })
    }
}
