//! The SAT solver, batsat, behind the one call that the search needs.

use std::time::Instant;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};

use super::cnf::{Cnf, Literal};
use crate::Error;
use crate::progress::Meter;

/// Why a question was left open.
pub(super) enum Stop {
    /// The [`Budget`] is used up.
    Spent,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// `None` where the budget was spent.
pub(super) fn within_budget<T>(outcome: Result<T, Stop>) -> crate::Result<Option<T>> {
    match outcome {
        Ok(answer) => Ok(Some(answer)),
        Err(Stop::Spent) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}

/// When a solver gives up.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) deadline: Option<Instant>,
    pub(super) conflicts: u64,
}

impl Budget {
    pub(super) fn until(deadline: Option<Instant>) -> Self {
        Self { deadline, conflicts: u64::MAX }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.conflicts == 0 || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

struct Watch {
    budget: Budget,
    /// Only asked whether the job is cancelled.
    meter: Meter,
    must_stop: bool,
}

impl Watch {
    fn check(&self) -> Result<(), Stop> {
        self.meter.advance(0)?;
        if self.budget.is_spent() { Err(Stop::Spent) } else { Ok(()) }
    }
}

impl Callbacks for Watch {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.budget.conflicts = self.budget.conflicts.saturating_sub(1);
        self.must_stop = self.check().is_err();
    }

    fn stop(&self) -> bool {
        self.must_stop
    }
}

/// Keeps its clauses, and what it has learnt, from one question to the next.
pub(super) struct Solver {
    inner: batsat::Solver<Watch>,
    /// Variable k is at k − 1.
    variables: Vec<Lit>,
}

impl Solver {
    pub(super) fn new(budget: Budget) -> Self {
        // Trails are sparse, so every decision tries 0 first. Restarts are rare, and activity decays
        // slowly, which keeps the solver on the rounds that it met first.
        let options = SolverOpts {
            phase_saving: 0,
            restart_first: 1000,
            var_decay: 0.98,
            learntsize_factor: 1.0,
            ..SolverOpts::default()
        };
        let watch = Watch { budget, meter: Meter::start(0), must_stop: false };
        Self { inner: batsat::Solver::new(options, watch), variables: Vec::new() }
    }

    fn translated(&self, literal: Literal) -> Lit {
        self.variables[literal.unsigned_abs() as usize - 1] ^ (literal < 0)
    }

    /// Takes the formula's new clauses out of it, and says whether all so far can be satisfied.
    pub(super) fn solve(&mut self, cnf: &mut Cnf) -> Result<bool, Stop> {
        self.inner.cb().check()?;
        let fresh = || Lit::new(self.inner.new_var_default(), true);
        self.variables.resize_with(cnf.variables as usize, fresh);
        let mut clause = Vec::new();
        for literal in cnf.clauses.drain(..) {
            if literal == 0 {
                self.inner.add_clause_reuse(&mut clause);
                clause.clear();
            } else {
                clause.push(self.translated(literal));
            }
        }
        let answer = self.inner.solve_limited(&[]);
        if answer == lbool::UNDEF {
            self.inner.cb().check()?;
            return Err(Stop::Spent);
        }
        Ok(answer == lbool::TRUE)
    }

    /// In the assignment that was found last.
    pub(super) fn is_true(&self, literal: Literal) -> bool {
        self.inner.value_lit(self.translated(literal)) == lbool::TRUE
    }

    /// What is left of the budget.
    pub(super) fn budget(&self) -> Budget {
        self.inner.cb().budget
    }
}
