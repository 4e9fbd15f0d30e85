//! Paths, scored by the formulas for one addition and so apart from any solver.

use super::program::{Numbers, Program};
use super::{Round, TrailKind};
use crate::cipher::{best_correlation, best_differential, correlation, differential_probability};
use crate::error::ensure;
use crate::{Law, Result};

const MAX_ROUNDS: usize = 64;

/// The differences or masks of x, y and x + y.
pub(super) type Triple = [u64; 3];

/// One round of a path, from its near state to its far state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub(super) near: Vec<u64>,
    pub(super) far: Vec<u64>,
    /// In the order in which the path meets them.
    pub(super) additions: Vec<Triple>,
    pub(super) weight: u32,
}

pub(super) type Path = Vec<Step>;

pub(super) fn weight(path: &[Step]) -> u32 {
    path.iter().map(|step| step.weight).sum()
}

/// What paths are sought in.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) program: &'a Program,
    pub(super) law: &'a Law,
    pub(super) kind: TrailKind,
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        round: &'a Round,
        rounds: usize,
        law: &'a Law,
        kind: TrailKind,
    ) -> Result<Self> {
        round.check_law(law)?;
        ensure!(rounds > 0, Invalid, "a trail needs at least 1 round");
        ensure!(rounds <= MAX_ROUNDS, Limit, "{rounds} rounds are past the limit of {MAX_ROUNDS}");
        Ok(Self { program: &round.program, law, kind })
    }

    /// The step on which `choose` completes each addition. It is given the part that is known, which
    /// is x and y of a differential and the sum of an approximation. `None` if the step is impossible.
    fn step(&self, near: &[u64], mut choose: impl FnMut(Triple) -> Triple) -> Option<Step> {
        let (numbers, mut additions) = (&mut Numbers(self.program.bits), Vec::new());
        let far = match self.kind {
            TrailKind::Differential => self.program.forward(numbers, near, |_, &x, &y| {
                let [_, _, z] = choose([x, y, 0]);
                additions.push([x, y, z]);
                z
            }),
            TrailKind::Linear => self.program.backward(numbers, near, |_, &z| {
                let [x, y, _] = choose([0, 0, z]);
                additions.push([x, y, z]);
                [x, y]
            }),
        };
        let score = |&[x, y, z]: &Triple| {
            let found = match self.kind {
                TrailKind::Differential => differential_probability(self.law, x, y, z),
                TrailKind::Linear => correlation(self.law, x, y, z),
            };
            found.ok().filter(|found| found.sign != 0).map(|found| found.weight)
        };
        let weight = additions.iter().map(score).sum::<Option<u32>>()?;
        Some(Step { near: near.into(), far, additions, weight })
    }

    /// The step that takes the best choice at each addition in turn. There always is one.
    pub(super) fn greedy_step(&self, near: &[u64]) -> Step {
        let best = |[x, y, z]: Triple| match self.kind {
            TrailKind::Differential => best_differential(self.law, x, y).map(|best| [x, y, best.0]),
            TrailKind::Linear => best_correlation(self.law, z).map(|best| [best.0, best.1, z]),
        };
        let step = self.step(near, |known| best(known).expect("the law fits the words"));
        step.expect("the best choice is a possible one")
    }

    /// Checks that the formulas give every state and weight that the path claims.
    pub(super) fn rescore(&self, path: &[Step]) -> Result<()> {
        let holds = |step: &Step| {
            let mut choices = step.additions.iter().copied();
            self.step(&step.near, |known| choices.next().unwrap_or(known)).as_ref() == Some(step)
        };
        ensure!(
            path[0].near.iter().any(|&word| word != 0)
                && path.windows(2).all(|pair| pair[0].far == pair[1].near)
                && path.iter().all(holds),
            Invalid,
            "the formulas reject a trail that the solver found: this is a fault in carrywise"
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rescoring_rejects_every_kind_of_false_claim() {
        let (round, law) = (Round::named("speck32").unwrap(), "16".parse().unwrap());
        for kind in [TrailKind::Differential, TrailKind::Linear] {
            let problem = Problem::new(&round, 2, &law, kind).unwrap();
            let first = problem.greedy_step(&[0x0210, 0x0a04]);
            let path = vec![first.clone(), problem.greedy_step(&first.far)];
            assert_eq!(problem.rescore(&path), Ok(()));
            let faults: [&dyn Fn(&mut Path); 5] = [
                &|path| path[1].weight += 1,
                &|path| path[1].far[0] ^= 4,
                &|path| path[0].additions[0][2] ^= 1,
                &|path| path[1] = problem.greedy_step(&[1, 1]),
                &|path| path.fill(problem.greedy_step(&[0, 0])),
            ];
            for fault in faults {
                let mut wrong = path.clone();
                fault(&mut wrong);
                assert!(problem.rescore(&wrong).is_err());
            }
        }
    }
}
