//! The spectral test: the supremum of ρ(k)·|S(k)| over k ≠ 0.
//!
//! The functions fall into shells by their level on each coordinate: the number of digits of k, or
//! of bits for `trig`. Since |S| ≤ 1, taking shells in order of falling weight may stop, with proof,
//! at the first whose weight is not above the best value found.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Points;
use super::shell::{Axis, MARGIN, peak};
use crate::Result;
use crate::error::{collect, error};
use crate::progress::Meter;
use crate::qmc::room::Room;

/// The most cells of a grid: 256 MiB.
const MAX_CELLS: u128 = 1 << 24;

/// What [`Points::spectral_test`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpectralTest {
    /// The largest ρ(k)·|S(k)| found.
    pub value: f64,
    /// The k that has it.
    pub index: Vec<i128>,
    /// No function has more. Equal to `value` once that is proved.
    pub upper_bound: f64,
    /// For each shell of functions that was searched, its largest weight and its largest value.
    pub shells: Vec<(f64, f64)>,
}

impl SpectralTest {
    /// The budget that the command and Python give: some seconds.
    pub const DEFAULT_BUDGET: u64 = 1 << 32;

    /// Whether `value` is the supremum.
    pub fn is_proved(&self) -> bool {
        self.upper_bound == self.value
    }
}

/// Ordered as they are to be searched.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Shell {
    /// One over the largest weight here and in the shells that come from this one, as the bits of a
    /// float, which sort as the float does.
    depth: u64,
    cost: u128,
    /// The coordinates above the lowest level, ascending, each with its level.
    raised: Vec<(usize, u32)>,
}

struct Search<'a> {
    points: &'a Points,
    /// 1 where all functions of weight 1 can be had at once. Else 0, for k = 0 alone.
    lowest: u32,
    /// The coordinates whose weight is above 1.
    heavy: Vec<usize>,
}

impl<'a> Search<'a> {
    fn levels(&self, raised: &[(usize, u32)]) -> Vec<(usize, u32)> {
        if self.lowest == 0 {
            return raised.to_vec();
        }
        let mut levels: Vec<_> = (0..self.points.columns.len()).map(|j| (j, 1)).collect();
        raised.iter().for_each(|&(j, level)| levels[j].1 = level);
        levels
    }

    /// The coordinates on which k is large, and so has either sign.
    fn signed(&self, raised: &[(usize, u32)]) -> Vec<usize> {
        let is_signed = |&&(j, level): &&(usize, u32)| {
            level > 1 && self.points.columns[j].system.digits.is_none()
        };
        raised.iter().filter(is_signed).map(|&(j, _)| j).collect()
    }

    fn axes(&self, raised: &[(usize, u32)], negative: &[usize]) -> Vec<Axis<'a>> {
        let axis = |(j, level): (usize, u32)| match (&self.points.columns[j], 1 << (level - 1)) {
            (column, _) if column.system.digits.is_some() => Axis::Digits(column, level),
            (column, 1) => Axis::Trig(column, -1..2),
            (column, least) if negative.contains(&j) => {
                Axis::Trig(column, 1 - 2 * least..1 - least)
            }
            (column, least) => Axis::Trig(column, least..2 * least),
        };
        self.levels(raised).into_iter().map(axis).collect()
    }

    /// The cost is about the time in nanoseconds.
    fn shell(&self, raised: Vec<(usize, u32)>) -> Shell {
        let axes = self.axes(&raised, &[]);
        let product =
            |part: fn(&Axis<'_>) -> u128| axes.iter().map(part).fold(1u128, u128::saturating_mul);
        let (cells, shares) = (product(|axis| axis.cells()), product(|axis| axis.spread() as u128));
        let placing: usize = axes.iter().map(|axis| 20 + 8 * axis.spread()).sum();
        let cost = match cells {
            ..=MAX_CELLS => {
                (12 * cells + self.points.count as u128 * (shares + placing as u128) + 4000)
                    << self.signed(&raised).len().saturating_sub(1)
            }
            _ => u128::MAX,
        };
        // A weight above 1 may yet be gained on a coordinate that is at the lowest level.
        let (columns, last) = (&self.points.columns, raised.last().map_or(0, |&(j, _)| j));
        let is_open = |&&j: &&usize| {
            (self.lowest == 1 || j >= last) && raised.iter().all(|entry| entry.0 != j)
        };
        let gains = self.heavy.iter().filter(is_open).map(|&j| 1.0 / columns[j].weight.sqrt());
        let step = |&(j, level): &(usize, u32)| {
            let base = f64::from(columns[j].system.base().unwrap_or(2));
            base.powi(level as i32 - 1) / columns[j].weight.sqrt()
        };
        let depth = raised
            .iter()
            .map(step)
            .chain(gains)
            .product::<f64>()
            .clamp(f64::MIN_POSITIVE, f64::INFINITY);
        Shell { depth: depth.to_bits(), cost, raised }
    }

    /// Each shell comes from one other, by raising its last raised coordinate or a later one.
    fn next_shells(&self, shell: &Shell) -> impl Iterator<Item = Shell> {
        let first = shell.raised.last().map_or(0, |&(j, _)| j);
        (first..self.points.columns.len()).map(|j| {
            let mut raised = shell.raised.clone();
            let level = raised.pop_if(|last| last.0 == j).map_or(self.lowest, |(_, level)| level);
            raised.push((j, level + 1));
            self.shell(raised)
        })
    }

    /// Queues the shells that come from this one.
    fn enqueue(
        &self,
        shell: &Shell,
        queue: &mut BinaryHeap<Reverse<Shell>>,
        room: &mut Room,
    ) -> Result<()> {
        for next in self.next_shells(shell) {
            // Its list of coordinates may have doubled as it grew.
            room.take(64 + 2 * size_of_val(&next.raised[..]))?;
            queue
                .try_reserve(1)
                .map_err(|_| error!(Memory, "no memory for the queue of the spectral test"))?;
            queue.push(Reverse(next));
        }
        Ok(())
    }

    fn peak(&self, shell: &Shell, meter: &Meter) -> Result<(f64, Vec<i128>)> {
        // A function's conjugate has the same weight and size, so one sign is enough for one axis.
        let signed = self.signed(&shell.raised);
        let (free, mut best) = (signed.get(1..).unwrap_or_default(), (-1.0, Vec::new()));
        for signs in 0..1u32 << free.len() {
            let negative: Vec<_> =
                (0..free.len()).filter(|i| signs >> i & 1 == 1).map(|i| free[i]).collect();
            let found = peak(&self.axes(&shell.raised, &negative), self.points.count, meter)?;
            best = if found.0 > best.0 * MARGIN { found } else { best };
        }
        let mut index = vec![0; self.points.columns.len()];
        self.levels(&shell.raised).into_iter().zip(best.1).for_each(|((j, _), k)| index[j] = k);
        Ok((best.0, index))
    }
}

