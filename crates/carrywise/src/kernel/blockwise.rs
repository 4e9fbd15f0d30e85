//! The blockwise operations on bit fields, and all operations on digits that are coded in bits.
//!
//! The plain loop compares each field and chooses. Instead, the carry or borrow that the mask
//! formula drops is recovered at each field's top bit, and copied down over the field as a mask.
//!
//! A coded digit has values to spare. Adding their number to every digit of x makes a binary carry
//! leave just where a true one does, and the digits that then did not carry give it back.

use fearless_simd::prelude::*;

use super::Op;
use super::binary::{Adjacent, none_set, packed};
use super::formula::Formula;
use super::lanes::{GROUP, Group, each};

type Words<S> = [<S as Simd>::u64s; GROUP];

/// Carries each bit down to the end of its field, twice as far in each step.
struct Downward {
    /// A distance, and the bits whose field reaches that far up.
    steps: Vec<(u32, u64)>,
}

impl Downward {
    /// For bits that lie a multiple of `unit` apart. `lower` has all bits of the fields but the tops.
    fn new(lower: u64, unit: u32) -> Self {
        let inside = (0..unit).fold(lower, |inside, shift| inside & lower >> shift);
        let double = |&(distance, inside): &(u32, u64)| {
            (2 * distance < 64).then(|| (2 * distance, inside & inside >> distance))
        };
        let steps = std::iter::successors(Some((unit, inside)), double);
        Self { steps: steps.take_while(|step| step.1 != 0).collect() }
    }

    /// Each bit becomes the parity of itself and those above it in its field.
    #[inline(always)]
    fn parities<S: Simd>(&self, mut bits: Words<S>) -> Words<S> {
        for &(distance, inside) in &self.steps {
            bits = each!(i => bits[i] ^ ((bits[i] >> distance) & inside));
        }
        bits
    }
}

/// The carries that leave each bit of `sum = x + y`.
#[inline(always)]
pub(super) fn carries<S: Simd>(x: S::u64s, y: S::u64s, sum: S::u64s) -> S::u64s {
    (x & y) | ((x | y) & !sum)
}

/// The borrows that leave each bit of `difference = x - y`.
#[inline(always)]
pub(super) fn borrows<S: Simd>(x: S::u64s, y: S::u64s, difference: S::u64s) -> S::u64s {
    (!x & y) | (!(x ^ y) & difference)
}

/// The result of any blockwise operation but `midpoint`. `wrapped` is the sum or the difference,
/// `flagged` has all bits of the blocks where that wrapped around, and `largest` and `ones` have
/// those values in every block.
#[inline(always)]
pub(super) fn choose<S: Simd>(
    op: Op,
    [x, y, wrapped, flagged]: [Words<S>; 4],
    [largest, ones]: [Words<S>; 2],
) -> Words<S> {
    match op {
        Op::SaturatingAdd => each!(i => wrapped[i] ^ ((wrapped[i] ^ largest[i]) & flagged[i])),
        Op::SaturatingSub => each!(i => wrapped[i] & !flagged[i]),
        Op::Minimum => each!(i => y[i] ^ ((x[i] ^ y[i]) & flagged[i])),
        Op::Maximum => each!(i => x[i] ^ ((x[i] ^ y[i]) & flagged[i])),
        _ => each!(i => flagged[i] & ones[i]),
    }
}

/// Digits of a base that is no power of 2, each in its own bits. Masks have every digit.
struct Code {
    bits: u32,
    tops: u64,
    /// The values to spare, which are fewer than half.
    bias: u64,
    /// Half of the base, rounded down.
    halves: u64,
    /// Set for an odd base, where a number's parity is that of all its digits.
    odd: Option<Downward>,
}

impl Code {
    /// Takes the bias from the digits whose top bit is flagged.
    #[inline(always)]
    fn unbias<S: Simd>(&self, digits: S::u64s, flags: S::u64s) -> S::u64s {
        let flags = flags & self.tops;
        digits - ((flags - (flags >> (self.bits - 1))) & self.bias)
    }
}

/// Masks are repeated to fill 64 bits, as those of [`Adjacent`] are.
pub(crate) struct Blockwise {
    blocks: Adjacent,
    fill: Downward,
    /// The largest value, and 1, in every block.
    largest: u64,
    ones: u64,
    code: Option<Code>,
}

