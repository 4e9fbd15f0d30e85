//! Weyl sums: the mean of one function over the points, taken a piece at a time.

use super::points::{check_count, phase, rescale};
use super::{Points, System};
use crate::Result;
use crate::error::ensure;
use crate::fourier::Complex;
use crate::progress::Meter;
use crate::qmc::Engine;
use crate::qmc::each::for_each_coordinate;
use crate::qmc::fraction::{MAX_DIGITS, precision, split};
use crate::qmc::generators::Exact;
use crate::qmc::precise::Total;

/// The points that are held at once.
const PIECE: usize = 1 << 14;

/// The mean of function `k` over `count` points. `add_turns(j, first, turns)` adds the angles of
/// coordinate j at the points from `first` on.
fn mean<'a>(
    systems: impl ExactSizeIterator<Item = &'a System>,
    k: &[i128],
    count: usize,
    mut add_turns: impl FnMut(usize, usize, &mut [u128]),
) -> Result<Complex<f64>> {
    let dimension = systems.len();
    ensure!(
        k.len() == dimension,
        Mismatch,
        "k has {} entries, but the points have dimension {dimension}",
        k.len()
    );
    for (i, (system, &k)) in systems.zip(k).enumerate() {
        ensure!(k.unsigned_abs() < 1 << 64, Limit, "k[{i}] = {k} is past the limit of 2^64");
        ensure!(
            k >= 0 || system.digits.is_none(),
            OutOfRange,
            "k[{i}] = {k} is negative, which only trig allows"
        );
    }
    let meter = Meter::start(count as u64 * dimension as u64);
    let (mut turns, mut re, mut im) = (Vec::new(), Total::default(), Total::default());
    for first in (0..count).step_by(PIECE) {
        turns.clear();
        turns.resize(PIECE.min(count - first), 0);
        for (j, &k) in k.iter().enumerate() {
            meter.advance(turns.len() as u64)?;
            if k != 0 {
                add_turns(j, first, &mut turns);
            }
        }
        for term in turns.iter().copied().map(phase) {
            (re, im) = (re.add(term.re), im.add(term.im));
        }
    }
    Ok(Complex::new(re.0 + re.1, im.0 + im.1) / count as f64)
}

impl Points {
    /// The Weyl sum S(k): the mean of function k over the points.
    ///
    /// # Errors
    ///
    /// Unless `k` has an entry below 2^64 in size for each coordinate, negative only for `trig`.
    pub fn weyl_sum(&self, k: &[i128]) -> Result<Complex<f64>> {
        let systems = self.columns.iter().map(|column| &column.system);
        mean(systems, k, self.count, |j, first, turns| {
            let column = &self.columns[j];
            column.system.add_turns(k[j], &column.values[first..], turns);
        })
    }
}

impl Engine {
    /// What [`Points::weyl_sum`] gives for [`Points::from_engine`], without holding the points.
    ///
    /// # Errors
    ///
    /// As those two.
    pub fn weyl_sum(
        &self,
        start: u64,
        count: u64,
        systems: &[System],
        k: &[i128],
    ) -> Result<Complex<f64>> {
        let systems = for_each_coordinate(systems, self.dimension(), "systems")?;
        self.check_range(start.into(), count.into())?;
        let mut values = Vec::new();
        mean(systems.iter(), k, check_count(count)?, |j, first, turns| {
            let (coordinate, start) = (&self.coordinates[j], start + first as u64);
            values.resize(turns.len(), 0);
            Exact::new(coordinate, start, values.len()).numerators(start, &mut values);
            rescale(&mut values, coordinate.denominator(), systems[j].base());
            systems[j].add_turns(k[j], &values, turns);
        })
    }
}

impl System {
    /// Adds the angle of function `k` at each of the `values`, in units of 2^-128 turns.
    fn add_turns(&self, k: i128, values: &[u128], turns: &mut [u128]) {
        let pairs = turns.iter_mut().zip(values);
        let Some((base, ends)) = self.digits else {
            return pairs
                .for_each(|(turns, x)| *turns = turns.wrapping_add(x.wrapping_mul(k as u128)));
        };
        // Digit j of x turns by the digits of k from j to the end of the block, read as a fraction.
        let (radix, len) = (u128::from(base), precision(base));
        let (mut weights, mut fraction) = ([0; MAX_DIGITS], 0);
        for j in (0..len).rev() {
            let finer = if ends >> j & 1 == 0 { fraction } else { 0 };
            fraction = (((k as u128 / radix.pow(j as u32) % radix) << 96) + finer) / radix;
            weights[j] = fraction << 32;
        }
        let digits = &mut [0; MAX_DIGITS][..len];
        for (turns, &x) in pairs {
            split(x, base, digits);
            *turns = digits.iter().zip(weights).fold(*turns, |turns, (&digit, weight)| {
                turns.wrapping_add(weight.wrapping_mul(digit.into()))
            });
        }
    }
}
