//! The estimates of the replicates, and the standard error that they give.

use super::jumps::Jumps;
use crate::Result;
use crate::error::reserve;
use crate::qmc::precise::Total;

/// The standard error of a mean of `n` values, given the one that the replicates show.
///
/// At a jump, a replicate's sum depends on which side a few points fall, and by chance all replicates
/// may err alike. If λ points are expected on the other side, none is there with a chance of about
/// e^−λ. So the error is at least that of 3 points, for which the 99% interval reaches to λ = 7.7 or
/// more.
///
/// The steps of a step function may also err together, as equal stairs do on a lattice. That shows as a
/// jump among the `means` of the replicates, of which 3 are allowed for likewise. If they all agree,
/// the whole range of the values counts as the jump.
///
/// `hidden` is a jump that the values do not show, but the means of this or an earlier round did.
pub(super) fn allow_for_jumps(
    shown: f64,
    [values, means]: [&Jumps; 2],
    hidden: f64,
    replicates: f64,
    n: f64,
) -> f64 {
    let one_point = values.widest().max(hidden) / n;
    let unit = match values.has_levels() {
        true if shown < one_point / 2.0 => values.range() / n,
        true => one_point.max(means.widest() / replicates),
        false => one_point,
    };
    shown.max(3.0 * unit)
}

/// The means of the replicates so far, and the root of their squared deviations, after Welford.
#[derive(Default)]
pub(super) struct Spread {
    pub(super) count: u64,
    pub(super) values: Vec<(f64, f64)>,
    /// Among the means, for each output.
    pub(super) jumps: Vec<Jumps>,
    /// The means themselves, for each output.
    pub(super) estimates: Vec<Vec<f64>>,
}

impl Spread {
    pub(super) fn push(&mut self, sums: &[Total], points: u64) -> Result<()> {
        self.count += 1;
        self.values.resize(sums.len(), (0.0, 0.0));
        let count = self.count as f64;
        self.jumps.resize(sums.len(), Jumps::default());
        self.estimates.resize(sums.len(), Vec::new());
        for ((((mean, deviation), jumps), estimates), sum) in
            self.values.iter_mut().zip(&mut self.jumps).zip(&mut self.estimates).zip(sums)
        {
            let own = (sum.0 + sum.1) / points as f64;
            reserve(estimates, 1)?;
            estimates.push(own);
            jumps.see(own, self.count);
            let step = own - *mean;
            *mean += step / count;
            *deviation = deviation.hypot(step * (1.0 - 1.0 / count).sqrt());
        }
        Ok(())
    }
}