impl Blockwise {
    /// `digit_ones` has the lowest bit of every digit.
    pub(crate) fn new(blocks: Adjacent, base: u32, digit_ones: u64) -> Self {
        let (bits, base) = ((base - 1).ilog2() + 1, u64::from(base));
        let lower = !blocks.spare & !blocks.tops;
        let code = (!base.is_power_of_two()).then(|| Code {
            bits,
            tops: digit_ones << (bits - 1),
            bias: digit_ones * ((1 << bits) - base),
            halves: digit_ones * (base / 2),
            odd: (base % 2 == 1).then(|| Downward::new(lower, bits)),
        });
        Self {
            blocks,
            fill: Downward::new(lower, 1),
            largest: digit_ones * (base - 1),
            ones: digit_ones & !(lower << 1),
            code,
        }
    }

    /// The sums and their carries.
    #[inline(always)]
    fn add<S: Simd>(&self, x: Words<S>, y: Words<S>) -> (Words<S>, Words<S>) {
        let tops = S::u64s::splat(x[0].token(), self.blocks.tops);
        let Some(code) = &self.code else {
            let sum = each!(i => packed(false, x[i], y[i], tops));
            return (sum, each!(i => carries::<S>(x[i], y[i], sum[i])));
        };
        let sum = each!(i => packed(false, x[i] + code.bias, y[i], tops));
        let carries = each!(i => carries::<S>(x[i] + code.bias, y[i], sum[i]));
        (each!(i => code.unbias::<S>(sum[i], !carries[i])), carries)
    }

    /// The differences and their borrows. Coded digits compare as their bits do.
    #[inline(always)]
    fn sub<S: Simd>(&self, x: Words<S>, y: Words<S>) -> (Words<S>, Words<S>) {
        let tops = S::u64s::splat(x[0].token(), self.blocks.tops);
        let difference = each!(i => packed(true, x[i], y[i], tops));
        let borrows = each!(i => borrows::<S>(x[i], y[i], difference[i]));
        match &self.code {
            Some(code) => (each!(i => code.unbias::<S>(difference[i], borrows[i])), borrows),
            None => (difference, borrows),
        }
    }

    /// Halves a sum of coded digits: each digit gets half the base if what is above it is odd.
    #[inline(always)]
    fn halve<S: Simd>(&self, code: &Code, sum: Words<S>, carries: Words<S>) -> Words<S> {
        let (tops, up) = (self.blocks.tops, code.bits - 1);
        let inner = (code.tops & !tops) >> up;
        let mut odd = each!(i => ((sum[i] >> code.bits) & inner) | ((carries[i] & tops) >> up));
        let mut half = each!(i => (sum[i] >> 1) & !(code.tops | self.blocks.spare));
        if let Some(downward) = &code.odd {
            odd = downward.parities::<S>(odd);
            half = each!(i => half[i] + (odd[i] & sum[i]));
        }
        each!(i => half[i] + (((odd[i] << up) - odd[i]) & code.halves))
    }
}

impl Formula for Blockwise {
    type Lane = u64;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        let are_digits = match &self.code {
            // With the bias, a field that is no digit overflows and loses its top bit.
            Some(code) => none_set::<u64, S>(
                code.tops,
                &each!(i => x[i] & !(x[i] + code.bias)),
                &each!(i => y[i] & !(y[i] + code.bias)),
            ),
            None => true,
        };
        are_digits && self.blocks.in_range::<S>(x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Op, x: Words<S>, y: Words<S>) -> Words<S> {
        let Adjacent { tops, spare } = self.blocks;
        if op == Op::Midpoint && self.code.is_none() {
            return each!(i => (x[i] & y[i]) + (((x[i] ^ y[i]) >> 1) & !(tops | spare)));
        }
        let (wrapped, flags) = if op.adds() { self.add::<S>(x, y) } else { self.sub::<S>(x, y) };
        match (op, &self.code) {
            (Op::Add | Op::Sub, _) => wrapped,
            (Op::Midpoint, Some(code)) => self.halve::<S>(code, wrapped, flags),
            _ => {
                let flagged = self.fill.parities::<S>(each!(i => flags[i] & tops));
                let largest = [S::u64s::splat(x[0].token(), self.largest); GROUP];
                let ones = [S::u64s::splat(x[0].token(), self.ones); GROUP];
                choose::<S>(op, [x, y, wrapped, flagged], [largest, ones])
            }
        }
    }
}
