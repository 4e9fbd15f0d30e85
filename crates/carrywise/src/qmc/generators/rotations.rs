//! Whole rows of lattices and Kronecker sequences.
//!
//! The plain loop multiplies and divides for each value. But the points of a block of indices are its
//! first point plus those of the first block, modulo 1. Each is held as two words, chosen so that
//! their sum gives the very float that the exact fraction does.
//!
//! | coordinate | the two words | to a float by |
//! |---|---|---|
//! | a lattice that is shifted, or of 2^k points | the first 64 bits, and their remainder | one rounding of the exact word |
//! | another lattice | the numerator, and 0 | [`Divider`]'s reciprocal; see [`EXACT_BITS`] |
//! | Kronecker's | the first 104 bits, as two limbs | a sum of two floats; see [`GUARD_BITS`] |
//!
//! The bounds hold with and without fused multiply-add, as those of `fraction` do. A line with a value
//! that they leave in doubt is made again by [`Exact`].

use super::Order;
use super::coordinate::{Coordinate, Source};
use super::exact::Exact;
use super::scramble::Step;
use super::shift::add_mirrored;
use super::tent::fold_word;
use super::words::{kronecker_bits, lattice_word};
use crate::fourier::Float;
use crate::qmc::fraction::{Divider, SLACK, binary_fraction, limb_to_float, word_to_float};
use crate::simd::level::dispatch;

/// The values in a block.
const BLOCK: usize = 4096;
/// The values in a line: a part of a block, along which the block's first point is repeated.
const LINE: usize = 256;
/// The bits of a float's fraction.
pub(super) const LIMB: u64 = (1 << 52) - 1;
/// A numerator of so many bits times the reciprocal's lower 11 is exact. Adding the product with its
/// upper part by `mul_add` then rounds once, as [`Divider::apply`] does. From here to 52 bits, where
/// the numerator is still an exact float, the lower product rounds and is bounded by [`SLACK`].
const EXACT_BITS: u32 = f64::MANTISSA_DIGITS - 11;
/// The lowest bits of a Kronecker point's 104, which no result may depend on.
///
/// Both terms are cut to 104 bits, so their sum may lack a carry of 1. That changes a higher bit only
/// if all these bits are ones. A shifted point keeps its first 64 bits. A plain one keeps 64 after its
/// z leading zeros, which leaves 40 − z unused, so z must be below 20 too. Each doubt arises for one
/// value in 2^20.
const GUARD_BITS: u32 = 20;

/// What neighbouring coordinates must share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Rotation {
    /// A lattice's size and order.
    lattice: Option<(u128, Order)>,
    /// The tent map alone counts as a shift by 0.
    is_shifted: bool,
    is_folded: bool,
    /// For a shift other than modulo 1, the ends of its blocks.
    ends: Option<u64>,
}

impl Rotation {
    pub(super) fn for_coordinate(coordinate: &Coordinate) -> Option<Self> {
        let lattice = match *coordinate.source {
            Source::Lattice { size, .. } => Some((size, coordinate.order)),
            Source::Kronecker { .. } => None,
            _ => return None,
        };
        let ends = match &coordinate.steps[..] {
            [] => None,
            [Step::Shift(offset)] if offset.ends.is_none() || !coordinate.is_folded => offset.ends,
            _ => return None,
        };
        Some(Self {
            lattice,
            is_shifted: !coordinate.is_plain(),
            is_folded: coordinate.is_folded,
            ends,
        })
    }

    /// A multiple of the first point: for a lattice its numerator, or, if it is to be a word, that
    /// word and its remainder. A Kronecker point is two limbs of 52 bits.
    fn pair(self, coordinate: &Coordinate, multiple: u64) -> [u64; 2] {
        match *coordinate.source {
            Source::Lattice { step, size } if self.is_shifted || size.is_power_of_two() => {
                lattice_word(multiple, step, size)
            }
            Source::Lattice { step, size } => {
                [(u128::from(multiple) * u128::from(step) % size) as u64, 0]
            }
            Source::Kronecker { step } => {
                let bits = kronecker_bits(multiple, step);
                [(bits >> 76) as u64, (bits >> 24) as u64 & LIMB]
            }
            _ => unreachable!("no other coordinate is a rotation"),
        }
    }

    fn multiple(self, index: u64) -> u64 {
        self.lattice.map_or(index, |(size, order)| order.multiple(index, size))
    }
}

#[inline(always)]
fn nearest<T: Float>(word: u64) -> T {
    T::fraction(word_to_float(word))
}

/// Two words for each value.
type Pairs = [Vec<u64>; 2];

pub(super) struct Rotations<'a> {
    coordinates: &'a [Coordinate],
    kind: Rotation,
    rows: usize,
    /// The first block. In Gray order every other one runs backwards, which is a second table.
    tables: Vec<Pairs>,
    /// What the shifts add to a line.
    shifts: Vec<u64>,
}

impl<'a> Rotations<'a> {
    /// The rows of a block.
    fn rows(width: usize, count: usize) -> usize {
        1 << (BLOCK / width).max(64).min(count / 4).ilog2()
    }

