//! The search for the lightest path.
//!
//! As in Matsui's algorithm, the optimum is found for 1, 2, … rounds in turn, and each bounds every
//! window of that many rounds in the later searches.
//!
//! One formula for all rounds would leave the solver to roam. So the search is cut into cases by a
//! path's lightest round, its *core*: how much that weighs, and where it lies. Few rounds are light,
//! so the core anchors the solver, and all other rounds are known to weigh as much or more. A case's
//! formula grows outward from the core, a round at a time, for as long as it stays satisfiable.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::cnf::Count;
use super::model::{Model, OpenStep};
use super::path::{Path, Problem, Step, weight};
use super::solver::{Budget, Solver, Stop, within_budget};
use crate::Result;
use crate::progress::Meter;

/// What a round that is put before a path may cost to find, and the most that it may weigh.
const EXTENSION_CONFLICTS: u64 = 500;
const EXTENSION_WEIGHT: u32 = 256;
/// What it may cost to prove that no state vanishes. A dense layer of XORs can make that very hard, and
/// the search is still right without the proof, only slower.
const VANISHING_CONFLICTS: u64 = 10_000;
/// The steps of the progress bar for each number of rounds.
const SHARE: u64 = 1000;

/// The paths whose round `core` has this weight, and whose other rounds have at least their floors.
struct Case {
    core: usize,
    core_weight: usize,
    /// At `[i][j]`, the least weight of the rounds `i..j`.
    floors: Vec<Vec<usize>>,
}

impl Case {
    /// The weights that rounds `i..j` can have in a path that weighs at most `limit`.
    fn range(&self, i: usize, j: usize, limit: usize) -> std::ops::RangeInclusive<usize> {
        let most = limit.saturating_sub(self.floors[0][i] + self.floors[j][self.floors.len() - 1]);
        let is_core = (i, j) == (self.core, self.core + 1);
        self.floors[i][j]..=if is_core { most.min(self.core_weight) } else { most }
    }
}

/// The formula of a case, for the rounds from `first` that have been added.
struct Window<'a> {
    model: Model<'a>,
    first: usize,
    steps: VecDeque<OpenStep>,
    total: Count,
}

impl Window<'_> {
    /// Adds a round on the side where there are fewer.
    fn grow(&mut self, case: &Case, limit: usize) {
        let (model, end) = (&mut self.model, self.first + self.steps.len());
        let is_even = end <= 2 * case.core + 1 - self.first;
        let at_end = self.first == 0 || is_even && end + 1 < case.floors.len();
        let (round, step) = match self.steps.back() {
            None => {
                let near = model.nonzero_state();
                (end, model.step_from(near))
            }
            Some(last) if at_end => (end, model.step_from(last.far.clone())),
            Some(_) => (self.first - 1, model.step_to(&self.steps[0].near)),
        };
        let own = model.cnf.count(&step.costs, case.range(round, round + 1, limit));
        self.first = self.first.min(round);
        let range = case.range(self.first, end.max(round + 1), limit);
        self.total =
            if self.steps.is_empty() { own } else { model.cnf.sum(&self.total, &own, range) };
        if round == end { self.steps.push_back(step) } else { self.steps.push_front(step) }
    }
}

pub(super) struct Search<'a> {
    problem: Problem<'a>,
    pub(super) budget: Budget,
    /// Whether a round may take a state to zero. Later rounds are then free, so only windows that
    /// start a path have Matsui's bounds.
    may_vanish: bool,
    /// The optimum for 1, 2, … rounds, as far as it is proved.
    pub(super) optima: Vec<u32>,
}

