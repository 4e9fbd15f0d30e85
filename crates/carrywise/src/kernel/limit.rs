//! Range checks apart from a kernel: before work that cannot be undone, and to find what it refused.

use bytemuck::{Pod, cast_slice};

use super::lanes::by_word;
use super::level::dispatch_narrow;

/// Which elements are vectors or digits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    /// Bytes in an element.
    pub(crate) size: usize,
    pub(crate) largest: u128,
}

impl Limit {
    pub(super) fn holds(&self, elements: &[u8]) -> bool {
        self.largest == u128::MAX >> (128 - 8 * self.size)
            || by_word!(self.size, T => {
                dispatch_narrow!(_simd => highest::<T>(cast_slice(elements)) <= self.largest as T)
            })
    }

    /// The index and the value of the first element out of range.
    pub(crate) fn first_fault(&self, elements: &[u8]) -> Option<(usize, u128)> {
        // A maximum vectorises; a search does not.
        const STEP: usize = 16 << 10;
        let start = STEP * elements.chunks(STEP).position(|part| !self.holds(part))?;
        let mut rest = (start / self.size..).zip(elements[start..].chunks(self.size));
        let (index, element) = rest.find(|(_, element)| !self.holds(element))?;
        Some((index, by_word!(self.size, T => cast_slice::<_, T>(element)[0] as u128)))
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