    /// A bound on the memory: two tables of two words for each value, which double as they grow.
    pub(super) fn bytes(width: usize, count: usize) -> usize {
        64 * width * Self::rows(width, count)
    }

    /// For `count` indices, at least 4, of coordinates that are all of this kind.
    pub(super) fn new(coordinates: &'a [Coordinate], kind: Rotation, count: usize) -> Self {
        debug_assert!(coordinates.iter().all(|one| Rotation::for_coordinate(one) == Some(kind)));
        let width = coordinates.len();
        let rows = Self::rows(width, count);
        let table = |is_backwards: bool| {
            let indices =
                (0..rows as u64).map(|row| if is_backwards { !row % rows as u64 } else { row });
            let point =
                |index| coordinates.iter().map(move |one| kind.pair(one, kind.multiple(index)));
            let (high, low) = indices.flat_map(point).map(|[high, low]| (high, low)).unzip();
            [high, low]
        };
        let is_gray = matches!(kind.lattice, Some((_, Order::Gray)));
        let tables = [false, true].into_iter().take(1 + usize::from(is_gray)).map(table).collect();
        let word = |coordinate: &Coordinate| match &coordinate.steps[..] {
            [Step::Shift(offset)] if kind.ends.is_some() => offset.word.reverse_bits(),
            [Step::Shift(offset)] => offset.word,
            _ => 0,
        };
        let line_rows = LINE.div_ceil(width).next_power_of_two().min(rows);
        let shifts = Vec::from_iter(coordinates.iter().map(word)).repeat(line_rows);
        Self { coordinates, kind, rows, tables, shifts }
    }

    pub(super) fn fill<T: Float>(&self, mut start: u64, mut out: &mut [T]) {
        let (width, rows) = (self.coordinates.len(), self.rows as u64);
        let mut firsts = [self.shifts.clone(), self.shifts.clone()];
        while !out.is_empty() {
            let (number, skip) = (start / rows, (start % rows) as usize * width);
            let block =
                out.split_off_mut(..out.len().min(self.rows * width - skip)).unwrap_or_default();
            // A block that runs backwards has its first point last.
            let parity = number % self.tables.len() as u64;
            let multiple = self.kind.multiple(number * rows + parity * (rows - 1));
            for (j, coordinate) in self.coordinates.iter().enumerate() {
                [firsts[0][j], firsts[1][j]] = self.kind.pair(coordinate, multiple);
            }
            for first in &mut firsts {
                (width..first.len()).step_by(width).for_each(|at| first.copy_within(..width, at));
            }
            let table = self.tables[parity as usize].each_ref().map(|words| &words[skip..]);
            dispatch!(_simd => self.block(start, table, &firsts, block));
            start = start.wrapping_add((block.len() / width) as u64);
        }
    }

    #[inline(always)]
    fn block<T: Float>(&self, start: u64, table: [&[u64]; 2], firsts: &Pairs, out: &mut [T]) {
        let (len, divider) =
            (firsts[0].len(), self.kind.lattice.map(|(size, _)| Divider::new(size)));
        for (i, line) in out.chunks_mut(len).enumerate() {
            let [high, low] = [&table[0][i * len..], &table[1][i * len..]];
            if !self.line([high, low, &firsts[0], &firsts[1]], divider, line) {
                self.exactly(start + (i * len / self.coordinates.len()) as u64, line);
            }
        }
    }

