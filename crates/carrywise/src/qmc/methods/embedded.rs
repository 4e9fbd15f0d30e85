//! The choice of a component for a lattice that is to be good at several sizes.
//!
//! The first 2^k points are the orbits with denominators up to 2^k. So the sums of all candidates at
//! one size are those at the size before, repeated, plus the scores of one more orbit.
//!
//! Size times merit is the origin's term plus a sum over the other points. The origin's term may pass
//! the range of floats, but all lattices share it. So candidates are compared by their *loss*: the ratio
//! of the merits less 1, times that term, in the scale of the orbits.

use super::orbits::{Orbit, Products};
use crate::Result;
use crate::error::zeros;
use crate::fourier::Complex;
use crate::qmc::precise::Total;

/// The sum of the entries over the orbit's points.
fn total(orbit: &Orbit) -> f64 {
    let mut lanes = [Total::default(); 4];
    for values in orbit.excess.chunks(lanes.len()) {
        lanes.iter_mut().zip(values).for_each(|(lane, &value)| *lane = lane.add(value));
    }
    orbit.copies * Total::of(lanes.into_iter().flat_map(|Total(sum, lost)| [sum, lost]))
}

/// The lattices that are searched for each size alone, in step with the embedded one.
pub(super) struct Rivals {
    /// The smallest first.
    lattices: Vec<Products>,
    /// For each exponent, over the sizes so far: its score, its worst loss, and the sum of its losses.
    standings: Vec<[f64; 3]>,
    /// The exponents that were chosen.
    taken: Vec<usize>,
    /// The worst ratio of merits, with the last component that was chosen.
    pub(super) ratio: f64,
}

impl Rivals {
    pub(super) fn new(smallest: u64, size: u64) -> Result<Self> {
        let sizes = smallest.ilog2()..=size.ilog2();
        let lattices = sizes.map(|bits| Products::new(1 << bits)).collect::<Result<_>>()?;
        Ok(Self { lattices, standings: zeros(size as usize / 4)?, taken: Vec::new(), ratio: 1.0 })
    }

    /// Those of `count` exponents that are open to the next component.
    ///
    /// Under falling weights, the best candidate soon repeats a component of little weight, and so makes
    /// two coordinates equal. A candidate must therefore be new modulo the smallest size that leaves at
    /// least half of them open, or else modulo the full size while any is.
    fn unused(&self, count: usize) -> Vec<u32> {
        let wanted = (2 * self.taken.len()).next_power_of_two();
        let period = wanted.clamp(self.lattices[0].candidates(), count);
        let mut is_taken = vec![false; period];
        for exponent in self.taken.iter().filter(|_| self.taken.len() < period) {
            is_taken[exponent % period] = true;
        }
        (0..count as u32).filter(|&exponent| !is_taken[exponent as usize & (period - 1)]).collect()
    }

    /// Gives each rival its next component, and returns the exponent that makes the worst ratio least.
    pub(super) fn best(
        &mut self,
        own: &Products,
        weight: f64,
        scratch: &mut [Complex<f64>],
    ) -> Result<usize> {
        if weight == 0.0 {
            return Ok(0);
        }
        for rival in &mut self.lattices {
            rival.include(rival.best(weight, scratch)?, weight);
        }
        let (origin, log_kept) = (self.lattices[0].origin, own.log_kept(weight));
        let (kept, unranked) = (log_kept.exp2(), own.orbits.len() - self.lattices.len());
        let (mut shared, mut known, mut rounding) = (0.0, 1, 0.0f64);
        self.standings[0] = [0.0, f64::NEG_INFINITY, 0.0];
        for (level, orbit) in own.orbits.iter().rev().enumerate() {
            // What the orbit adds whichever candidate is taken. Its kernel sums to −1/2^(level + 1).
            shared +=
                kept * total(orbit) - kept * weight * own.offset * (-1.0 - level as f64).exp2();
            let scores = orbit.scores(scratch)?;
            if scores.len() > known {
                self.standings.copy_within(..known, known);
                known *= 2;
            }
            for ([score, ..], added) in self.standings.iter_mut().zip(scores) {
                *score += kept * weight * orbit.copies * added.re;
            }
            let Some(rival) = level.checked_sub(unranked).map(|i| &self.lattices[i]) else {
                continue;
            };
            let theirs = Total::of(rival.orbits.iter().map(total));
            let share = Some(theirs / rival.offset / origin).filter(|share| share.is_finite());
            let scale = 1.0 / (1.0 + share.unwrap_or(0.0)).max(f64::EPSILON);
            let gap = shared - theirs * (own.log_offset + log_kept - rival.log_offset).exp2();
            for [score, worst_loss, all_losses] in &mut self.standings[..known] {
                let loss = (gap + *score) * scale;
                *worst_loss = if loss > *worst_loss { loss } else { *worst_loss };
                *all_losses += loss;
            }
            rounding = rounding
                .max((kept * weight * own.rounding(0.0) + 4.0 * f64::EPSILON * gap.abs()) * scale);
        }
        // Candidates that agree modulo the size of the worst ratio tie. The other sizes then decide.
        let mut tied = self.unused(known);
        for (field, rounding) in [(1, rounding), (2, rounding * self.lattices.len() as f64)] {
            let loss = |&exponent: &u32| self.standings[exponent as usize][field];
            let least = tied.iter().map(loss).fold(f64::INFINITY, f64::min);
            tied.retain(|exponent| loss(exponent) <= least + rounding);
        }
        let exponent =
            tied.into_iter().map(|i| i as usize).min_by_key(|&i| own.component(i)).unwrap_or(0);
        let excess = self.standings[exponent][1] / (own.offset * kept) / origin;
        self.ratio = if excess.is_finite() { 1.0 + excess } else { 1.0 };
        self.taken.push(exponent);
        Ok(exponent)
    }
}
