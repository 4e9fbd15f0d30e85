//! The blockwise operations on bit fields.
//!
//! The plain loop extracts p and q from each field, compares them, and chooses. Instead, note that
//! p < q just when q + (n − 1 − p) reaches n. That is the top bit of the average of q and the
//! complement of p, and an average needs no room for a carry. This flag is copied down over its field
//! to make a mask, which chooses between x and y. For a field of 4 bits:
//!
//! ```text
//! p = 5, q = 9        the average of 1010 and 1001 is 1001
//! flag, mask          1000, 1111: so the minimum is p
//! ```
//!
//! A saturating sum adds min(q, n − 1 − p), and a saturating difference takes min(p, q) away. Neither
//! carries out of a field.

use fearless_simd::prelude::*;

use super::sums::FieldSums;
use crate::kernel::Blockwise;
use crate::kernel::formula::Formula;
use crate::simd::lanes::{GROUP, Group, each};

pub(crate) type WordGroup<S> = [<S as Simd>::u64s; GROUP];

/// Spreads each bit down to the lowest bit of its field, twice as far in each step.
pub(crate) struct Downward {
    /// A distance, and the bits whose field reaches that far up.
    pub(crate) steps: Vec<(u32, u64)>,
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

pub(crate) struct FieldComparisons {
    blocks: FieldSums,
    /// All bits of the fields but the tops.
    pub(crate) lower: u64,
    /// The width of the narrowest field, less 1.
    reach: u32,
    /// Fills what wider fields have below that.
    rest: Downward,
    /// The largest value, and 1, in every block.
    largest: u64,
    ones: u64,
}

impl FieldComparisons {
    /// `largest` is the largest vector, and `digit_ones` has the lowest bit of every digit.
    pub(crate) fn new(blocks: FieldSums, largest: u64, digit_ones: u64) -> Self {
        debug_assert!(blocks.tops & blocks.spare == 0 && digit_ones & blocks.spare == 0);
        let lower = !blocks.spare & !blocks.tops;
        let ones = digit_ones & !(lower << 1);
        let reach = (0..64).find(|&reach| blocks.tops >> reach & ones != 0).unwrap_or(0);
        let rest = Downward::new(lower, reach + 1);
        Self { blocks, lower, reach, rest, largest, ones }
    }

    /// How far each block is below its largest value. A sum overflows where q is more than this.
    #[inline(always)]
    pub(crate) fn room<S: Simd>(&self, p: WordGroup<S>) -> WordGroup<S> {
        let largest = S::u64s::splat(p[0].token(), self.largest);
        each!(i => largest - p[i])
    }

    /// All bits of the fields with p < q.
    #[inline(always)]
    fn below<S: Simd>(&self, p: WordGroup<S>, q: WordGroup<S>) -> WordGroup<S> {
        // The average of q and the complement of p, of which only the top bit is kept.
        let flags = each!(i => {
            let differing = p[i] ^ q[i];
            ((differing & q[i]) + (!(differing >> 1) & self.lower)) & self.blocks.tops
        });
        // One subtraction copies each flag down as far as the narrowest field goes.
        self.rest.parities::<S>(each!(i => flags[i] + flags[i] - (flags[i] >> self.reach)))
    }

    #[inline(always)]
    pub(crate) fn least<S: Simd>(&self, p: WordGroup<S>, q: WordGroup<S>) -> WordGroup<S> {
        let below = self.below::<S>(p, q);
        each!(i => q[i] ^ ((p[i] ^ q[i]) & below[i]))
    }

    #[inline(always)]
    pub(crate) fn greatest<S: Simd>(&self, p: WordGroup<S>, q: WordGroup<S>) -> WordGroup<S> {
        let below = self.below::<S>(p, q);
        each!(i => p[i] ^ ((p[i] ^ q[i]) & below[i]))
    }

    /// 1 in the blocks with p < q.
    #[inline(always)]
    pub(crate) fn is_less<S: Simd>(&self, p: WordGroup<S>, q: WordGroup<S>) -> WordGroup<S> {
        let below = self.below::<S>(p, q);
        each!(i => below[i] & self.ones)
    }
}

impl Formula for FieldComparisons {
    type Lane = u64;
    type Op = Blockwise;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        self.blocks.in_range::<S>(x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Blockwise, x: WordGroup<S>, y: WordGroup<S>) -> WordGroup<S> {
        match op {
            Blockwise::SaturatingAdd => {
                let added = self.least::<S>(self.room::<S>(x), y);
                each!(i => x[i] + added[i])
            }
            Blockwise::SaturatingSub => {
                let taken = self.least::<S>(x, y);
                each!(i => x[i] - taken[i])
            }
            Blockwise::Midpoint => each!(i => (x[i] & y[i]) + (((x[i] ^ y[i]) >> 1) & self.lower)),
            Blockwise::Minimum => self.least::<S>(x, y),
            Blockwise::Maximum => self.greatest::<S>(x, y),
            Blockwise::Overflow => self.is_less::<S>(self.room::<S>(x), y),
            Blockwise::Underflow => self.is_less::<S>(x, y),
        }
    }
}
