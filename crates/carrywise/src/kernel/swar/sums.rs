//! Sums of bit fields that lie side by side.
//!
//! The plain loop:
//!
//! ```text
//! for each field: out |= ((x >> shift) + (y >> shift) & mask) << shift
//! ```
//!
//! Instead, clear the top bit of every field, so that no carry can leave a field, and add the whole
//! words. A top bit then holds only the carry into it, and XOR adds the two top bits to that. Under
//! `2+2`, whose top bits are 10 10:
//!
//! ```text
//! x                          11 01
//! y                          01 11
//! their sum without tops     10 10     from 01 01 + 01 01
//! the tops of x ^ y          10 10
//! the XOR of those two       00 00     3 + 1 and 1 + 3, modulo 4
//! ```
//!
//! A difference sets the top bits of x first, so that no borrow leaves a field.

use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};

use fearless_simd::prelude::*;

use crate::kernel::Sum;
use crate::kernel::formula::Formula;
use crate::simd::lanes::{GROUP, Group, Lane, by_size, each, load, load_group};
use crate::simd::level::dispatch;

/// The mask formula, for registers and for `Wrapping` integers. `tops` marks each field's top bit.
#[inline(always)]
pub(crate) fn mask_formula<V>(subtract: bool, x: V, y: V, tops: V) -> V
where
    V: Copy + Add<Output = V> + Sub<Output = V> + Not<Output = V>,
    V: BitAnd<Output = V> + BitOr<Output = V> + BitXor<Output = V>,
{
    if subtract {
        ((x | tops) - (y & !tops)) ^ (!(x ^ y) & tops)
    } else {
        ((x & !tops) + (y & !tops)) ^ ((x ^ y) & tops)
    }
}

/// The carries that leave each bit of `sum = x + y`.
#[inline(always)]
pub(crate) fn carries<S: Simd>(x: S::u64s, y: S::u64s, sum: S::u64s) -> S::u64s {
    (x & y) | ((x | y) & !sum)
}

/// The borrows that leave each bit of `difference = x - y`.
#[inline(always)]
pub(crate) fn borrows<S: Simd>(x: S::u64s, y: S::u64s, difference: S::u64s) -> S::u64s {
    (!x & y) | (!(x ^ y) & difference)
}

/// Whether no word has one of the `spare` bits.
#[inline(always)]
pub(crate) fn none_set<T: Lane, S: Simd>(spare: T, x: &Group<T, S>, y: &Group<T, S>) -> bool {
    if spare == T::zero() {
        return true;
    }
    let seen = each!(i => x[i] | y[i]);
    ((seen[0] | seen[1] | seen[2] | seen[3]) & spare).simd_eq(T::zero()).all_true()
}

#[derive(Clone, Copy)]
pub(crate) struct FieldSums {
    /// The top bit of every field.
    pub(crate) tops: u64,
    /// The bits above the vector.
    pub(crate) spare: u64,
}

impl FieldSums {
    /// Adds all `words` to the word `total`. If a word is out of range, gives `None` and changes
    /// nothing. It needs no scratch, so it is fast on the short rows of an array too.
    pub(crate) fn sum_into(&self, total: &mut [u8], words: &[u8]) -> Option<()> {
        debug_assert!(total.len().is_power_of_two() && total.len() <= 8);
        let (mut sum, mut seen, done) = dispatch!(simd => self.sum_registers(simd, words));
        let add = |x, y| mask_formula(false, Wrapping(x), Wrapping(y), Wrapping(self.tops)).0;
        let (whole, rest) = words[done..].as_chunks();
        let padded = |part: &[u8]| std::array::from_fn(|i| part.get(i).copied().unwrap_or(0));
        for &part in whole.iter().chain(&[padded(rest), padded(total)]) {
            (sum, seen) = (add(sum, u64::from_ne_bytes(part)), seen | u64::from_ne_bytes(part));
        }
        // Adds the words within 64 bits to each other, by halves.
        for bytes in [4, 2, 1].into_iter().filter(|&bytes| bytes >= total.len()) {
            sum = add(sum, sum.rotate_left(8 * bytes as u32));
        }
        (seen & self.spare == 0)
            .then(|| total.iter_mut().zip(sum.to_ne_bytes()).for_each(|(byte, sum)| *byte = sum))
    }

    /// Replaces words of `size` bytes, all in range, by their running sums. The top bits are summed
    /// apart by XOR, so that each step waits for only two instructions of the step before.
    pub(crate) fn accumulate(&self, words: &mut [u8], size: usize) {
        by_size!(size, T => {
            let (tops, mut lower, mut parities) = (T::from_low_bits(self.tops), 0, 0);
            for word in bytemuck::cast_slice_mut::<_, T>(words) {
                let sum = T::wrapping_add(lower, *word & !tops);
                (lower, parities) = (sum & !tops, parities ^ sum ^ *word);
                *word = lower | (parities & tops);
            }
        });
    }

    /// Sums the whole registers of `words`. Returns 64 bits of partial sums, the OR of all words, and
    /// the number of bytes taken.
    #[inline(always)]
    fn sum_registers<S: Simd>(&self, simd: S, words: &[u8]) -> (u64, u64, usize) {
        let (mut seen, tops) = (S::u64s::splat(simd, 0), S::u64s::splat(simd, self.tops));
        let mut sums = [seen; GROUP];
        let groups = words.chunks_exact(GROUP * S::u8s::LEN);
        let registers = groups.remainder().chunks_exact(S::u8s::LEN);
        let done = words.len() - registers.remainder().len();
        for group in groups {
            let x: Group<u64, S> = load_group(simd, group);
            seen |= (x[0] | x[1]) | (x[2] | x[3]);
            sums = each!(i => mask_formula(false, sums[i], x[i], tops));
        }
        let pairs = [
            mask_formula(false, sums[0], sums[1], tops),
            mask_formula(false, sums[2], sums[3], tops),
        ];
        let mut sum = mask_formula(false, pairs[0], pairs[1], tops);
        for register in registers {
            let x: S::u64s = load(simd, register);
            (sum, seen) = (mask_formula(false, sum, x, tops), seen | x);
        }
        let (mut total, mut all) = (Wrapping(0), 0);
        for lane in 0..S::u64s::LEN {
            total = mask_formula(false, total, Wrapping(sum[lane]), Wrapping(self.tops));
            all |= seen[lane];
        }
        (total.0, all, done)
    }
}

impl Formula for FieldSums {
    type Lane = u64;
    type Op = Sum;

    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        Some(*self)
    }

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        none_set::<u64, S>(self.spare, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Sum, x: Group<u64, S>, y: Group<u64, S>) -> Group<u64, S> {
        let tops = S::u64s::splat(x[0].token(), self.tops);
        match op {
            Sum::Sub => each!(i => mask_formula(true, x[i], y[i], tops)),
            Sum::Add => each!(i => mask_formula(false, x[i], y[i], tops)),
        }
    }
}
