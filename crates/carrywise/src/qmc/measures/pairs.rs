//! The sum over all pairs of points of a product of kernels, one for each coordinate.

use fearless_simd::prelude::*;

use crate::error::ensure;
use crate::progress::Meter;
use crate::qmc::precise::Total;
use crate::simd::level::dispatch;
use crate::{Result, threads};

/// The most pairs times coordinates.
const MAX_WORK: u128 = 1 << 44;
/// The points of a block, which stays in the first-level cache while each other point is paired with it.
const BLOCK: usize = 256;
/// The lanes of four of the widest SIMD registers, whose products stay in registers through all coordinates.
pub(super) const GROUP: usize = 32;

/// One coordinate of all points, padded to whole groups.
pub(super) trait PairKernel: Sync {
    /// Multiplies by the kernels of point `i` with the points from `first` on, four registers of them.
    fn multiply<S: Simd>(&self, i: usize, first: usize, products: [S::f64s; 4]) -> [S::f64s; 4];
}

pub(super) fn check_work(measure: &str, count: usize, dimension: usize) -> Result<()> {
    ensure!(
        (count as u128).pow(2) * dimension as u128 <= MAX_WORK,
        Limit,
        "the {measure} of {count} points in {dimension} dimensions is past the limit: the square of the count times the dimension may be 2^44"
    );
    Ok(())
}

/// The sum over the pairs whose later point is in the block from `start` to `end`. Each of the
/// `GROUP` partial sums gets the same terms on every instruction set.
#[inline(always)]
fn block_sum<S: Simd>(simd: S, kernels: &[impl PairKernel], start: usize, end: usize) -> Total {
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
            if first <= i || first + 4 * lanes > end {
                for (j, product) in products.iter_mut().enumerate() {
                    let index = counting + (first + j * lanes) as i64 as f64;
                    let counts = index.simd_gt(i as i64 as f64) & index.simd_lt(end as i64 as f64);
                    *product = counts.select(*product, zero);
                }
            }
            for (j, product) in products.into_iter().enumerate() {
                let part = &mut row[(first + j * lanes) % GROUP..][..lanes];
                (S::f64s::from_slice(simd, part) + product).store_slice(part);
            }
        }
        for j in 0..GROUP {
            Total(sums[j], losses[j]) = Total(sums[j], losses[j]).add(row[j]);
        }
    }
    sums.into_iter().chain(losses).fold(Total::default(), Total::add)
}

/// Terms that add up to the sum over the ordered pairs of different points.
pub(super) fn terms(
    kernels: &[impl PairKernel],
    count: usize,
) -> Result<impl Iterator<Item = f64>> {
    let meter = Meter::start((count as u64).pow(2) / BLOCK as u64 / 2);
    let sums = threads::map((0..count).step_by(BLOCK), |start| {
        let end = count.min(start + BLOCK);
        meter.advance(end as u64).map(|()| dispatch!(simd => block_sum(simd, kernels, start, end)))
    });
    let sums = sums.into_iter().collect::<Result<Vec<_>>>()?;
    Ok(sums.into_iter().flat_map(|Total(sum, lost)| [2.0 * sum, 2.0 * lost]))
}
