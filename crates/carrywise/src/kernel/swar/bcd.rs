//! Digits of a base that is no power of 2, each coded in its own bits, as in BCD.
//!
//! The plain loop adds digit by digit, and takes the base away from a sum that reaches it. Instead, add
//! a *bias* to every digit of x: the number of codes that are no digit, 6 in base 10. Then a binary
//! carry leaves a digit just when a true one does, and one binary sum does all digits. Those that did
//! not carry give the bias back.
//!
//! ```text
//! 38 + 25     0x38 + 0x66 + 0x25 = 0xc3; only the low digit carried
//!             0xc3 − 0x60        = 0x63
//! ```
//!
//! In a difference it is the digits that borrowed that are too large by the bias. Coded blocks compare
//! as their bits do, so the blockwise operations use [those of bit fields](super::comparisons).

use fearless_simd::prelude::*;

use super::comparisons::{Downward, FieldComparisons, WordGroup};
use super::sums::{FieldSums, borrows, carries, mask_formula};
use crate::kernel::formula::Formula;
use crate::kernel::{Blockwise, Sum};
use crate::simd::lanes::{Group, each};

#[derive(Clone, Copy)]
pub(crate) struct BcdSums {
    blocks: FieldSums,
    /// The place of a digit's top bit, and that bit in every digit.
    top: u32,
    tops: u64,
    /// The bias in every digit. It is below a digit's top bit.
    bias: u64,
}

impl BcdSums {
    /// `digit_ones` has the lowest bit of every digit.
    pub(crate) fn new(blocks: FieldSums, base: u64, digit_ones: u64) -> Self {
        debug_assert!(!base.is_power_of_two());
        let top = (base - 1).ilog2();
        let bias = digit_ones * ((2 << top) - base);
        Self { blocks, top, tops: digit_ones << top, bias }
    }

    /// Takes the bias from the digits whose top bit is flagged.
    #[inline(always)]
    fn unbias<S: Simd>(&self, digits: S::u64s, flags: S::u64s) -> S::u64s {
        let flags = flags & self.tops;
        digits - ((flags - (flags >> self.top)) & self.bias)
    }

    /// The sum and its carries.
    #[inline(always)]
    fn add<S: Simd>(&self, x: S::u64s, y: S::u64s) -> (S::u64s, S::u64s) {
        let sum =
            mask_formula(false, x + self.bias, y, S::u64s::splat(x.token(), self.blocks.tops));
        let carries = carries::<S>(x + self.bias, y, sum);
        (self.unbias::<S>(sum, !carries), carries)
    }

    #[inline(always)]
    fn sub<S: Simd>(&self, x: S::u64s, y: S::u64s) -> S::u64s {
        let difference = mask_formula(true, x, y, S::u64s::splat(x.token(), self.blocks.tops));
        self.unbias::<S>(difference, borrows::<S>(x, y, difference))
    }
}

impl Formula for BcdSums {
    type Lane = u64;
    type Op = Sum;

    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        Some(*self)
    }

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        // A code that is no digit has its top bit, and loses it when the bias is added. The mask
        // `tops` also drops the spare bits, so a spare bit that is set counts as lost too.
        let (watched, tops) = (self.tops | self.blocks.spare, self.tops);
        let lost = each!(i => (x[i] & !((x[i] + self.bias) & tops)) | (y[i] & !((y[i] + self.bias) & tops)));
        (((lost[0] | lost[1]) | (lost[2] | lost[3])) & watched).simd_eq(0).all_true()
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Sum, x: WordGroup<S>, y: WordGroup<S>) -> WordGroup<S> {
        match op {
            Sum::Add => each!(i => self.add::<S>(x[i], y[i]).0),
            Sum::Sub => each!(i => self.sub::<S>(x[i], y[i])),
        }
    }
}

pub(crate) struct BcdComparisons {
    code: BcdSums,
    fields: FieldComparisons,
    /// Half of the base, rounded down, in every digit.
    halves: u64,
    /// Set for an odd base, where a number's parity is that of all its digits.
    odd: Option<Downward>,
}

impl BcdComparisons {
    pub(crate) fn new(blocks: FieldSums, base: u64, digit_ones: u64) -> Self {
        let code = BcdSums::new(blocks, base, digit_ones);
        let fields = FieldComparisons::new(blocks, digit_ones * (base - 1), digit_ones);
        let odd = (base % 2 == 1).then(|| Downward::new(fields.lower, code.top + 1));
        Self { code, fields, halves: digit_ones * (base / 2), odd }
    }

    /// Halves the sum as in long division: a digit gets half the base if the digits above it make an
    /// odd number.
    #[inline(always)]
    fn midpoint<S: Simd>(&self, x: WordGroup<S>, y: WordGroup<S>) -> WordGroup<S> {
        let (BcdSums { blocks, top, tops, .. }, sums) =
            (self.code, each!(i => self.code.add::<S>(x[i], y[i])));
        let inner = (tops & !blocks.tops) >> top;
        let mut odd =
            each!(i => ((sums[i].0 >> (top + 1)) & inner) | ((sums[i].1 & blocks.tops) >> top));
        let mut half = each!(i => (sums[i].0 >> 1) & !(tops | blocks.spare));
        if let Some(downward) = &self.odd {
            odd = downward.parities::<S>(odd);
            half = each!(i => half[i] + (odd[i] & sums[i].0));
        }
        each!(i => half[i] + (((odd[i] << top) - odd[i]) & self.halves))
    }
}

impl Formula for BcdComparisons {
    type Lane = u64;
    type Op = Blockwise;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        self.code.in_range::<S>(x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Blockwise, x: WordGroup<S>, y: WordGroup<S>) -> WordGroup<S> {
        let Self { code, fields, .. } = self;
        match op {
            Blockwise::SaturatingAdd => {
                code.apply::<S>(Sum::Add, x, fields.least::<S>(fields.room::<S>(x), y))
            }
            Blockwise::SaturatingSub => code.apply::<S>(Sum::Sub, x, fields.least::<S>(x, y)),
            Blockwise::Midpoint => self.midpoint::<S>(x, y),
            Blockwise::Minimum => fields.least::<S>(x, y),
            Blockwise::Maximum => fields.greatest::<S>(x, y),
            Blockwise::Overflow => fields.is_less::<S>(fields.room::<S>(x), y),
            Blockwise::Underflow => fields.is_less::<S>(x, y),
        }
    }
}
