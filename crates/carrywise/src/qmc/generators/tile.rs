//! The digits of many points in a base above 2, with a row for each position, so that every step
//! runs across the points.

use super::nested::{LANES, Walk};
use super::shift::Offset;
use crate::qmc::fraction::{MAX_DIGITS, denominator, precision, split};

/// `x + y` modulo `base`, without overflow.
#[inline(always)]
pub(super) fn add_digits(x: u32, y: u32, base: u32) -> u32 {
    if x < base - y { x + y } else { x - (base - y) }
}

pub(super) struct Tile {
    pub(super) base: u32,
    /// The points, at most [`LANES`].
    pub(super) len: usize,
    /// Rows from this one on count as zeros, whatever they hold.
    pub(super) used: usize,
    precision: usize,
    pitch: usize,
    digits: Vec<u32>,
}

impl Tile {
    /// With room for `most` points.
    pub(super) fn new(base: u32, most: usize) -> Self {
        let (precision, pitch) = (precision(base), most.min(LANES));
        Self { base, len: pitch, used: 0, precision, pitch, digits: vec![0; precision * pitch] }
    }

    #[inline(always)]
    pub(super) fn row(&mut self, position: usize) -> &mut [u32] {
        &mut self.digits[position * self.pitch..][..self.len]
    }

    /// Writes out the zeros.
    #[inline(always)]
    pub(super) fn widen(&mut self) {
        self.digits[self.used * self.pitch..].fill(0);
        self.used = self.precision;
    }

    #[inline(always)]
    pub(super) fn shift(&mut self, offset: &Offset) {
        self.widen();
        let (base, carries) = (self.base, &mut [0; LANES][..self.len]);
        for step in 0..self.precision {
            let (position, goes_on) = match offset.ends {
                Some(ends) => (step, (!ends >> step & 1) as u32),
                None => (self.precision - 1 - step, 1),
            };
            let room = base - offset.digits[position];
            for (digit, carry) in self.row(position).iter_mut().zip(&mut *carries) {
                let raised = *digit + *carry;
                *digit =
                    raised.wrapping_sub(room).wrapping_add(if raised < room { base } else { 0 });
                *carry = u32::from(raised >= room) & goes_on;
            }
        }
    }

    /// Multiplies by the lower triangular matrix with these entries in each row and column. With
    /// `carries`, what a digit cannot hold goes on to the next.
    #[inline(always)]
    pub(super) fn multiply(&mut self, entry: impl Fn(usize, usize) -> u32, carries: bool) {
        let (inputs, pitch, len) =
            (self.digits[..self.used * self.pitch].to_vec(), self.pitch, self.len);
        self.used = self.precision;
        if self.base >= 1 << 20 {
            for lane in 0..len {
                (0..self.precision).fold(0, |carry, row| {
                    let terms = inputs[lane..].iter().step_by(pitch).take(row + 1).enumerate();
                    let product = |(k, &digit)| u128::from(entry(row, k)) * u128::from(digit);
                    let (sum, base) =
                        (carry + terms.map(product).sum::<u128>(), u128::from(self.base));
                    self.row(row)[lane] = (sum % base) as u32;
                    if carries { sum / base } else { 0 }
                });
            }
            return;
        }
        // A sum s of at most 64 products and a carry is below 2^46, so it is an exact float, fused or
        // not. (s − (b − 1)/2)/b lies within 1/2 − 1/(2b) of ⌊s/b⌋, and its two roundings err by at
        // most 2^-52·s/b < 1/(64b). So the nearest integer is the quotient. Floats near `ROUNDER` are
        // 1 apart: adding it rounds to an integer, and leaves that integer in the low bits.
        debug_assert!(self.precision as u64 * u64::from(self.base).pow(2) < 1 << 46);
        const ROUNDER: f64 = crate::modular::rounding::rounder::<f64>();
        let (base, sums) = (f64::from(self.base), &mut [0.0; LANES][..len]);
        let (half, reciprocal, kept) =
            ((base - 1.0) / 2.0, 1.0 / base, f64::from(u8::from(carries)));
        for row in 0..self.precision {
            for (k, input) in inputs.chunks(pitch).take(row + 1).enumerate() {
                let factor = f64::from(entry(row, k));
                for (sum, &digit) in sums.iter_mut().zip(input) {
                    *sum += factor * f64::from(digit as i32);
                }
            }
            for (digit, sum) in self.row(row).iter_mut().zip(&mut *sums) {
                let quotient = ((*sum - half) * reciprocal + ROUNDER) - ROUNDER;
                *digit = (*sum - quotient * base + ROUNDER).to_bits() as u32;
                *sum = quotient * kept;
            }
        }
    }