impl Points {
    fn weighted_sum(&self, index: &[i128]) -> Result<f64> {
        let depths = self.columns.iter().zip(index).map(|(column, k)| {
            match (column.system.base(), k.unsigned_abs()) {
                (_, 0) => 1.0,
                (Some(base), k) => {
                    f64::from(base).powi(k.ilog(base.into()) as i32) / column.weight.sqrt()
                }
                (None, k) => k as f64 / column.weight.sqrt(),
            }
        });
        Ok(self.weyl_sum(index)?.norm().min(1.0) / depths.product::<f64>())
    }

    /// The largest weighted Weyl sum, or bounds on it if the `budget` runs out first.
    ///
    /// The budget counts steps of about a nanosecond, the same on every machine; see
    /// [`SpectralTest::DEFAULT_BUDGET`]. The search also ends at a grid of more than 2^24 cells.
    ///
    /// # Errors
    ///
    /// If there is no memory for a grid.
    pub fn spectral_test(&self, budget: u64) -> Result<SpectralTest> {
        let (mut left, meter) = (u128::from(budget), Meter::start(budget));
        // A shell lists an axis and a level for each coordinate.
        Room::default().take(128 * self.columns.len())?;
        let heavy = (0..self.columns.len()).filter(|&j| self.columns[j].weight > 1.0).collect();
        let mut search = Search { points: self, lowest: 1, heavy };
        let mut queue = BinaryHeap::from([Reverse(search.shell(Vec::new()))]);
        let mut room = Room::default();
        let has_light = self.columns.iter().any(|column| column.weight < 1.0);
        if has_light || queue.peek().is_some_and(|first| first.0.cost > left) {
            search.lowest = 0;
            queue.clear();
            search.enqueue(&search.shell(Vec::new()), &mut queue, &mut room)?;
        }
        let index = collect((0..self.columns.len()).map(|j| i128::from(j == 0)))?;
        let mut found = SpectralTest {
            value: self.weighted_sum(&index)?,
            index,
            upper_bound: 1.0,
            shells: Vec::new(),
        };
        while let Some(Reverse(shell)) = queue.pop() {
            let weight = 1.0 / f64::from_bits(shell.depth);
            found.upper_bound = if weight > found.value * MARGIN { weight } else { found.value };
            // Queueing the next shells counts against the budget too, which bounds their memory.
            let cost = shell.cost.saturating_add(4000 * self.columns.len() as u128);
            if found.is_proved() || cost > left {
                break;
            }
            let (value, index) = search.peak(&shell, &meter)?;
            found.shells.push((weight, value));
            if value > found.value * MARGIN && index.iter().any(|&k| k != 0) {
                let exact = self.weighted_sum(&index)?;
                if exact > found.value {
                    (found.value, found.index) = (exact, index);
                }
            }
            search.enqueue(&shell, &mut queue, &mut room)?;
            left -= cost;
            meter.advance(cost as u64)?;
        }
        Ok(found)
    }
}
