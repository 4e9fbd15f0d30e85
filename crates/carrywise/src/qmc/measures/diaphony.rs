//! The diaphony: F² = Σ ρ(k)²·|S(k)|² / (C − 1) over k ≠ 0.
//!
//! The sum over all k is the mean over pairs of points of a product of kernels K, and C is that
//! product for equal points. Here each kernel is divided by its share of C, which would overflow.
//! That leaves 1 − s·t, where s is the coordinate's slope, and t is b^−e for points with e digits in
//! common, or u·(1 − u) for points u apart.

use std::f64::consts::PI;

use fearless_simd::prelude::*;

use super::Points;
use super::pairs::{self, GROUP, PairKernel};
use super::points::Column;
use crate::Result;
use crate::error::collect;
use crate::progress::Meter;
use crate::qmc::fraction::{MAX_DIGITS, denominator, precision, split};
use crate::qmc::generators::Symmetry;
use crate::qmc::precise::{Double, Total};
use crate::qmc::room::gather;
use crate::simd::level::dispatch;

/// Up to this many points, pairs are cheap, and give an engine the very figure that its floats get.
const FEW: usize = 1024;
const TRIG_PEAK: f64 = 1.0 + PI * PI / 3.0;

enum Kernel {
    /// The first 52 bits, and the slope.
    Binary(Vec<u64>, f64),
    /// The digits in fields of bits, and the kernel by the number of equal leading bits.
    Digits(Vec<u64>, Box<[f64; 65]>),
    Trig(Vec<f64>, f64),
}

impl Kernel {
    fn new(column: &Column) -> Result<Self> {
        let (Column { system, values, .. }, slope) = (column, column.slope());
        // Zeros fill the last group.
        let values =
            || (0..values.len().next_multiple_of(GROUP)).map(|i| values.get(i).unwrap_or(&0));
        let Some(base) = system.base() else {
            return collect(values().map(|&x| x as f64 * 2f64.powi(-128)))
                .map(|values| Self::Trig(values, slope));
        };
        if base == 2 {
            return collect(values().map(|&x| x as u64 >> 12))
                .map(|words| Self::Binary(words, slope));
        }
        let (bits, digits) = ((base - 1).ilog2() + 1, &mut [0; MAX_DIGITS][..precision(base)]);
        let packed = values().map(|&x| {
            split(x, base, digits);
            (1..=64 / bits)
                .zip(&*digits)
                .map(|(i, &digit)| u64::from(digit) << (64 - i * bits))
                .sum()
        });
        let kernel = |equal: usize| {
            if equal == 64 {
                1.0
            } else {
                1.0 - slope * f64::from(base).powi(-(equal as i32 / bits as i32))
            }
        };
        Ok(Self::Digits(collect(packed)?, Box::new(std::array::from_fn(kernel))))
    }
}

impl PairKernel for Kernel {
    #[inline(always)]
    fn multiply<S: Simd>(
        &self,
        i: usize,
        first: usize,
        mut products: [S::f64s; 4],
    ) -> [S::f64s; 4] {
        let (simd, lanes) = (products[0].token(), S::f64s::LEN);
        let one = S::f64s::splat(simd, 1.0);
        match self {
            Self::Binary(words, slope) => {
                const TWO_52: f64 = (1u64 << 52) as f64;
                let (own, others) = (words[i] | TWO_52.to_bits(), &words[first..first + 4 * lanes]);
                for (j, product) in products.iter_mut().enumerate() {
                    // Under the exponent of 2^52, the XOR is the float 2^52 + d, so d is exact. With e
                    // equal leading bits of 52, its top bit is 2^(51 − e), and t = 2^-e is that times
                    // 2/2^52. Only `mul_add` rounds, once if it is fused, and else the product is exact.
                    let difference: S::f64s =
                        (S::u64s::from_slice(simd, &others[j * lanes..][..lanes]) ^ own).bitcast();
                    let exponent: S::u64s = (difference - TWO_52).bitcast();
                    let power: S::f64s = (exponent & (u64::MAX << 52)).bitcast();
                    *product *= power.mul_add(-2.0 / TWO_52 * slope, one);
                }
            }
            Self::Digits(words, kernels) => {
                let others = &words[first..first + 4 * lanes];
                for (j, product) in products.iter_mut().enumerate() {
                    *product *= S::f64s::from_fn(
                        simd,
                        #[inline(always)]
                        |lane| {
                            kernels[(others[j * lanes + lane] ^ words[i]).leading_zeros() as usize]
                        },
                    );
                }
            }
            Self::Trig(values, slope) => {
                let (own, others) = (values[i], &values[first..first + 4 * lanes]);
                for (j, product) in products.iter_mut().enumerate() {
                    let u = (S::f64s::from_slice(simd, &others[j * lanes..][..lanes]) - own).abs();
                    *product *= (u * u - u) * *slope + one;
                }
            }
        }
        products
    }
}

impl Column {
    /// The kernel of equal points, before any weight.
    fn peak(&self) -> f64 {
        self.system.base().map_or(TRIG_PEAK, |base| f64::from(base) + 1.0)
    }

    fn slope(&self) -> f64 {
        let height = if self.system.base().is_some() { self.peak() } else { 2.0 * PI * PI };
        height / (1.0 / self.weight + (self.peak() - 1.0))
    }

    /// The mean of the divided kernel over the unit interval.
    fn least(&self) -> Double {
        let b = self.system.base().map(f64::from);
        let mean = b.map_or(Double::ratio(1.0, 6.0), |b| Double::ratio(b, b + 1.0));
        Double::ONE - Double(self.slope(), 0.0) * mean
    }

