//! The inverse of the normal distribution function.
//!
//! In the middle it is (u − 1/2) times a ratio of polynomials in √(u·(1 − u)), which needs no logarithm
//! and no branch. All values of a chunk go that way in SIMD. The one in 500 that lies in a tail is then
//! made again, by a ratio of polynomials in √(−ln u).
//!
//! The middle's coefficients are positive, so its sums do not cancel. No product is fused with a sum,
//! so every instruction set gives the same bits.

use super::coefficients::{EDGE, MIDDLE, TAIL};
use super::in_pieces;
use crate::error::ensure;
use crate::simd::level::dispatch;
use crate::{Error, Result};

/// The values that are searched again if one of them lies in a tail.
const CHUNK: usize = 64;

/// The even and the odd terms are polynomials in r², which need not wait for the root or each other.
#[inline(always)]
fn ratio<const N: usize>([above, below]: &[[f64; N]; 2], square: f64) -> f64 {
    #[inline(always)]
    fn every_other(factors: &[f64], square: f64) -> f64 {
        let last = (factors.len() - 1) / 2;
        let mut sum = factors[2 * last];
        for k in (0..last).rev() {
            sum = sum * square + factors[2 * k];
        }
        sum
    }
    let r = square.sqrt();
    (every_other(above, square) + r * every_other(&above[1..], square))
        / (every_other(below, square) + r * every_other(&below[1..], square))
}

/// False also for what is no probability.
#[inline(always)]
fn is_in_the_middle(u: f64) -> bool {
    u * (1.0 - u) >= EDGE * (1.0 - EDGE)
}

fn tail(u: f64) -> f64 {
    let nearer = u.min(1.0 - u);
    let size = if nearer == 0.0 { f64::INFINITY } else { ratio(&TAIL, -nearer.ln()) };
    size.copysign(u - 0.5)
}

#[inline(always)]
fn sweep(points: &[f64], out: &mut [f64], has_ends: bool) -> Result<(), usize> {
    for (chunk, (points, out)) in points.chunks(CHUNK).zip(out.chunks_mut(CHUNK)).enumerate() {
        let mut has_tail = false;
        for (out, &u) in out.iter_mut().zip(points) {
            *out = (u - 0.5) * ratio(&MIDDLE, u * (1.0 - u));
            has_tail |= !is_in_the_middle(u);
        }
        if has_tail {
            mend_tails(points, out, has_ends).map_err(|i| chunk * CHUNK + i)?;
        }
    }
    Ok(())
}

#[inline(never)]
fn mend_tails(points: &[f64], out: &mut [f64], has_ends: bool) -> Result<(), usize> {
    for (i, (out, &u)) in out.iter_mut().zip(points).enumerate() {
        if !is_in_the_middle(u) {
            let is_allowed = u > 0.0 && u < 1.0 || has_ends && (u == 0.0 || u == 1.0);
            *out = is_allowed.then(|| tail(u)).ok_or(i)?;
        }
    }
    Ok(())
}

/// Fails with the index of the first value outside (0, 1), or outside [0, 1] if it `has_ends`.
pub(super) fn quantiles(points: &[f64], out: &mut [f64], has_ends: bool) -> Result<(), usize> {
    dispatch!(_simd => sweep(points, out, has_ends))
}

/// The inverse of the standard normal distribution function, at each of the `points`.
///
/// The relative error is below 1e-14 for every value in (0, 1). 0 and 1 give −∞ and ∞.
///
/// ```
/// let mut z = [0.0; 2];
/// carrywise::qmc::normal(&[0.5, 0.975], &mut z)?;
/// assert!(z[0] == 0.0 && (z[1] - 1.959_963_984_540_054).abs() < 1e-14);
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// If the lengths differ, and for a value outside [0, 1]. `out` then holds nothing of use.
pub fn normal(points: &[f64], out: &mut [f64]) -> Result<()> {
    ensure!(
        points.len() == out.len(),
        Mismatch,
        "there are {} values, but the output has {}",
        points.len(),
        out.len()
    );
    in_pieces(points, out, 1 << 17, &|first, points, out| {
        quantiles(points, out, true).map_err(|i| {
            Error::out_of_range(format!("value {:?}", points[i]), "is not in [0, 1]".into())
                .with_index(first + i)
                .at(format_args!("index {}", first + i))
        })
    })
}
