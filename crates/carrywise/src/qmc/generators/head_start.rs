//! Tables for nested Halton points, whose first digits repeat with a short period.

use super::nested::{LANES, Walk, distances};
use crate::simd::level::dispatch;

/// The most states in a table.
const MAX_STATES: u64 = 1 << 14;

pub(super) struct HeadStart {
    digits: usize,
    /// The state of the walk after the first `digits`, for each index modulo base^digits.
    coarse: Vec<u64>,
    rest: Vec<u64>,
    /// The distances of the next digit, likewise, as far as the indices go.
    next: Option<Vec<u8>>,
}

/// Fills `out` from a table that repeats.
fn copy_around<T: Copy>(table: &[T], start: u64, mut out: &mut [T]) {
    let mut skip = (start % table.len() as u64) as usize;
    while !out.is_empty() {
        let part = out.split_off_mut(..out.len().min(table.len() - skip)).unwrap_or_default();
        part.copy_from_slice(&table[skip..][..part.len()]);
        skip = 0;
    }
}

impl HeadStart {
    /// For `count` indices up to `last`, unless they are too few to repay the tables.
    pub(super) fn new(base: u32, key: u64, last: u64, count: usize) -> Option<Self> {
        let digits = (count as u64)
            .min(MAX_STATES)
            .checked_ilog(base.into())
            .filter(|&digits| digits > 0)?;
        let (mut coarse, mut rest, mut scratch) = (vec![0], vec![key], [[0; LANES]; 2]);
        let table = |seeds: &[u64], rows| dispatch!(_simd => distances(base, seeds, rows));
        for _ in 0..digits {
            let (parents, known) = (rest.len(), table(&rest, base as usize));
            let digits =
                Vec::from_iter((0..base).flat_map(|digit| std::iter::repeat_n(digit, parents)));
            (coarse, rest) = (coarse.repeat(base as usize), rest.repeat(base as usize));
            let walks =
                coarse.chunks_mut(LANES).zip(rest.chunks_mut(LANES)).zip(digits.chunks(LANES));
            for (i, ((coarse, rest), digits)) in walks.enumerate() {
                let known = known.as_ref().map(|known| &known[i * LANES..]);
                dispatch!(_simd => Walk { coarse, rest }.descend(base, digits, known, &mut scratch));
            }
        }
        let rows = (last / rest.len() as u64 + 1).min(base.into()) as usize;
        let next = (rows * rest.len() <= 4 * count).then(|| table(&rest, rows)).flatten();
        Some(Self { digits: digits as usize, coarse, rest, next })
    }

    /// Sets the walk of the indices from `start` on. Returns the digits that are done, and the
    /// distances of the next if they are known.
    pub(super) fn resume<'a>(
        &self,
        start: u64,
        walk: &mut Walk<'_>,
        distances: &'a mut [u8],
    ) -> (usize, Option<&'a [u8]>) {
        copy_around(&self.coarse, start, walk.coarse);
        copy_around(&self.rest, start, walk.rest);
        let Some(next) = &self.next else { return (self.digits, None) };
        copy_around(next, start, distances);
        (self.digits, Some(distances))
    }
}
