//! The digits of floats from elsewhere.
//!
//! No float holds 1/3, and the one below it starts 0.0222… in base 3. So a float next to a short
//! fraction is read as that fraction.

use crate::fourier::Float;
use crate::qmc::fraction::denominator;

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
    /// For values that were written in decimal: a coarser grid, and how far writing moved them.
    written: Option<(u128, f64)>,
}

impl Reader {
    /// With `digits`, every value is rounded to that many.
    pub(super) fn new<T: Float>(base: u32, digits: Option<u32>) -> Self {
        // SciPy's Halton points collect a rounding for each digit. Single floats are rounded only once.
        // The finest grid's spacing is at least twice the tolerance, so a value is near one fraction.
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
                written: None,
            },
            None => {
                Self { whole, grid: radix.pow(finest.ilog(base.into())), tolerance, written: None }
            }
        }
    }

    /// Allows for values that are off by up to `slack`, on the finest grid where that leaves no
    /// doubt about the fraction.
    pub(super) fn allowing(self, slack: f64, base: u32) -> Self {
        let finest = ((0.25 / (slack + self.tolerance)) as u128).clamp(1, self.grid);
        Self { written: Some((u128::from(base).pow(finest.ilog(base.into())), slack)), ..self }
    }

    pub(super) fn numerator(&self, x: f64) -> u128 {
        let on_grid = |(grid, slack): (u128, f64)| {
            let nearest = floor_times(x, 2 * grid).div_ceil(2).min(grid - 1);
            let is_far = (x - nearest as f64 / grid as f64).abs() > slack + self.tolerance * x;
            (!is_far).then(|| nearest * (self.whole / grid))
        };
        let short = self.written.and_then(on_grid).or_else(|| on_grid((self.grid, 0.0)));
        short.unwrap_or_else(|| floor_times(x, self.whole))
    }
}
