//! The blockwise operations on bit fields.
//!
//! The plain loop compares each field and chooses. Instead, the top bit of the average of two
//! fields is the carry of their sum, which compares them if one is complemented. That flag is copied
//! down over the field as a mask. A saturating sum adds no more than the room that is left.

use fearless_simd::prelude::*;

use super::sums::FieldSums;
use crate::kernel::Op;
use crate::kernel::formula::Formula;
use crate::simd::lanes::{GROUP, Group, each};

pub(crate) type WordGroup<S> = [<S as Simd>::u64s; GROUP];

/// Carries each bit down to the end of its field, twice as far in each step.
pub(crate) struct Downward {
    /// A distance, and the bits whose field reaches that far up.
    steps: Vec<(u32, u64)>,
}

impl Downward {
    /// The first step is `unit` long. `lower` has all bits of the fields but the tops.
    pub(crate) fn new(lower: u64, unit: u32) -> Self {
        let inside = Self::reaching(lower, unit);
        let double = |&(distance, inside): &(u32, u64)| {
            (2 * distance < 64).then(|| (2 * distance, inside & inside >> distance))
        };
        let steps = std::iter::successors(Some((unit, inside)), double);
        Self { steps: steps.take_while(|step| step.1 != 0).collect() }
    }

    /// The bits whose field reaches `distance` further up.
    pub(crate) fn reaching(lower: u64, distance: u32) -> u64 {
        (0..distance).fold(lower, |inside, shift| inside & lower >> shift)
    }

    /// Each bit becomes the parity of itself and those a multiple of the unit above it in its field.
    #[inline(always)]
    pub(crate) fn parities<S: Simd>(&self, mut bits: WordGroup<S>) -> WordGroup<S> {
        for &(distance, inside) in &self.steps {
            bits = each!(i => bits[i] ^ ((bits[i] >> distance) & inside));
        }
        bits
    }
}

/// Masks are repeated to fill 64 bits, as those of [`FieldSums`] are.
pub(crate) struct FieldComparisons {
    blocks: FieldSums,
    /// All bits of the fields but the tops.
    pub(crate) lower: u64,
    /// The width of the narrowest field, less 1.
    reach: u32,
    rest: Downward,
    /// The largest value, and 1, in every block.
    largest: u64,
    ones: u64,
}

impl FieldComparisons {
    /// `digit_ones` has the lowest bit of every digit.
    pub(crate) fn new(blocks: FieldSums, base: u32, digit_ones: u64) -> Self {
        let lower = !blocks.spare & !blocks.tops;
        let ones = digit_ones & !(lower << 1);
        let reach = (0..64).find(|&reach| blocks.tops >> reach & ones != 0).unwrap_or(0);
        let (rest, largest) = (Downward::new(lower, reach + 1), digit_ones * u64::from(base - 1));
        Self { blocks, lower, reach, rest, largest, ones }
    }

    /// What `q` is compared with: a sum overflows where q is more than the room above p.
    #[inline(always)]
    fn bound<S: Simd>(&self, op: Op, p: WordGroup<S>) -> WordGroup<S> {
        let largest = S::u64s::splat(p[0].token(), self.largest);
        if op.adds() { each!(i => largest - p[i]) } else { p }
    }

    /// All bits of the fields with p < q.
    #[inline(always)]
    fn below<S: Simd>(&self, p: WordGroup<S>, q: WordGroup<S>) -> WordGroup<S> {
        let flags = each!(i => {
            let differing = p[i] ^ q[i];
            ((differing & q[i]) + (!(differing >> 1) & self.lower)) & self.blocks.tops
        });
        // One subtraction covers as many bits as all fields have.
        self.rest.parities::<S>(each!(i => flags[i] + flags[i] - (flags[i] >> self.reach)))
    }

    /// The result of a comparing operation. For a saturating one, what is to be added to p or taken
    /// from it.
    #[inline(always)]
    pub(crate) fn compare<S: Simd>(
        &self,
        op: Op,
        p: WordGroup<S>,
        q: WordGroup<S>,
    ) -> WordGroup<S> {
        let bound = self.bound::<S>(op, p);
        let below = self.below::<S>(bound, q);
        match op {
            Op::Overflow | Op::Underflow => each!(i => below[i] & self.ones),
            Op::Maximum => each!(i => bound[i] ^ ((bound[i] ^ q[i]) & below[i])),
            _ => each!(i => q[i] ^ ((bound[i] ^ q[i]) & below[i])),
        }
    }
}

impl Formula for FieldComparisons {
    type Lane = u64;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        self.blocks.in_range::<S>(x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Op, x: WordGroup<S>, y: WordGroup<S>) -> WordGroup<S> {
        // Each arm gets its own copy of the comparison, which leaves it enough registers.
        macro_rules! compared {
            ($op:ident) => {
                self.compare::<S>(Op::$op, x, y)
            };
        }
        match op {
            Op::Midpoint => each!(i => (x[i] & y[i]) + (((x[i] ^ y[i]) >> 1) & self.lower)),
            Op::SaturatingAdd => {
                let least = compared!(SaturatingAdd);
                each!(i => x[i] + least[i])
            }
            Op::SaturatingSub => {
                let least = compared!(SaturatingSub);
                each!(i => x[i] - least[i])
            }
            Op::Minimum => compared!(Minimum),
            Op::Maximum => compared!(Maximum),
            Op::Overflow => compared!(Overflow),
            _ => compared!(Underflow),
        }
    }
}
