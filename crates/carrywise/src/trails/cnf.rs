//! Clauses, parities and counters.

use std::ops::RangeInclusive;

/// As in DIMACS: variables count from 1, and a minus negates.
pub(super) type Literal = i32;

/// Variable 1 is true in every formula.
pub(super) const TRUE: Literal = 1;
pub(super) const FALSE: Literal = -TRUE;

/// A number in unary: entry k says that it is more than k. It is at most the length.
#[derive(Clone, Default)]
pub(super) struct Count(Vec<Literal>);

impl Count {
    pub(super) fn at_least(&self, least: usize) -> Literal {
        least.checked_sub(1).map_or(TRUE, |entry| self.0.get(entry).copied().unwrap_or(FALSE))
    }
}

pub(super) struct Cnf {
    pub(super) variables: Literal,
    /// Each clause ends with 0.
    pub(super) clauses: Vec<Literal>,
}

impl Cnf {
    pub(super) fn new() -> Self {
        Self { variables: TRUE, clauses: vec![TRUE, 0] }
    }

    pub(super) fn variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    pub(super) fn clause(&mut self, literals: &[Literal]) {
        if !literals.contains(&TRUE) {
            let start = self.clauses.len();
            self.clauses.extend(literals.iter().filter(|&&literal| literal != FALSE));
            // Some readers of DIMACS refuse an empty clause.
            self.clauses.extend((self.clauses.len() == start).then_some(FALSE));
            self.clauses.push(0);
        }
    }

    /// An even number of `literals` is true, unless one of `unless` is.
    pub(super) fn even(&mut self, literals: &[Literal], unless: &[Literal]) {
        let mut clause = unless.to_vec();
        for odd in (0..1u32 << literals.len()).filter(|signs| signs.count_ones() % 2 == 1) {
            clause.truncate(unless.len());
            let negated = |(bit, &literal): (u32, &Literal)| match odd >> bit & 1 {
                0 => literal,
                _ => -literal,
            };
            clause.extend((0..).zip(literals).map(negated));
            self.clause(&clause);
        }
    }

    pub(super) fn xor(&mut self, x: Literal, y: Literal) -> Literal {
        match (x, y) {
            (FALSE, other) | (other, FALSE) => other,
            _ if x == y => FALSE,
            _ => {
                let result = self.variable();
                self.even(&[result, x, y], &[]);
                result
            }
        }
    }

    /// The sum, which is made to lie in `range`. It is exact, so it can be bounded from both sides.
    pub(super) fn sum(&mut self, x: &Count, y: &Count, range: RangeInclusive<usize>) -> Count {
        let (least, most) = (*range.start(), (x.0.len() + y.0.len()).min(*range.end()));
        let sum =
            Count((0..most).map(|k| if k < least { TRUE } else { self.variable() }).collect());
        self.clause(&[sum.at_least(least)]);
        for pair in sum.0.windows(2) {
            self.clause(&[pair[0], -pair[1]]);
        }
        for i in 0..=x.0.len() {
            for j in 0..=y.0.len() {
                self.clause(&[-x.at_least(i), -y.at_least(j), sum.at_least(i + j)]);
                self.clause(&[x.at_least(i + 1), y.at_least(j + 1), -sum.at_least(i + j + 1)]);
            }
        }
        sum
    }

    /// How many of the literals are true, which is made to lie in `range`: a totalizer.
    pub(super) fn count(&mut self, literals: &[Literal], range: RangeInclusive<usize>) -> Count {
        let (low, high) = literals.split_at(literals.len() / 2);
        let [low, high] = [low, high].map(|half| match half.len() {
            0 | 1 => Count(half.into()),
            _ => self.count(half, 0..=*range.end()),
        });
        self.sum(&low, &high, range)
    }
}
