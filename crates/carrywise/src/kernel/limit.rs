//! Range checks apart from a kernel: before work that cannot be undone, and to find what it refused.

use std::sync::Arc;

use bytemuck::{Pod, cast_slice};

use super::permute::block_ranges::RowValues;
use super::{Operands, Outcome, Refused};
use crate::simd::lanes::by_word;
use crate::simd::level::dispatch_narrow;

/// Which elements are vectors or digits.
#[derive(Clone)]
pub(crate) struct Limit {
    /// Bytes in an element.
    pub(crate) size: usize,
    pub(crate) largest: u128,
    /// For packed words: the top bit of every digit, and the bias that makes a code overflow if it
    /// is no digit.
    pub(crate) coded: Option<[u128; 2]>,
    /// For digits of mixed bases: the range of each column. Slices must then start with a row.
    pub(crate) rows: Option<Arc<dyn RowValues>>,
}

impl Limit {
    pub(crate) fn up_to(largest: u128, size: usize) -> Self {
        Self { size, largest, coded: None, rows: None }
    }

    /// For one element of up to 64 bits.
    #[inline(always)]
    #[cfg(feature = "text")]
    pub(crate) fn admits(&self, word: u64) -> bool {
        let is_coded =
            |[tops, bias]: [u128; 2]| word & tops as u64 & !word.wrapping_add(bias as u64) == 0;
        word <= self.largest as u64 && self.coded.is_none_or(is_coded)
    }

    pub(crate) fn holds(&self, elements: &[u8]) -> bool {
        if let Some(rows) = &self.rows {
            return rows.are_in_range(elements);
        }
        by_word!(self.size, T => {
            let (elements, largest) = (cast_slice::<_, T>(elements), self.largest as T);
            match self.coded.map(|masks| masks.map(|mask| mask as T)) {
                None if largest == T::MAX => true,
                None => dispatch_narrow!(_simd => highest(elements) <= largest),
                Some([tops, bias]) => dispatch_narrow!(_simd => {
                    let mut faults = 0;
                    for &word in elements {
                        faults |= word & (!largest | (tops & !word.wrapping_add(bias)));
                    }
                    faults == 0
                }),
            }
        })
    }

    pub(crate) fn check(&self, io: &Operands<'_>) -> Outcome {
        if self.holds(io.left()) && self.holds(io.y) { Ok(()) } else { Err(Refused::AT_ONCE) }
    }

    /// The index and the value of the first element out of range.
    pub(crate) fn first_fault(&self, elements: &[u8]) -> Option<(usize, u128)> {
        let index = match &self.rows {
            Some(rows) => rows.first_fault(elements),
            None => {
                // A maximum vectorises; a search does not.
                const STEP: usize = 16 << 10;
                let start = STEP * elements.chunks(STEP).position(|part| !self.holds(part))?;
                let found = elements[start..].chunks(self.size).position(|one| !self.holds(one));
                found.map(|index| start / self.size + index)
            }
        }?;
        Some((index, by_word!(self.size, T => cast_slice::<_, T>(elements)[index] as u128)))
    }
}

#[inline(always)]
fn highest<T: Pod + Ord>(elements: &[T]) -> T {
    let mut highest = T::zeroed();
    for &element in elements {
        highest = highest.max(element);
    }
    highest
}
