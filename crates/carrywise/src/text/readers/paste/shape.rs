//! Regularities of a list of values that chance would not give.

use super::reading::Options;
use super::thresholds::FEWEST_TYPICAL;

/// How much of the values their being an S-box explains.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Plain,
    /// Several permutations, one after the other.
    Permutations,
    Permutation,
}

/// How often each value comes, if they fill a whole range of outputs from 0 up.
fn tally(values: &[u64], options: Options) -> Option<Vec<usize>> {
    let range = values.iter().max().filter(|&&largest| largest < values.len() as u64)? + 1;
    options.input_length(range as usize)?;
    let mut counts = vec![0; range as usize];
    values.iter().for_each(|&value| counts[value as usize] += 1);
    (!counts.contains(&0)).then_some(counts)
}

/// Whether every output of some length is among the values, and nothing else.
pub(super) fn is_onto(values: &[u64], options: Options) -> bool {
    tally(values, options).is_some()
}

pub(super) fn is_balanced(values: &[u64], options: Options) -> bool {
    tally(values, options).is_some_and(|counts| counts.iter().all(|&count| count == counts[0]))
}

impl Fit {
    pub(super) fn of(values: &[u64], options: Options) -> Self {
        let Some(range) = tally(values, options).map(|counts| counts.len()) else {
            return Self::Plain;
        };
        let is_permutation =
            |part: &[u64]| tally(part, options).is_some_and(|counts| counts.len() == range);
        match range {
            _ if range == values.len() => Self::Permutation,
            FEWEST_TYPICAL.. if values.chunks(range).all(is_permutation) => Self::Permutations,
            _ => Self::Plain,
        }
    }
}

/// Whether the values look like an S-box, and not like a key, a mask or a list of indices.
pub(super) fn is_typical(values: &[u64]) -> bool {
    values.len() >= FEWEST_TYPICAL
        && values.iter().all(|&value| value < values.len() as u64)
        && !values.is_sorted()
}
