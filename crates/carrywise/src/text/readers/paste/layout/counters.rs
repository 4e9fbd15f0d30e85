//! Numbers that only say where entries belong. They have a radix of their own.

use super::super::lex::Cell;
use super::super::reading::Reading;
use super::super::thresholds::{CONVINCING, EVEN_STEPS};

/// The values in each radix that they could be in.
pub(super) fn in_each_radix(cells: &[Cell]) -> impl Iterator<Item = Vec<u64>> {
    Reading::RADICES
        .into_iter()
        .filter_map(|radix| cells.iter().map(|cell| cell.magnitude(radix)).collect())
}

/// Labels that go up in equal steps from 0 or from 1.
#[derive(Clone, Copy)]
pub(super) struct Counter {
    pub(super) first: u64,
    pub(super) step: u64,
}

impl Counter {
    /// With one of these steps. `00 10 20` may count in tens or in sixteens.
    pub(super) fn by(cells: &[Cell], steps: &[usize]) -> Option<Self> {
        in_each_radix(cells).find_map(|values| {
            let (&first, step) = (values.first()?, values.get(1)?.checked_sub(values[0])?);
            let is_even =
                || values.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(step));
            (first <= 1 && steps.iter().any(|&known| known as u64 == step) && is_even())
                .then_some(Self { first, step })
        })
    }

    pub(super) fn of(cells: &[Cell]) -> Option<Self> {
        Self::by(cells, &[1])
    }
}

/// Whether most steps are 1, or `stride`: a counter, if perhaps with a slip in it.
pub(super) fn mostly_counts(cells: &[Cell], stride: usize) -> bool {
    let follows = |values: &[u64], step: u64| {
        let steps = values.windows(2).filter(|pair| pair[1].checked_sub(pair[0]) == Some(step));
        EVEN_STEPS.is_reached(steps.count(), values.len() - 1)
    };
    cells.len() >= CONVINCING - 1
        && in_each_radix(cells).any(|values| follows(&values, 1) || follows(&values, stride as u64))
}

/// Numbers that name each place of a table once, in any order.
#[derive(Clone, PartialEq)]
pub(super) struct Index {
    pub(super) places: Vec<usize>,
    pub(super) is_from_one: bool,
}

impl Index {
    pub(super) fn of_values(values: &[u64]) -> Option<Self> {
        let first = *values.iter().min().filter(|&&least| least <= 1)?;
        let mut is_seen = vec![false; values.len()];
        let place = |&value: &u64| {
            let place = usize::try_from(value - first).ok()?;
            (!std::mem::replace(is_seen.get_mut(place)?, true)).then_some(place)
        };
        Some(Self {
            places: values.iter().map(place).collect::<Option<_>>()?,
            is_from_one: first == 1,
        })
    }

    pub(super) fn of(cells: &[Cell]) -> Option<Self> {
        let has_signs = cells.iter().any(|cell| cell.is_negative);
        in_each_radix(cells).filter(|_| !has_signs).find_map(|values| Self::of_values(&values))
    }

    pub(super) fn is_sorted(&self) -> bool {
        self.places.is_sorted()
    }

    /// Puts each item at the place that is named beside it.
    pub(super) fn arrange<T: Copy>(&self, items: &[T]) -> Vec<T> {
        let mut arranged = items.to_vec();
        self.places.iter().zip(items).for_each(|(&place, &item)| arranged[place] = item);
        arranged
    }
}
