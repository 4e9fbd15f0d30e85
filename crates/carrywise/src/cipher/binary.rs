//! The figures that only a table in base 2 has. All are under XOR.

use super::SBox;
use crate::fourier::{Order, Walsh};
use crate::progress::Meter;
use crate::{Result, threads};

/// What the spectrum shows of the components.
#[derive(Default)]
pub(super) struct Components {
    /// How often each W occurs with c ≠ 0, at (W + the number of inputs) / 2.
    pub(super) counts: Vec<u64>,
    pub(super) branch_number: u32,
    /// The largest |W| of the XORs of two output bits, if there are two.
    pub(super) pair_linearity: Option<u32>,
}

impl SBox {
    pub(super) fn components(&self) -> Result<Components> {
        let (size, masks) =
            (self.values.len(), Vec::from_iter((1..self.output_size()).map(|c| c as u16)));
        let (walsh, meter) = (Walsh::new(size, Order::Natural)?, Meter::start(masks.len() as u64));
        let empty = || Components {
            counts: vec![0; size + 1],
            branch_number: u32::MAX,
            pair_linearity: None,
        };
        let turn = |masks: &[u16]| -> Result<_> {
            let (mut found, mut column) = (empty(), vec![0.0; size]);
            for &c in masks {
                meter.advance(1)?;
                self.component_spectrum(&walsh, c, &mut column)?;
                column
                    .iter()
                    .for_each(|&sum| found.counts[(sum as i32 + size as i32) as usize / 2] += 1);
                if c.count_ones() < found.branch_number {
                    let weights = (0u32..)
                        .zip(&column)
                        .filter(|entry| *entry.1 != 0.0)
                        .map(|(a, _)| a.count_ones());
                    found.branch_number = weights.fold(found.branch_number, |least, weight| {
                        least.min(weight + c.count_ones())
                    });
                }
                if c.count_ones() == 2 {
                    found.pair_linearity =
                        found.pair_linearity.max(column.iter().map(|sum| sum.abs() as u32).max());
                }
            }
            Ok(found)
        };
        let turns = threads::map(masks.chunks(((1 << 20) / size).max(masks.len() / 32)), turn);
        turns.into_iter().try_fold(empty(), |mut all, found| {
            let found = found?;
            all.counts.iter_mut().zip(found.counts).for_each(|(all, count)| *all += count);
            all.branch_number = all.branch_number.min(found.branch_number);
            all.pair_linearity = all.pair_linearity.max(found.pair_linearity);
            Ok(all)
        })
    }

    /// The highest and the lowest degree of a component. A constant has degree 0.
    pub(super) fn degrees(&self) -> [u32; 2] {
        let mut coefficients = self.values.to_vec();
        for width in (0..self.lengths[0]).map(|bit| 1 << bit) {
            for (low, high) in
                coefficients.chunks_mut(2 * width).map(|pair| pair.split_at_mut(width))
            {
                high.iter_mut().zip(low).for_each(|(high, low)| *high ^= *low);
            }
        }
        // Some component lacks all monomials from a degree up, unless their coefficients span the outputs.
        let mut monomials = Vec::from_iter((0u32..).map(u32::count_ones).zip(coefficients));
        monomials.sort_unstable_by_key(|&(degree, _)| std::cmp::Reverse(degree));
        let mut basis = Vec::<(u32, u16)>::new();
        for (degree, coefficient) in monomials {
            let rest = basis.iter().fold(coefficient, |rest, &(_, vector)| rest.min(rest ^ vector));
            basis.extend((rest != 0).then_some((degree, rest)));
        }
        [0, self.lengths[1] as usize - 1].map(|rank| basis.get(rank).map_or(0, |entry| entry.0))
    }

    pub(super) fn differential_branch_number(&self) -> u32 {
        let mut least = u32::MAX;
        for weight in 1..=self.lengths[0] {
            for a in (1..self.values.len()).filter(|a| a.count_ones() == weight) {
                if weight >= least {
                    return least;
                }
                least = least.min(weight + self.flipped_bits(a).min().unwrap_or(0));
            }
        }
        least
    }

    /// For each x, how many output bits change when it changes by `a`.
    fn flipped_bits(&self, a: usize) -> impl Iterator<Item = u32> {
        self.values.iter().enumerate().map(move |(x, y)| (y ^ self.values[x ^ a]).count_ones())
    }

    /// The mean chance that flipping an input bit flips an output bit, and the XOR of two.
    pub(super) fn avalanche_means(&self) -> (f64, Option<f64>) {
        let [inputs, outputs] = self.lengths;
        let mean = |of: &dyn Fn(u32) -> u32, cases: u32| {
            let total: u32 = (0..inputs).flat_map(|bit| self.flipped_bits(1 << bit)).map(of).sum();
            f64::from(total) / f64::from(cases * inputs * self.values.len() as u32)
        };
        let pairs = (outputs > 1)
            .then(|| mean(&|flipped| flipped * (outputs - flipped), outputs * (outputs - 1) / 2));
        (mean(&|flipped| flipped, outputs), pairs)
    }
}
