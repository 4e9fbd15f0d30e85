//! Quantiles of Student's t distribution.

use std::f64::consts::FRAC_PI_2;

use crate::Result;
use crate::qmc::normal;

/// From here on Fisher's expansion is within 1e-9, even at a level of 1 − 1e-9.
const EXPANDED_FROM: u64 = 2000;

/// Fisher's expansion around the normal quantile.
fn expansion(normal: f64, freedom: f64) -> f64 {
    let terms: [(&[f64], f64); 4] = [
        (&[1.0, 1.0], 4.0),
        (&[5.0, 16.0, 3.0], 96.0),
        (&[3.0, 19.0, 17.0, -15.0], 384.0),
        (&[79.0, 776.0, 1482.0, -1920.0, -945.0], 92160.0),
    ];
    let polynomial =
        |factors: &[f64]| factors.iter().fold(0.0, |sum, factor| sum * normal * normal + factor);
    normal
        * (1.0
            + terms
                .iter()
                .rfold(0.0, |sum, (factors, scale)| (sum + polynomial(factors) / scale) / freedom))
}

/// The chance that |t| is below √`freedom`·tan(`angle`), which is a finite sum of powers of the cosine.
fn central_mass(angle: f64, freedom: u64) -> f64 {
    let ((sine, cosine), is_odd) = (angle.sin_cos(), freedom % 2 == 1);
    let (mut sum, mut term) = (0.0, if is_odd { cosine } else { 1.0 });
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}

/// Half the width of the interval at this level, in standard errors.
pub(super) fn half_width(level: f64, freedom: u64) -> Result<f64> {
    if freedom >= EXPANDED_FROM {
        let mut lower = [0.0];
        normal(&[(1.0 - level) / 2.0], &mut lower)?;
        return Ok(expansion(-lower[0], freedom as f64));
    }
    let (_, angle) = (0..60).fold((0.0, FRAC_PI_2), |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if central_mass(middle, freedom) < level { (middle, high) } else { (low, middle) }
    });
    Ok((freedom as f64).sqrt() * angle.tan())
}

/// [`half_width`] at 99%, within 1e-4 from 15 degrees of freedom. Seeded results of the default settings
/// depend on these very digits.
pub(super) fn default_half_width(freedom: u64) -> f64 {
    expansion(2.575_829_303_548_900_4, freedom as f64)
}
