//! The diaphony: F² = Σ ρ(k)²·|S(k)|² / (C − 1) over k ≠ 0.
//!
//! The sum over all k is the mean over pairs of points of a product of kernels K, and C is that
//! product for equal points. Here each kernel is divided by its share of C, which would overflow.

use std::f64::consts::PI;

use fearless_simd::prelude::*;

use super::Points;
use super::points::{Column, Total};
use crate::error::{collect, ensure};
use crate::kernel::level::dispatch;
use crate::progress::Meter;
use crate::qmc::fraction::{MAX_DIGITS, precision, split};
use crate::{Result, threads};

/// The most pairs times coordinates.
const MAX_WORK: u128 = 1 << 44;
/// Points whose products with one other stay in the first-level cache.
const BLOCK: usize = 256;
/// The lanes of four of the widest vectors, whose products stay in registers through all coordinates.
const GROUP: usize = 32;
const TRIG_PEAK: f64 = 1.0 + PI * PI / 3.0;

enum Kernel {
    /// The first 52 bits.
    Binary(Vec<u64>),
    /// The digits in fields of bits, and the kernel by the number of equal leading bits.
    Digits(Vec<u64>, Box<[f64; 65]>),
    Trig(Vec<f64>),
}

impl Kernel {
    fn new(Column { system, values }: &Column) -> Result<Self> {
        // Zeros fill the last group.
        let values =
            || (0..values.len().next_multiple_of(GROUP)).map(|i| values.get(i).unwrap_or(&0));
        let Some(base) = system.base() else {
            return collect(values().map(|&x| x as f64 * 2f64.powi(-128))).map(Self::Trig);
        };
        if base == 2 {
            return collect(values().map(|&x| x as u64 >> 12)).map(Self::Binary);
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
                1.0 - f64::from(base).powi(-(equal as i32 / bits as i32))
            }
        };
        Ok(Self::Digits(collect(packed)?, Box::new(std::array::from_fn(kernel))))
    }

    /// Multiplies by the kernels of point `i` with the points from `first` on, four vectors of them.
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
            Self::Binary(words) => {
                const TWO_52: f64 = (1u64 << 52) as f64;
                let (own, others) = (words[i] | TWO_52.to_bits(), &words[first..first + 4 * lanes]);
                for (j, product) in products.iter_mut().enumerate() {
                    // The exponent of the difference, as a float, counts the equal leading bits.
                    let difference: S::f64s =
                        (S::u64s::from_slice(simd, &others[j * lanes..][..lanes]) ^ own).bitcast();
                    let exponent: S::u64s = (difference - TWO_52).bitcast();
                    let power: S::f64s = (exponent & (u64::MAX << 52)).bitcast();
                    *product *= power.mul_add(-2.0 / TWO_52, one);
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
            Self::Trig(values) => {
                let (own, others) = (values[i], &values[first..first + 4 * lanes]);
                for (j, product) in products.iter_mut().enumerate() {
                    let u = (S::f64s::from_slice(simd, &others[j * lanes..][..lanes]) - own).abs();
                    *product *= (u * u - u) * (2.0 * PI * PI / TRIG_PEAK) + one;
                }
            }
        }
        products
    }
}

/// The sum over the pairs whose later point is in the block from `start` to `end`. Each of the
/// `GROUP` partial sums gets the same terms on every instruction set.
#[inline(always)]
fn block_sum<S: Simd>(simd: S, kernels: &[Kernel], start: usize, end: usize) -> Total {
    let (lanes, zero) = (S::f64s::LEN, S::f64s::splat(simd, 0.0));
    let (mut sums, mut losses) = ([0.0; GROUP], [0.0; GROUP]);
    let counting = S::f64s::from_fn(
        simd,
        #[inline(always)]
        |lane| lane as f64,
    );
    for i in 0..end {
        let mut row = [0.0; GROUP];
        for first in (start.max(i + 1) / GROUP * GROUP..end).step_by(4 * lanes) {
            let mut products = [zero + 1.0; 4];
            for kernel in kernels {
                products = kernel.multiply::<S>(i, first, products);
            }
            for (j, product) in products.into_iter().enumerate() {
                let (index, part) = (
                    counting + (first + j * lanes) as i64 as f64,
                    &mut row[(first + j * lanes) % GROUP..][..lanes],
                );
                let counts = index.simd_gt(i as i64 as f64) & index.simd_lt(end as i64 as f64);
                (S::f64s::from_slice(simd, part) + counts.select(product, zero)).store_slice(part);
            }
        }
        for j in 0..GROUP {
            Total(sums[j], losses[j]) = Total(sums[j], losses[j]).add(row[j]);
        }
    }
    sums.into_iter().chain(losses).fold(Total::default(), Total::add)
}

impl Column {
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
    /// # Errors
    ///
    /// In two dimensions or more, if the square of the count times the dimension passes 2^44.
    pub fn diaphony(&self) -> Result<f64> {
        let (count, dimension) = (self.count, self.columns.len());
        if let [column] = &self.columns[..] {
            return column.squared_diaphony().map(f64::sqrt);
        }
        ensure!(
            (count as u128).pow(2) * dimension as u128 <= MAX_WORK,
            Limit,
            "the diaphony of {count} points in {dimension} dimensions is past the limit: the square of the one times the other may be 2^44"
        );
        let kernels = self.columns.iter().map(Kernel::new).collect::<Result<Vec<_>>>()?;
        let meter = Meter::start((count as u64).pow(2) / BLOCK as u64 / 2);
        let sums = threads::map((0..count).step_by(BLOCK), |start| {
            let end = count.min(start + BLOCK);
            meter
                .advance(end as u64)
                .map(|()| dispatch!(simd => block_sum(simd, &kernels, start, end)))
        });
        let sums = sums.into_iter().collect::<Result<Vec<_>>>()?;
        let peaks = self
            .columns
            .iter()
            .map(|column| column.system.base().map_or(TRIG_PEAK, |base| f64::from(base) + 1.0));
        let (n, least) = (count as f64, 1.0 / peaks.product::<f64>());
        let terms = sums.into_iter().flat_map(|Total(sum, lost)| [2.0 * sum, 2.0 * lost]);
        Ok((Total::of(terms.chain([n, -least * n * n])) / (n * n) / (1.0 - least)).max(0.0).sqrt())
    }
}
