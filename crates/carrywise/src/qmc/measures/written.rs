//! What writing in decimal did to a coordinate, judged by the figures that its values show.
//!
//! The fewer the figures, the more evidence it takes to read a value as a short fraction:
//!
//! | figures | a value is read as the fraction that rounds to it |
//! |---|---|
//! | 10 to 16 | always: any other value moves too little for a measure to show it |
//! | 6 to 9 | if all values of the coordinate fit one grid, which chance does not explain |
//! | fewer | only on request, since they may be meant as they stand; [`digits_hint`] suggests it |

use std::collections::HashSet;
use std::fmt::Write;

use super::System;
use crate::qmc::each::for_each_coordinate;

/// How to read the values of one coordinate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Written {
    AsTheyStand,
    /// Each may be off by so much.
    Within(f64),
    /// All are fractions of so many digits.
    Rounded(u32),
}

/// The most significant figures that a value needs, unless that is more than `limit`.
fn figures(mut values: impl Iterator<Item = f64>, limit: i32) -> Option<i32> {
    let mut text = String::new();
    values.try_fold(1, |most, x| {
        text.clear();
        write!(text, "{x:e}").ok()?;
        let figures = text.bytes().take_while(|&c| c != b'e').filter(u8::is_ascii_digit).count();
        Some(most.max(figures as i32)).filter(|&most| most <= limit)
    })
}

/// Half a unit in the last of so many decimals, and a little more, so that a tie still fits.
fn half_unit(decimals: i32) -> f64 {
    0.5001 * 10f64.powi(-decimals)
}

/// The digits of the coarsest grid that all values miss by at most `slack`, unless they are on it.
/// `by_chance` is given the chance that any one value would fit.
fn fitting_digits(
    values: impl Iterator<Item = f64> + Clone,
    base: u32,
    slack: f64,
    by_chance: impl Fn(f64) -> bool,
) -> Option<u32> {
    let grids = (1..).map(|digits| (digits, f64::from(base).powi(digits)));
    // On a grid that is too fine, anything would seem to fit.
    grids.take_while(|(_, grid)| grid * slack < 0.25 && !by_chance(2.0 * grid * slack)).find_map(
        |(digits, grid)| {
            let mut distances = values.clone().map(|x| (x - (x * grid).round() / grid).abs());
            let largest = distances.try_fold(0.0, |largest, distance| {
                (distance <= slack).then(|| distance.max(largest))
            })?;
            Some((largest > 8.0 * f64::EPSILON).then_some(digits as u32))
        },
    )?
}

impl Written {
    pub(super) fn of(values: impl Iterator<Item = f64> + Clone, base: u32) -> Self {
        // Widened single floats, and short binary fractions, show figures that nobody wrote.
        let is_single = values.clone().all(|x| f64::from(x as f32) == x);
        let Some(figures @ 6..) = figures(values.clone(), if is_single { 0 } else { 16 }) else {
            return Self::AsTheyStand;
        };
        // The largest value has the coarsest last figure, be the figures or the decimals fixed.
        let zeros = -(values.clone().fold(0.0, f64::max).log10().floor() as i32) - 1;
        let slack = half_unit(figures + zeros.max(0));
        if figures >= 10 {
            return Self::Within(slack);
        }
        // Zeros and repeats are no evidence.
        let witnesses = values.clone().filter(|&x| x > 0.0).take(4096).map(f64::to_bits);
        let count = witnesses.collect::<HashSet<_>>().len() as i32;
        fitting_digits(values, base, slack, |chance| chance.powi(count) >= 1e-8)
            .map_or(Self::AsTheyStand, Self::Rounded)
    }
}

/// The digits of short fractions that the values seem to be, rounded to a few decimals.
fn rounded_fractions(values: impl Iterator<Item = f64> + Clone, base: u32) -> Option<u32> {
    let is_single = values.clone().all(|x| f64::from(x as f32) == x);
    let decimals = figures(values.clone(), if is_single { i32::MAX } else { 14 })?;
    // Seven to nine figures are what a single float prints, whose own error is larger.
    let own_error =
        if is_single || (7..=9).contains(&decimals) { f64::from(f32::EPSILON) / 2.0 } else { 0.0 };
    // A few values fit a fine grid by chance.
    let count = values.clone().take(64).count() as i32;
    fitting_digits(values, base, half_unit(decimals) + own_error, |chance| {
        chance.powi(count) >= 1e-4
    })
}

/// The `digits` to give [`Points::from_floats`](super::Points::from_floats), if the values look like
/// short fractions that were saved with too few decimals for it to see that unaided.
///
/// ```
/// let thirds = [0.0, 0.333, 0.667, 0.111];
/// assert_eq!(carrywise::qmc::digits_hint(&thirds, 1, &["adic:3".parse()?]), Some(vec![2]));
/// # Ok::<(), carrywise::Error>(())
/// ```
pub fn digits_hint(values: &[f64], dimension: usize, systems: &[System]) -> Option<Vec<u32>> {
    let systems = for_each_coordinate(systems, dimension, "systems").ok()?;
    let (mut digits, mut is_needed) = (vec![0; dimension], false);
    for (j, system) in systems.iter().enumerate() {
        let column = values.iter().copied().skip(j).step_by(dimension);
        if let Some(base) = system.base()
            && let Some(hint) = rounded_fractions(column.clone(), base)
        {
            digits[j] = hint;
            is_needed = is_needed || Written::of(column, base) == Written::AsTheyStand;
        }
    }
    is_needed.then_some(digits)
}