impl<'a> Search<'a> {
    pub(super) fn new(problem: Problem<'a>, deadline: Option<Instant>) -> Result<Self> {
        let (mut model, budget) = (Model::new(problem), Budget::until(deadline));
        let step = model.step_to(&model.constant_state(&vec![0; problem.program.outputs.len()]));
        model.cnf.clause(&step.near.concat());
        let mut solver = Solver::new(Budget { conflicts: VANISHING_CONFLICTS, ..budget });
        let may_vanish = within_budget(solver.solve(&mut model.cnf))?.unwrap_or(true);
        Ok(Self { problem, budget, may_vanish, optima: Vec::new() })
    }

    /// What a path of 0, 1, … `rounds` rounds is proved to weigh at least.
    pub(super) fn bounds(&self, rounds: usize) -> Vec<u32> {
        let mut bounds = [&[0], &self.optima[..self.optima.len().min(rounds)]].concat();
        for length in bounds.len()..=rounds {
            let rest = |head: usize| if self.may_vanish { 0 } else { bounds[length - head] };
            bounds.push((1..length).map(|head| bounds[head] + rest(head)).max().unwrap_or(0));
        }
        bounds
    }

    /// The cases in which the core has this weight. Together, those of all weights hold every path.
    fn cases(&self, rounds: usize, core_weight: usize) -> impl Iterator<Item = Case> + use<> {
        // Light rounds tend to lie in the middle, so good paths are found early.
        let mut cores = Vec::from_iter(0..if self.may_vanish { 1 } else { rounds });
        cores.sort_by_key(|core| (2 * core + 1).abs_diff(rounds));
        let (bounds, may_vanish) = (self.bounds(rounds), self.may_vanish);
        (0..cores.len()).map(move |turn| {
            let mut floors = vec![vec![0; rounds + 1]; rounds + 1];
            for (i, j) in (1..=rounds).flat_map(|j| (0..j).rev().map(move |i| (i, j))) {
                if i == 0 || !may_vanish {
                    // A round that an earlier case had as its core is now heavier than this core.
                    let alone = core_weight + usize::from(cores[..turn].contains(&i));
                    let splits = (i + 1..j).map(|cut| floors[i][cut] + floors[cut][j]);
                    floors[i][j] = splits.max().unwrap_or(alone).max(bounds[j - i] as usize);
                }
            }
            Case { core: cores[turn], core_weight, floors }
        })
    }

    /// Passes ever lighter paths of one case to `found`, which returns the next limit on their weight.
    fn exhaust(
        &mut self,
        case: &Case,
        limit: &mut Option<u32>,
        found: &mut dyn FnMut(Path) -> Option<u32>,
    ) -> Result<(), Stop> {
        let (model, mut solver) = (Model::new(self.problem), Solver::new(self.budget));
        let (steps, rounds) = (VecDeque::new(), case.floors.len() - 1);
        let mut window = Window { model, first: case.core, steps, total: Count::default() };
        while let Some(most) = limit.filter(|&most| case.floors[0][rounds] <= most as usize) {
            if window.steps.len() < rounds {
                window.grow(case, most as usize);
            } else {
                window.model.cnf.clause(&[-window.total.at_least(most as usize + 1)]);
            }
            if !solver.solve(&mut window.model.cnf)? {
                break;
            }
            if window.steps.len() == rounds {
                let read = |step: &OpenStep| step.read(|literal| solver.is_true(literal));
                let path = Path::from_iter(window.steps.iter().map(read));
                self.problem.rescore(&path)?;
                *limit = found(path);
            }
        }
        self.budget = solver.budget();
        Ok(())
    }

    /// As [`exhaust`](Self::exhaust), for all cases. `report` is told the share of them that is done.
    fn descend(
        &mut self,
        rounds: usize,
        mut limit: Option<u32>,
        found: &mut dyn FnMut(Path) -> Option<u32>,
        report: &mut dyn FnMut(f64) -> Result<()>,
    ) -> Result<(), Stop> {
        let places = if self.may_vanish { 1 } else { rounds };
        for core_weight in 0.. {
            let heaviest = limit.map(|most| most as usize / places);
            let Some(heaviest) = heaviest.filter(|&heaviest| core_weight <= heaviest) else {
                break;
            };
            for (turn, case) in self.cases(rounds, core_weight).enumerate() {
                report((core_weight * places + turn) as f64 / ((heaviest + 1) * places) as f64)?;
                self.exhaust(&case, &mut limit, found)?;
            }
        }
        Ok(())
    }

