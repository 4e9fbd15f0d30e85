//! Runs the integrand on batches of points, and sums its values.
//!
//! Threads may each evaluate a batch. But where batches are cut, and the order in which their values
//! are taken in, do not depend on the threads, so neither does the result.

use std::ops::Range;

use super::jumps::Jumps;
use crate::error::{brief, ensure, error, reserve, zeros};
use crate::progress::Meter;
use crate::qmc::Engine;
use crate::qmc::precise::Total;
use crate::qmc::room::Room;
use crate::{Error, Result};

/// The most numbers in a batch of points, or of values.
const BATCH: usize = 1 << 18;
/// The values for each point that the first batch allows for.
const ASSUMED_WIDTH: usize = 1 << 10;
/// A bound on all that is kept for one output of the integrand, with the default replicates.
const BYTES_OF_AN_OUTPUT: usize = 2 << 10;

/// Some points of one replicate, and the integrand's values there.
#[derive(Default)]
pub(super) struct Batch {
    replicate: usize,
    start: u64,
    points: Vec<f64>,
    values: Vec<f64>,
}

impl Batch {
    pub(super) fn evaluate<E: From<Error>>(
        &mut self,
        replicates: &[Engine],
        integrand: impl FnOnce(&[f64], &mut Vec<f64>) -> Result<(), E>,
    ) -> Result<(), E> {
        replicates[self.replicate].points(self.start, &mut self.points)?;
        self.values.clear();
        integrand(&self.points, &mut self.values)
    }
}

/// Evaluates some batches of these replicates, and gives how each one went.
pub(super) type Evaluate<'a, E> = dyn FnMut(&[Engine], &mut [Batch]) -> Vec<Result<(), E>> + 'a;

pub(super) struct Batches<'a, E> {
    evaluate: &'a mut Evaluate<'a, E>,
    /// As many as are evaluated at once.
    batches: Vec<Batch>,
    tally: Tally,
    meter: Meter,
}

/// What is known of the values of all replicates.
#[derive(Default)]
struct Tally {
    /// For each value of a point. It is empty until the first batch has shown how many there are.
    jumps: Vec<Jumps>,
    /// The batches so far.
    count: u64,
}

impl<'a, E: From<Error>> Batches<'a, E> {
    pub(super) fn new(evaluate: &'a mut Evaluate<'a, E>, at_once: usize, meter: Meter) -> Self {
        let batches = (0..at_once).map(|_| Batch::default()).collect();
        Self { evaluate, batches, tally: Tally::default(), meter }
    }

    pub(super) fn jumps(&self) -> &[Jumps] {
        &self.tally.jumps
    }

    /// Adds the values at the points of this range to the sums of each replicate. `check_width` may
    /// refuse the number of values for each point, as soon as that is known.
    pub(super) fn add(
        &mut self,
        replicates: &[Engine],
        range: Range<u64>,
        sums: &mut [Vec<Total>],
        check_width: &dyn Fn(usize) -> Result<()>,
    ) -> Result<(), E> {
        let dimension = replicates[0].dimension();
        let (mut replicate, mut start) = (0, range.start);
        while replicate < replicates.len() {
            let (width, at_once) = match self.tally.jumps.len() {
                0 => (ASSUMED_WIDTH, 1),
                width => (width, self.batches.len()),
            };
            let (most, mut used) = (1 << (BATCH / dimension.max(width)).max(1).ilog2(), 0);
            while used < at_once && replicate < replicates.len() {
                let (batch, rows) = (&mut self.batches[used], (range.end - start).min(most));
                if batch.points.len() != rows as usize * dimension {
                    batch.points = zeros(rows as usize * dimension)?;
                }
                self.meter.advance(rows)?;
                (batch.replicate, batch.start) = (replicate, start);
                (used, start) = (used + 1, start + rows);
                if start == range.end {
                    (replicate, start) = (replicate + 1, range.start);
                }
            }
            let outcomes = (self.evaluate)(replicates, &mut self.batches[..used]);
            for (outcome, batch) in outcomes.into_iter().zip(&self.batches) {
                outcome?;
                self.tally.take(batch, dimension, &mut sums[batch.replicate])?;
            }
            check_width(self.tally.jumps.len())?;
        }
        Ok(())
    }
}

impl Tally {
    fn take(&mut self, batch: &Batch, dimension: usize, sums: &mut Vec<Total>) -> Result<()> {
        let (len, rows) = (batch.values.len(), batch.points.len() / dimension);
        if self.jumps.is_empty() {
            Room::default().take(len / rows * BYTES_OF_AN_OUTPUT)?;
            self.jumps.resize((len / rows).max(1), Jumps::default());
        }
        let width = self.jumps.len();
        ensure!(
            len == rows * width,
            Mismatch,
            "the integrand gave {len} values for {rows} points, and not {width} for each"
        );
        if let Some(i) = batch.values.iter().position(|value| !value.is_finite()) {
            let point = format!("{:?}", &batch.points[i / width * dimension..][..dimension]);
            let point = if dimension > 64 { brief(point) } else { point };
            let value = batch.values[i].to_string().to_lowercase();
            return Err(error!(Invalid, "the integrand is {value} at the point {point}"));
        }
        reserve(sums, width - sums.len())?;
        sums.resize(width, Total::default());
        for values in batch.values.chunks(width) {
            for ((sum, jumps), &value) in sums.iter_mut().zip(&mut self.jumps).zip(values) {
                *sum = sum.add(value);
                jumps.see(value, self.count);
            }
        }
        self.count += 1;
        Ok(())
    }
}