    /// Returns whether all values are certain.
    #[inline(always)]
    fn line<T: Float>(&self, inputs: [&[u64]; 4], divider: Option<Divider>, out: &mut [T]) -> bool {
        let len = out.len();
        let [high, low, first_high, first_low, added] = [
            &inputs[0][..len],
            &inputs[1][..len],
            &inputs[2][..len],
            &inputs[3][..len],
            &self.shifts[..len],
        ];
        macro_rules! floats {
            ($i:ident => $value:expr) => {
                for ($i, out) in out.iter_mut().enumerate() {
                    *out = T::fraction($value);
                }
            };
        }
        macro_rules! words {
            ($i:ident => $word:expr) => {
                words!($i => $word, nearest)
            };
            ($i:ident => $word:expr, $float:expr) => {
                match self.kind.ends {
                    None if self.kind.is_folded => for ($i, out) in out.iter_mut().enumerate() {
                        *out = $float(fold_word($word.wrapping_add(added[$i])));
                    },
                    None => for ($i, out) in out.iter_mut().enumerate() {
                        *out = $float($word.wrapping_add(added[$i]));
                    },
                    Some(ends) => for ($i, out) in out.iter_mut().enumerate() {
                        *out = $float(add_mirrored($word.reverse_bits(), added[$i], ends));
                    },
                }
            };
        }
        if let (Some((size, _)), Some(divider)) = (self.kind.lattice, divider) {
            let (n, sum) = (size as u64, |i: usize| high[i].wrapping_add(first_high[i]));
            let ([upper, lower], mut doubt) = (divider.parts(), 0);
            let numerator = |i: usize| {
                debug_assert!(n >> 52 == 0 && high[i] < n && first_high[i] < n);
                let sum = sum(i) as i64;
                limb_to_float(if sum < n as i64 { sum } else { sum - n as i64 } as u64, 52)
            };
            match (self.kind.is_shifted, size.ilog2()) {
                _ if size.is_power_of_two() => words!(i => sum(i), binary_fraction),
                (true, _) => words!(i => sum(i).wrapping_add((low[i] >= n - first_low[i]).into())),
                (false, ..EXACT_BITS) => {
                    floats!(i => numerator(i).mul_add(upper, numerator(i) * lower))
                }
                (false, EXACT_BITS..52) => floats!(i => {
                    let bound = |factor: f64| numerator(i).mul_add(upper, numerator(i) * (lower * factor));
                    let value = bound(1.0 + SLACK);
                    doubt |= value.to_bits() ^ bound(1.0 - SLACK).to_bits();
                    value
                }),
                _ => floats!(i => {
                    divider.apply(sum(i).wrapping_sub(if high[i] >= n - first_high[i] { n } else { 0 }).into())
                }),
            }
            return doubt == 0;
        }
        // A doubt is a subtraction that wraps, and so sets the top bit.
        let mut doubt = 0;
        macro_rules! limbs {
            ($i:ident) => {{
                debug_assert!((high[$i] | low[$i] | first_high[$i] | first_low[$i]) <= LIMB);
                let lower = low[$i] + first_low[$i];
                let upper = (high[$i] + first_high[$i] + (lower >> 52)) & LIMB;
                doubt |= (!lower & ((1 << GUARD_BITS) - 1)).wrapping_sub(1);
                (upper, lower & LIMB)
            }};
        }
        if self.kind.is_shifted {
            words!(i => { let (upper, lower) = limbs!(i); upper << 12 | lower >> 40 });
        } else {
            floats!(i => {
                let (upper, lower) = limbs!(i);
                doubt |= upper.wrapping_sub(1 << (52 - GUARD_BITS));
                // As in `Divider`, only the first 64 significant bits count. After z leading zeros the
                // biased exponent is 1022 − z, and 40 − z bits are dropped. The remainder keeps that
                // shift in range for values in doubt.
                let coarse = limb_to_float(upper, 0);
                let dropped = (coarse.to_bits() >> 52).wrapping_sub(1022 - 40) % 64;
                coarse + limb_to_float(lower >> dropped << dropped, -52)
            });
        }
        doubt >> 63 == 0
    }

    #[cold]
    fn exactly<T: Float>(&self, start: u64, out: &mut [T]) {
        let width = self.coordinates.len();
        let mut column = vec![T::zero(); out.len() / width];
        for (j, coordinate) in self.coordinates.iter().enumerate() {
            Exact::new(coordinate, start, column.len()).floats(start, &mut column);
            out[j..].iter_mut().step_by(width).zip(&column).for_each(|(out, value)| *out = *value);
        }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::super::shift::Offset;
    use super::*;

    fn assert_is_exact(coordinate: Coordinate, start: u64) {
        let (mut fast, mut exact) = ([0f64; 512], [0f64; 512]);
        Exact::new(&coordinate, start, 512).floats(start, &mut exact);
        let kind = Rotation::for_coordinate(&coordinate).unwrap();
        Rotations::new(std::slice::from_ref(&coordinate), kind, 512).fill(start, &mut fast);
        assert!(fast == exact, "{:?}", coordinate.source);
    }

    #[test]
    fn the_largest_numerators_on_each_side_of_a_threshold_are_exact() {
        for bits in [EXACT_BITS, 52] {
            for size in (1..40).flat_map(|offset| [(1 << bits) - offset, (1 << bits) + offset]) {
                let step = size as u64 - 1;
                assert_is_exact(Coordinate::new(Source::Lattice { step, size }, Order::Linear), 0);
                let [_, lower] = Divider::new(size).parts();
                let product = step as f64 * lower;
                assert!(size >> EXACT_BITS > 0 || (step as f64).mul_add(lower, -product) == 0.0);
            }
        }
    }

    /// The point is just above a tie that rounds up, and the sum of its limbs is just below.
    #[test]
    fn a_carry_from_below_the_limbs_reaches_the_float() {
        let index = (1u64 << 40) + 77;
        for zeros in 0..50 {
            let tie = BigUint::from((1u64 << 53) + 3) << (192 - 54 - zeros);
            // Whole turns spread the step over all its bits.
            let step = (tie + (BigUint::from(123_456_789u32) << 192u32)) / index + 1u32;
            let mut coordinate = Coordinate::new(Source::kronecker(&step), Order::Linear);
            assert_is_exact(coordinate.clone(), 1 << 40);
            coordinate.push(Step::Shift(Offset { digits: vec![0; 64], ends: None, word: 0 }));
            assert_is_exact(coordinate, 1 << 40);
        }
    }
}
