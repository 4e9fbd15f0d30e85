//! Reverses a whole tile of elements, a register at a time.
//!
//! The plain loop reverses each row. Reversing the tile does that too, and also reverses the order of
//! the rows: a b c | d e f becomes f e d | c b a. That does no harm, since rows are independent and the
//! tile is reversed again afterwards.

use fearless_simd::prelude::*;

use crate::kernel::{Map, Outcome, Pace};
use crate::simd::lanes::{Lane, Register, by_size, load, store};
use crate::simd::level::dispatch_narrow;

pub(crate) struct Reversal {
    /// Bytes in a digit, and in a row.
    pub(crate) size: usize,
    pub(crate) row: usize,
}

impl Map for Reversal {
    fn map(&self, from: &[u8], to: &mut [u8]) -> Outcome {
        debug_assert!(from.len() == to.len() && from.len().is_multiple_of(self.row));
        by_size!(self.size, T => dispatch_narrow!(simd => reverse::<T, _>(simd, from, to)));
        Ok(())
    }

    fn pace(&self) -> Pace {
        Pace::by(self.row)
    }
}

#[inline(always)]
fn reverse<T: Lane, S: Simd>(simd: S, from: &[u8], to: &mut [u8]) {
    let (mut to, from) = (to.chunks_exact_mut(S::u8s::LEN), from.rchunks_exact(S::u8s::LEN));
    let rest = from.remainder().rchunks_exact(size_of::<T>());
    for (from, to) in from.zip(&mut to) {
        store(load::<S, Register<T, S>>(simd, from).reverse(), to);
    }
    for (from, to) in rest.zip(to.into_remainder().chunks_exact_mut(size_of::<T>())) {
        to.copy_from_slice(from);
    }
}
