//! Sums of bit fields that are then multiplied by a unit.
//!
//! The plain loop extracts each field of the sum, multiplies it and reinserts it. Instead, multiply a
//! field where it lies: with the other bits masked away, its product starts at the same bit, and the
//! same mask cuts it modulo n. For the field 0xf0 with the unit 5:
//!
//! ```text
//! sum 0x7b     (0x7b & 0xf0) · 5 = 0x230, masked 0x30       5 · 7 is 3 modulo 16
//! ```
//!
//! A register multiplies each lane by a number of its own, so fields in different lanes share a pass.

use fearless_simd::prelude::*;

use super::sums::FieldSums;
use crate::kernel::Sum;
use crate::kernel::formula::Formula;
use crate::simd::lanes::{Group, Lane, Register, cast, each, pattern};

/// One multiplication of registers. Each lane has a field and a unit of its own.
#[derive(Clone, Copy, Default)]
struct Pass {
    fields: u64,
    /// The units, which multiply after adding, and their inverses, which do before subtracting.
    units: [u64; 2],
}

/// Narrow lanes multiply several fields of a word at once, so each field takes
/// the narrowest lane that it lies within.
pub(crate) struct TwistedFields {
    plain: FieldSums,
    /// The bits that no pass touches.
    kept: u64,
    /// For lanes of 16, 32 and 64 bits.
    passes: [Vec<Pass>; 3],
}

impl TwistedFields {
    /// `fields` lie in 64 bits, each with its unit and the inverse.
    pub(crate) fn new(plain: FieldSums, fields: impl Iterator<Item = (u64, [u64; 2])>) -> Self {
        let (mut kept, mut passes) = (u64::MAX, <[Vec<Pass>; 3]>::default());
        for (field, units) in fields {
            let (low, high) = (field.trailing_zeros(), field.ilog2());
            debug_assert!(field & kept == field && field.count_ones() == high - low + 1);
            let kind = [16, 32].iter().take_while(|&&bits| low / bits != high / bits).count();
            let (bits, passes) = (16 << kind, &mut passes[kind]);
            let start = low / bits * bits;
            let lane = u64::MAX >> (64 - bits) << start;
            let free = passes.iter().take_while(|pass| pass.fields & lane != 0).count();
            passes.resize(passes.len().max(free + 1), Pass::default());
            passes[free].fields |= field;
            (0..2).for_each(|which| passes[free].units[which] |= units[which] << start);
            kept &= !field;
        }
        Self { plain, kept, passes }
    }

    #[inline(always)]
    fn multiply<S: Simd>(&self, words: Group<u64, S>, op: Sum) -> Group<u64, S> {
        let products = each!(i => words[i] & self.kept);
        let products = run_passes::<u16, S>(&self.passes[0], op, words, products);
        let products = run_passes::<u32, S>(&self.passes[1], op, words, products);
        run_passes::<u64, S>(&self.passes[2], op, words, products)
    }
}

#[inline(always)]
fn run_passes<T: Lane, S: Simd>(
    passes: &[Pass],
    op: Sum,
    words: Group<u64, S>,
    mut products: Group<u64, S>,
) -> Group<u64, S> {
    for pass in passes {
        let units: Register<T, S> = pattern(words[0].token(), pass.units[op as usize]);
        let values: Group<T, S> = each!(i => cast(words[i] & pass.fields));
        products =
            each!(i => products[i] | (cast::<S, _, S::u64s>(values[i] * units) & pass.fields));
    }
    products
}

impl Formula for TwistedFields {
    type Lane = u64;
    type Op = Sum;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        self.plain.in_range::<S>(x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Sum, x: Group<u64, S>, y: Group<u64, S>) -> Group<u64, S> {
        match op {
            Sum::Sub => self.plain.apply::<S>(Sum::Sub, self.multiply::<S>(x, Sum::Sub), y),
            Sum::Add => self.multiply::<S>(self.plain.apply::<S>(Sum::Add, x, y), Sum::Add),
        }
    }
}