    /// The numerators.
    #[inline(always)]
    pub(super) fn join(&mut self, out: &mut [u128]) {
        let (base, mut weight) = (self.base, denominator(self.base));
        let at_once = u32::MAX.ilog(base) as usize;
        if self.used == 0 {
            out.fill(0);
        }
        for first in (0..self.used).step_by(at_once) {
            let (group, end) = (&mut [0; LANES][..self.len], self.used.min(first + at_once));
            for position in first..end {
                for (group, &digit) in group.iter_mut().zip(&*self.row(position)) {
                    *group = *group * base + digit;
                }
            }
            weight /= u128::from(base.pow((end - first) as u32));
            for (out, &group) in out.iter_mut().zip(&*group) {
                *out = if first == 0 { 0 } else { *out }
                    + u128::from(weight as u64) * u128::from(group);
            }
        }
    }

    /// Undoes [`join`](Self::join).
    pub(super) fn split(&mut self, numerators: &[u128]) {
        let digits = &mut [0; MAX_DIGITS][..self.precision];
        for (lane, &numerator) in numerators.iter().enumerate() {
            split(numerator, self.base, digits);
            (0..).zip(&*digits).for_each(|(position, &digit)| self.row(position)[lane] = digit);
        }
        self.used = self.precision;
    }

    /// The numerators under a nested scramble, which has walked through `done` digits, and may know
    /// the distances of the next.
    #[inline(always)]
    pub(super) fn join_nested(
        &mut self,
        done: usize,
        mut known: Option<&[u8]>,
        walk: Walk<'_>,
        out: &mut [u128],
    ) {
        if self.used == 0 {
            self.row(0).fill(0);
        }
        // All digits but one fit a word.
        let (base, last, Walk { coarse, rest }) = (self.base, self.precision - 1, walk);
        let (depth, mut scratch) = (self.used.max(done).max(1), [[0; LANES]; 2]);
        for position in done..depth.min(last) {
            Walk { coarse, rest }.descend(base, self.row(position), known.take(), &mut scratch);
        }
        let unit = u128::from(u64::from(base).pow((self.precision - depth.min(last)) as u32));
        if depth > last {
            let finest = &mut [0; LANES][..self.len];
            Walk { coarse: finest, rest }.descend(base, self.row(last), known, &mut scratch);
            for ((out, &coarse), &digit) in out.iter_mut().zip(&*coarse).zip(&*finest) {
                *out = u128::from(coarse) * unit + u128::from(digit);
            }
            return;
        }
        for ((out, &coarse), &rest) in out.iter_mut().zip(&*coarse).zip(&*rest) {
            *out = u128::from(coarse) * unit + ((u128::from(rest) * unit) >> 64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With every digit and entry at its largest, the product is (−1)·(−1) = 1 under carries, and row
    /// j is j + 1 without.
    #[test]
    fn the_largest_sums_divide_exactly() {
        for base in [3, 65_535, (1 << 20) - 1, 1 << 20] {
            for carries in [false, true] {
                let mut tile = Tile::new(base, 1);
                tile.widen();
                tile.digits.fill(base - 1);
                tile.multiply(|_, _| base - 1, carries);
                let digit = |j| if carries { u32::from(j == 0) } else { (j + 1) % base };
                assert_eq!(tile.digits, Vec::from_iter((0..precision(base) as u32).map(digit)));
            }
        }
    }
}