    /// Multiplies by the kernels of each point with the first.
    #[inline(always)]
    fn multiply_row(&self, products: &mut [Double]) {
        let (first, slope) = (self.values[0], Double(self.slope(), 0.0));
        let points = products.iter_mut().zip(&self.values);
        let Some(base) = self.system.base() else {
            // The first 106 bits of the gap, as two exact floats of 53.
            const UNIT: f64 = 1.0 / (1u64 << 53) as f64;
            for (product, x) in points {
                let gap = x.wrapping_sub(first);
                let (upper, lower) = ((gap >> 75) as i64, (gap >> 22) as i64 & ((1 << 53) - 1));
                let u = Double(upper as f64 * UNIT, lower as f64 * UNIT * UNIT);
                *product = *product * (Double::ONE - slope * u * (Double::ONE - u));
            }
            return;
        };
        // The intervals around the first point, each with the kernel of what lies just outside.
        let (mut cells, mut size, mut fall) = (Vec::new(), denominator(base), slope);
        while size > 1 {
            size /= u128::from(base);
            cells.push((first - first % size, size, Double::ONE - fall));
            fall = fall * Double::ratio(1.0, base.into());
        }
        for (product, x) in points {
            if let Some(cell) = cells.iter().find(|cell| x.wrapping_sub(cell.0) >= cell.1) {
                *product = *product * cell.2;
            }
        }
    }

    /// F² of one coordinate, by sorting, as a sum of terms that are not negative.
    fn squared_diaphony(&self) -> Result<f64> {
        let mut sorted = collect(self.values.iter().copied())?;
        sorted.sort_unstable();
        let n = sorted.len() as f64;
        let Some(base) = self.system.base() else {
            // Watson's statistic.
            let excess = || {
                sorted.iter().enumerate().map(|(i, &x)| x as f64 * 2f64.powi(-128) - i as f64 / n)
            };
            let mean = Total::of(excess()) / n;
            return Ok(12.0 / n * Total::of(excess().map(|excess| (excess - mean).powi(2)))
                + 1.0 / (n * n));
        };
        let (b, len) = (f64::from(base), precision(base));
        let (mut total, mut pairs) = (0.0, 0);
        // How far the share of pairs with `equal` digits in common exceeds its least possible value.
        for equal in 1..=len as u32 {
            let (cells, unit) =
                (u128::from(base).pow(equal), u128::from(base).pow(len as u32 - equal));
            if pairs != sorted.len() as u128 {
                pairs = sorted
                    .chunk_by(|x, y| x / unit == y / unit)
                    .map(|cell| (cell.len() as u128).pow(2))
                    .sum();
            }
            let excess = pairs.checked_mul(cells).map_or(pairs as f64 * cells as f64, |all| {
                (all - (sorted.len() as u128).pow(2)) as f64
            });
            total += excess / (n * n) / (cells as f64).powi(2);
        }
        Ok(total * (b * b - 1.0) / b)
    }
}

impl Points {
    /// The diaphony F, from 0 to 1: the root of Σ ρ(k)²·|S(k)|² over k ≠ 0, divided by that of a
    /// single point. It depends only on the bases of the systems.
    ///
    /// Its time is quadratic, but linear for these points of an engine, each in its own system and
    /// shifted or scrambled in that system's way: Halton's; those of a Kronecker sequence or a lattice
    /// in linear order; and b^k of a net or a lattice from a multiple of b^k on.
    ///
    /// # Errors
    ///
    /// Where the time is quadratic, in two dimensions or more, if the square of the count times the
    /// dimension passes 2^44.
    pub fn diaphony(&self) -> Result<f64> {
        let mut weighed = self.columns.iter().filter(|column| column.weight > 0.0);
        if let (Some(column), None) = (weighed.next(), weighed.next()) {
            return column.squared_diaphony().map(f64::sqrt);
        }
        let total = match self.symmetry.filter(|_| self.count > FEW) {
            Some(symmetry) => self.sum_by_classes(symmetry)?,
            None => self.sum_by_pairs()?,
        };
        let least = self.columns.iter().fold(Double::ONE, |least, column| least * column.least());
        let n = Double(self.count as f64, 0.0);
        Ok(((total - least * n * n).0 / (n * n * (Double::ONE - least)).0).clamp(0.0, 1.0).sqrt())
    }

    fn sum_by_pairs(&self) -> Result<Double> {
        pairs::check_work("diaphony", self.count, self.columns.len())?;
        let kernels =
            gather(self.columns.iter().map(Kernel::new), |_| 8 * (self.count + GROUP + 65))?;
        let terms = pairs::terms(&kernels, self.count)?;
        Ok(terms.fold(Double(self.count as f64, 0.0), |sum, term| sum + Double(term, 0.0)))
    }

    /// With twice a float's bits, since F² of good points is about n^-2 of each term.
    fn sum_by_classes(&self, symmetry: Symmetry) -> Result<Double> {
        let mut products = collect(std::iter::repeat_n(Double::ONE, self.count))?;
        let meter = Meter::start(self.columns.len() as u64);
        for column in &self.columns {
            meter.advance(1)?;
            dispatch!(_simd => column.multiply_row(&mut products));
        }
        let n = self.count as f64;
        let mut totals = [Double::default(); 4];
        dispatch!(_simd => for (gap, &product) in products.iter().enumerate() {
            let is_even = symmetry == Symmetry::Group || gap == 0;
            let pairs = if is_even { n } else { 2.0 * (n - gap as i64 as f64) };
            totals[gap % 4] = totals[gap % 4] + product * Double(pairs, 0.0);
        });
        Ok(totals[0] + totals[1] + totals[2] + totals[3])
    }
}
