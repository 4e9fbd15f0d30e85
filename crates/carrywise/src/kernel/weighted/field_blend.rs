//! Blends bit fields, with a weight for each word.
//!
//! This is the plain loop on registers: each field is shifted out, and becomes
//! ⌊(p·(n − k) + q·k + ⌊n/2⌋) / n⌋ by an exact [quotient](Quotient). Blending 0 and 31 with 192 of 255
//! gives (5952 + 127) / 255 = 23. Signed fields have their top bits flipped before and after, which
//! adds the same amount to p, q and the result.

use fearless_simd::prelude::*;

use crate::kernel::Operands;
use crate::kernel::formula::STEP;
use crate::modular::float_quotient::exact_below;
use crate::modular::quotient::Quotient;
use crate::simd::lanes::{GROUP, Group, Lane, Register, each, load_group, store_group};
use crate::simd::level::dispatch_narrow;

pub(crate) struct FieldBlend<T: Lane> {
    /// Each field's shift, and its largest value.
    fields: Vec<(u32, T)>,
    /// The top bit of each field if they are signed, and else 0.
    signs: T,
    denominator: T,
    by_denominator: Quotient<T>,
}

/// The largest number that is divided, for fields of up to `widest` bits.
fn largest_dividend(widest: u32, denominator: u16) -> u128 {
    (u128::MAX >> (128 - widest))
        .saturating_mul(denominator.into())
        .saturating_add((denominator / 2).into())
}

/// The bytes of the narrowest lane that holds a word of `bits` and can divide for it, if any does.
pub(crate) fn blend_lane(bits: u32, widest: u32, denominator: u16) -> Option<usize> {
    let lanes = [(2, u16::MAX.into()), (4, exact_below::<u32>()), (8, exact_below::<u64>())];
    let fits = |&(size, bound): &(usize, u64)| {
        denominator >= 2
            && bits as usize <= 8 * size
            && largest_dividend(widest, denominator) < bound.into()
    };
    lanes.into_iter().find(fits).map(|lane| lane.0)
}

impl<T: Lane> FieldBlend<T> {
    /// `T` must be the [lane](blend_lane) for these widths, which are given from the lowest.
    pub(crate) fn new(widths: &[u32], is_signed: bool, denominator: u16) -> Self {
        let (mut fields, mut signs, mut shift) = (Vec::new(), 0, 0);
        for &width in widths {
            fields.push((shift, T::from_low_bits((1 << width) - 1)));
            shift += width;
            signs |= u64::from(is_signed) << (shift - 1);
        }
        let largest = largest_dividend(widths.iter().copied().max().unwrap_or(1), denominator);
        Self {
            fields,
            signs: T::from_low_bits(signs),
            denominator: T::from_low_bits(denominator.into()),
            by_denominator: Quotient::new(denominator.into(), largest as u64),
        }
    }

    /// The slices have whole steps.
    pub(crate) fn run(&self, io: Operands<'_>, weights: &[u8]) {
        debug_assert!(io.len().is_multiple_of(STEP) && weights.len() == io.len());
        dispatch_narrow!(simd => self.sweep(simd, io, weights));
    }

    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, io: Operands<'_>, weights: &[u8]) {
        let (signs, whole) = (self.signs, Register::<T, S>::splat(simd, self.denominator));
        for at in (0..io.len()).step_by(GROUP * S::u8s::LEN) {
            let (x, y): (Group<T, S>, Group<T, S>) =
                (load_group(simd, &io.left()[at..]), load_group(simd, &io.y[at..]));
            let (x, y) = (each!(i => x[i] ^ signs), each!(i => y[i] ^ signs));
            let k: Group<T, S> = load_group(simd, &weights[at..]);
            let mut words = each!(_i => Register::<T, S>::splat(simd, signs));
            for &(shift, largest) in &self.fields {
                let sums = each!(i => {
                    let (p, q) = ((x[i] >> shift) & largest, (y[i] >> shift) & largest);
                    p * (whole - k[i]) + q * k[i] + (whole >> 1)
                });
                let blends = self.by_denominator.of::<S>(Quotient::<T>::prepare::<S>(sums));
                words = each!(i => words[i] ^ (blends[i] << shift));
            }
            store_group(words, &mut io.out[at..]);
        }
    }
}
