//! A trail as it is returned and printed.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::Round;
use super::path::{Path, Problem};
use super::search::{Search, lightest};
use crate::cipher::commuting_rotations;
use crate::error::named;
use crate::{Error, Law, Result};

/// What a trail follows through the rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TrailKind {
    /// XOR differences, from one that is not zero. Weight w is probability 2^−w.
    Differential,
    /// Masks, to one that is not zero. Weight w is correlation ±2^−w.
    Linear,
}

impl TrailKind {
    /// Takes the items of a path to the cipher's order.
    pub(super) fn order<T>(self, items: &mut [T]) {
        if self == Self::Linear {
            items.reverse();
        }
    }
}

/// Reads `differential` or `linear`.
impl FromStr for TrailKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named("kind", name, &[("differential", Self::Differential), ("linear", Self::Linear)])
    }
}

impl fmt::Display for TrailKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Linear { "linear" } else { "differential" })
    }
}

/// The lightest trail that a search found. It displays as a table of its rounds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trail {
    /// Whether the states are differences or masks.
    pub kind: TrailKind,
    /// The addition.
    pub law: Law,
    /// The names of a state's words.
    pub words: Vec<String>,
    /// The state before each round, and that after the last.
    pub states: Vec<Vec<u64>>,
    /// The weight of each round.
    pub weights: Vec<u32>,
    /// For 1, 2, … rounds, a weight that no trail is below.
    pub bounds: Vec<u32>,
    /// How many of the bounds, from the first, are known to be optima: all, unless time ran out.
    pub proved_rounds: usize,
    /// The distances of the rotations that commute with the law: a flaw that no weight shows.
    pub rotations: Vec<u32>,
}

fn joined<T: fmt::Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}

impl Trail {
    pub(super) fn new(round: &Round, problem: Problem, path: &Path, search: &Search) -> Self {
        let (Problem { law, kind, .. }, rounds) = (problem, path.len());
        let mut states = vec![path[0].near.clone()];
        states.extend(path.iter().map(|step| step.far.clone()));
        let mut weights = Vec::from_iter(path.iter().map(|step| step.weight));
        kind.order(&mut states);
        kind.order(&mut weights);
        Self {
            kind,
            law: law.clone(),
            words: round.words().into(),
            states,
            weights,
            bounds: search.bounds(rounds).split_off(1),
            proved_rounds: search.optima.len(),
            rotations: commuting_rotations(law),
        }
    }

    /// The sum of the rounds' weights.
    pub fn weight(&self) -> u32 {
        self.weights.iter().sum()
    }

    /// Whether no trail is lighter.
    pub fn is_proved(&self) -> bool {
        self.bounds.last() == Some(&self.weight())
    }

    /// One JSON object with all fields, `rounds`, `weight` and `proved`.
    pub fn to_json(&self) -> String {
        // Names and notations hold no character that JSON escapes.
        let quoted = |text: &dyn fmt::Display| format!("\"{text}\"");
        let list = |items: String| format!("[{items}]");
        let entries = [
            ("kind", quoted(&self.kind)),
            ("law", quoted(&self.law)),
            ("rounds", self.weights.len().to_string()),
            ("weight", self.weight().to_string()),
            ("proved", self.is_proved().to_string()),
            ("bounds", list(joined(&self.bounds, ","))),
            ("proved_rounds", self.proved_rounds.to_string()),
            ("words", list(joined(self.words.iter().map(|word| quoted(word)), ","))),
            ("states", list(joined(self.states.iter().map(|state| list(joined(state, ","))), ","))),
            ("weights", list(joined(&self.weights, ","))),
            ("rotations", list(joined(&self.rotations, ","))),
        ];
        format!("{{{}}}", joined(entries.map(|(key, value)| format!("\"{key}\":{value}")), ","))
    }

    fn write_table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.law.length().div_ceil(4) as usize;
        let width = self.words.iter().map(|word| word.chars().count()).fold(digits, usize::max);
        let names = joined(self.words.iter().map(|word| format!("{word:>width$}")), " ");
        writeln!(f, "round  {names}  weight  optimum")?;
        for (round, state) in self.states.iter().enumerate() {
            let cell = |word: &u64| format!("{:>width$}", format!("{word:0digits$x}"));
            write!(f, "{round:5}  {}", joined(state.iter().map(cell), " "))?;
            if round > 0 {
                let is_exact =
                    round <= self.proved_rounds || round == self.weights.len() && self.is_proved();
                let sign = if is_exact { "" } else { ">= " };
                let bound = format!("{sign}{}", self.bounds[round - 1]);
                write!(f, "  {:6}  {bound:>7}", self.weights[round - 1])?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl fmt::Display for Trail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_table(f)?;
        let (kind, law, weight) = (self.kind, &self.law, self.weight());
        write!(f, "\nThis {kind} trail under {law} has weight {weight}")?;
        match self.bounds.last() {
            Some(bound) if *bound < weight => write!(
                f,
                ", the best found in the time.\nIt is not proved optimal: the bound proved is {bound}."
            )?,
            _ => write!(f, ", which is optimal.")?,
        }
        if self.states.iter().any(|state| state.iter().all(|&word| word == 0)) {
            write!(f, "\nOne of its states is zero: check that the round is a permutation.")?;
        }
        if let Some(least) = self.rotations.first() {
            write!(
                f,
                "\nThe law commutes with a rotation by {least}: a flaw that no weight shows."
            )?;
        }
        Ok(())
    }
}

impl Round {
    /// The lightest trail over so many rounds, with the optimum for each smaller number.
    ///
    /// The time grows steeply with the weight. With a `limit`, this returns the best trail found and
    /// the bounds proved by then. [`Progress`](crate::Progress) can watch and stop it.
    ///
    /// # Errors
    ///
    /// Unless the law is binary and as long as a word, and there are 1 to 64 rounds.
    pub fn trail(
        &self,
        rounds: usize,
        law: &Law,
        kind: TrailKind,
        limit: Option<Duration>,
    ) -> Result<Trail> {
        let problem = Problem::new(self, rounds, law, kind)?;
        let (path, search) = lightest(problem, rounds, limit)?;
        Ok(Trail::new(self, problem, &path, &search))
    }
}