    /// Any path of at most this weight, if there is one.
    pub(super) fn any_within(&mut self, rounds: usize, most: u32) -> Result<Option<Path>, Stop> {
        let mut path = None;
        let mut keep = |found| {
            path = Some(found);
            None
        };
        self.descend(rounds, Some(most), &mut keep, &mut |_| Ok(()))?;
        Ok(path)
    }

    /// A step that ends where `next` starts and weighs less than `below`: the best that a short search
    /// finds.
    fn step_before(&self, next: &Step, below: u32) -> Result<Option<Step>> {
        let budget = Budget { conflicts: EXTENSION_CONFLICTS, ..self.budget };
        if below == 0 || budget.is_spent() {
            return Ok(None);
        }
        let (mut model, mut solver) = (Model::new(self.problem), Solver::new(budget));
        let step = model.step_to(&model.constant_state(&next.near));
        let total = model.cnf.count(&step.costs, 0..=(below - 1).min(EXTENSION_WEIGHT) as usize);
        let mut best = None;
        while within_budget(solver.solve(&mut model.cnf))? == Some(true) {
            let found = best.insert(step.read(|literal| solver.is_true(literal)));
            model.cnf.clause(&[-total.at_least(found.weight as usize)]);
        }
        Ok(best)
    }

    /// Makes a path a round longer, at the end where that is cheaper.
    fn extend(&self, path: &mut Path) -> Result<()> {
        let Some(last) = path.last() else {
            let mut near = vec![0; self.problem.program.outputs.len()];
            near[0] = 1;
            path.push(self.problem.greedy_step(&near));
            return Ok(());
        };
        let after = self.problem.greedy_step(&last.far);
        match self.step_before(&path[0], after.weight)? {
            Some(before) => path.insert(0, before),
            None => path.push(after),
        }
        Ok(())
    }

    /// Proves the optimum for each number of rounds in turn, and leaves the best path so far in `best`.
    pub(super) fn prove(&mut self, rounds: usize, best: &mut Path) -> Result<(), Stop> {
        let (meter, mut shown) = (Meter::start(rounds as u64 * SHARE), 0);
        for length in 1..=rounds {
            self.extend(best)?;
            let limit = weight(best).checked_sub(1);
            let mut keep = |path| {
                *best = path;
                weight(best).checked_sub(1)
            };
            self.descend(length, limit, &mut keep, &mut |share| {
                let before = shown;
                shown = before.max(((length as f64 - 1.0 + share) * SHARE as f64) as u64);
                meter.advance(shown - before)
            })?;
            self.optima.push(weight(best));
        }
        Ok(())
    }
}

/// When a limit that starts now ends. One too long for the clock is none.
pub(super) fn deadline(limit: Option<Duration>) -> Option<Instant> {
    Instant::now().checked_add(limit?)
}

/// The lightest path that is found in the time, and the search with what it has proved.
pub(super) fn lightest(
    problem: Problem<'_>,
    rounds: usize,
    limit: Option<Duration>,
) -> Result<(Path, Search<'_>)> {
    // The last tenth of the time is kept for extending a path that is still too short.
    let (end, end_of_proofs) = (deadline(limit), deadline(limit.map(|limit| limit / 10 * 9)));
    let (mut search, mut path) = (Search::new(problem, end_of_proofs)?, Path::new());
    within_budget(search.prove(rounds, &mut path))?;
    search.budget = Budget::until(end);
    while path.len() < rounds {
        search.extend(&mut path)?;
    }
    problem.rescore(&path)?;
    Ok((path, search))
}
