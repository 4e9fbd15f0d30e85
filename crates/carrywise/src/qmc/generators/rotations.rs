//! Whole rows of lattices and Kronecker sequences.
//!
//! The plain loop multiplies and divides for each value. But the points of a block of indices are its
//! first point plus those of the first block, modulo 1. Each is held as two words, chosen so that
//! their sum gives the very float that the exact fraction does.

use super::Order;
use super::coordinate::{Coordinate, Source};
use super::exact::Exact;
use super::scramble::Step;
use super::shift::add_mirrored;
use super::words::{kronecker_bits, lattice_word};
use crate::fourier::Float;
use crate::kernel::level::dispatch;
use crate::qmc::fraction::{Divider, binary_fraction, limb_to_float, word_to_float};

/// Values in a block, and in a line, the part of it that the first point is repeated along.
const BLOCK: usize = 4096;
const LINE: usize = 256;
/// The bits of a float's fraction.
pub(super) const LIMB: u64 = (1 << 52) - 1;

/// What neighbouring coordinates must share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Rotation {
    /// A lattice's size and order.
    lattice: Option<(u128, Order)>,
    is_shifted: bool,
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
            [Step::Shift(offset)] => offset.ends,
            _ => return None,
        };
        Some(Self { lattice, is_shifted: !coordinate.steps.is_empty(), ends })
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

    /// For `count` indices of coordinates that are all of this kind.
    pub(super) fn new(coordinates: &'a [Coordinate], kind: Rotation, count: usize) -> Self {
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
                let sum = sum(i) as i64;
                limb_to_float(if sum < n as i64 { sum } else { sum - n as i64 } as u64, 52)
            };
            match (self.kind.is_shifted, size.ilog2()) {
                _ if size.is_power_of_two() => words!(i => sum(i), binary_fraction),
                (true, _) => words!(i => sum(i).wrapping_add((low[i] >= n - first_low[i]).into())),
                // The lower product is exact, so this rounds once, as `Divider` does.
                (false, ..42) => floats!(i => numerator(i).mul_add(upper, numerator(i) * lower)),
                (false, 42..52) => floats!(i => {
                    let bound = |factor: f64| numerator(i).mul_add(upper, numerator(i) * (lower * factor));
                    let value = bound(1.0 + 4.0 * f64::EPSILON);
                    doubt |= value.to_bits() ^ bound(1.0 - 4.0 * f64::EPSILON).to_bits();
                    value
                }),
                _ => floats!(i => {
                    divider.apply(sum(i).wrapping_sub(if high[i] >= n - first_high[i] { n } else { 0 }).into())
                }),
            }
            return doubt == 0;
        }
        // The sum of the limbs may lack a carry from below them. That can show only if it would run
        // through 20 bits, or if a float reaches down that far, which takes 20 zeros in front.
        let mut doubt = 0;
        macro_rules! limbs {
            ($i:ident) => {{
                let lower = low[$i] + first_low[$i];
                let upper = (high[$i] + first_high[$i] + (lower >> 52)) & LIMB;
                doubt |= (!lower & 0xf_ffff).wrapping_sub(1);
                (upper, lower & LIMB)
            }};
        }
        if self.kind.is_shifted {
            words!(i => { let (upper, lower) = limbs!(i); upper << 12 | lower >> 40 });
        } else {
            floats!(i => {
                let (upper, lower) = limbs!(i);
                doubt |= upper.wrapping_sub(1 << 32);
                // As in `Divider`, only the first 64 significant bits count.
                let coarse = limb_to_float(upper, 0);
                let dropped = (coarse.to_bits() >> 52).wrapping_sub(982) % 64;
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
