//! The digits of floats from elsewhere.
//!
//! No float holds 1/3, and the one below it starts 0.0222… in base 3. So a float next to a short
//! fraction is read as that fraction.

use super::System;
use super::fraction::denominator;
use super::system::for_each_coordinate;
use crate::fourier::Float;

/// ⌊`x`·`scale`⌋ for `x` in [0, 1) and `scale` < 2^96, but for bits of `x` below 2^-128.
fn floor_times(x: f64, scale: u128) -> u128 {
    let fixed = (x * 2f64.powi(128)) as u128;
    let [x_high, x_low, high, low] =
        [fixed >> 64, fixed as u64 as u128, scale >> 64, scale as u64 as u128];
    let (middle, other) = (x_high * low, x_low * high + ((x_low * low) >> 64));
    x_high * high + (middle >> 64) + ((other + middle as u64 as u128) >> 64)
}

/// Reads the floats of one coordinate in one base.
pub(super) struct Reader {
    whole: u128,
    /// The fractions that count as short are the multiples of 1/`grid`.
    grid: u128,
    /// How near is near, as a share of the value.
    tolerance: f64,
}

impl Reader {
    /// With `digits`, every value is rounded to that many.
    pub(super) fn new<T: Float>(base: u32, digits: Option<u32>) -> Self {
        // SciPy's Halton points collect a rounding for each digit. Single floats round but once.
        let (tolerance, finest) = match size_of::<T>() {
            8 => (8.0 * f64::EPSILON, 1u64 << 47),
            _ if base.is_power_of_two() => (0.0, 1),
            _ => (2.0 * f64::from(f32::EPSILON), 1 << 21),
        };
        let (whole, radix) = (denominator(base), u128::from(base));
        match digits {
            Some(digits) => Self {
                whole,
                grid: radix.saturating_pow(digits).min(whole),
                tolerance: f64::INFINITY,
            },
            None => Self { whole, grid: radix.pow(finest.ilog(base.into())), tolerance },
        }
    }

    pub(super) fn numerator(&self, x: f64) -> u128 {
        let nearest = floor_times(x, 2 * self.grid).div_ceil(2).min(self.grid - 1);
        match (x - nearest as f64 / self.grid as f64).abs() > self.tolerance * x {
            true => floor_times(x, self.whole),
            false => nearest * (self.whole / self.grid),
        }
    }
}

/// The digits of short fractions that the values seem to be, rounded to a few decimals.
fn rounded_fractions(values: impl Iterator<Item = f64> + Clone, base: u32) -> Option<u32> {
    let figures = |x: f64| {
        format!("{x:e}").split('e').next().map_or(0, |mantissa| mantissa.len().max(2) as i32 - 1)
    };
    let is_single = values.clone().all(|x| f64::from(x as f32) == x);
    let decimals = values
        .clone()
        .map(figures)
        .try_fold(1, |most, figures| (figures < 15 || is_single).then(|| figures.max(most)))?;
    // Seven to nine figures are what a single float prints, whose own error is larger.
    let own_error =
        if is_single || (7..=9).contains(&decimals) { f64::from(f32::EPSILON) / 2.0 } else { 0.0 };
    let slack = 0.5001 * 10f64.powi(-decimals) + own_error;
    // A few values fit a fine grid by chance.
    let count = values.clone().take(64).count() as i32;
    let grids = (1..).map(|digits| (digits, f64::from(base).powi(digits)));
    // On a grid that is too fine, anything would seem to fit.
    grids
        .take_while(|(_, grid)| grid * slack < 0.25 && (2.0 * grid * slack).powi(count) < 1e-4)
        .find_map(|(digits, grid)| {
            let mut distances = values.clone().map(|x| (x - (x * grid).round() / grid).abs());
            let largest = distances.try_fold(0.0, |largest, distance| {
                (distance <= slack).then(|| distance.max(largest))
            })?;
            Some((largest > 8.0 * f64::EPSILON).then_some(digits as u32))
        })?
}

/// The `digits` to give [`Points::from_floats`](super::Points::from_floats), if the values look like
/// short fractions that were saved with too few decimals to show it.
///
/// ```
/// let thirds = [0.0, 0.333, 0.667, 0.111];
/// assert_eq!(carrywise::qmc::digits_hint(&thirds, 1, &["adic:3".parse()?]), Some(vec![2]));
/// # Ok::<(), carrywise::Error>(())
/// ```
pub fn digits_hint(values: &[f64], dimension: usize, systems: &[System]) -> Option<Vec<u32>> {
    let systems = for_each_coordinate(systems, dimension, "systems").ok()?;
    let column = |j: usize| values.iter().copied().skip(j).step_by(dimension);
    let hint = |(j, system): (usize, &System)| rounded_fractions(column(j), system.base()?);
    let digits: Vec<_> = systems.iter().enumerate().map(|entry| hint(entry).unwrap_or(0)).collect();
    digits.iter().any(|&digits| digits > 0).then_some(digits)
}
