//! What a scan ranks laws by.

use std::str::FromStr;

use super::SBox;
use super::differences::Differences;
use super::spectrum::Spectra;
use crate::error::{named, zeros};
use crate::{Error, Law, Result};

/// Up to this many entries, a whole spectrum is the quickest way to its largest.
const SMALL_SPECTRUM: usize = 1 << 18;

/// A figure of an S-box that depends on the laws. Larger is worse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Criterion {
    /// The differential uniformity.
    #[default]
    Differential,
    /// The linearity.
    Linearity,
    /// The boomerang uniformity.
    Boomerang,
}

/// Reads `differential`, `linearity` or `boomerang`.
impl FromStr for Criterion {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names = [
            ("differential", Self::Differential),
            ("linearity", Self::Linearity),
            ("boomerang", Self::Boomerang),
        ];
        named("criterion", name, &names)
    }
}

pub(super) type Judge<'a> = Box<dyn FnMut(&SBox) -> Result<f64> + 'a>;

impl Criterion {
    /// Its time, in difference tables.
    pub(super) fn cost(self) -> u64 {
        if self == Self::Differential { 1 } else { 4 }
    }

    /// Gives the figure of any table with the shape of this one.
    pub(super) fn judge<'a>(
        self,
        sbox: &SBox,
        source: &'a Law,
        target: &'a Law,
    ) -> Result<Judge<'a>> {
        // Rounding errors must not decide a ranking.
        let rounded = |linearity: f64| (linearity * 1e8).round() / 1e8;
        let (cells, columns) =
            (sbox.values.len().saturating_mul(sbox.output_size()), sbox.output_size());
        Ok(match self {
            Self::Differential => {
                let plan = Differences::new(sbox, source, target)?;
                Box::new(move |sbox| plan.uniformity(sbox).map(f64::from))
            }
            Self::Boomerang => {
                let plan = sbox
                    .check_boomerang_size()
                    .and_then(|()| Differences::new(sbox, source, target))?;
                Box::new(move |sbox| Ok(plan.boomerang_peak(sbox, target, &plan.halves)? as f64))
            }
            Self::Linearity if cells <= SMALL_SPECTRUM => {
                let (plan, mut table) = (Spectra::new(sbox, source, target)?, zeros(cells)?);
                Box::new(move |sbox| {
                    plan.fill(sbox, &mut table)?;
                    let squares =
                        table.chunks(columns).flat_map(|row| &row[1..]).map(|sum| sum.norm_sqr());
                    Ok(rounded(
                        squares
                            .fold(0.0, |peak, square| if square > peak { square } else { peak })
                            .sqrt(),
                    ))
                })
            }
            Self::Linearity => Box::new(move |sbox| {
                Ok(rounded(sbox.best_approximation(source, target)?.magnitude))
            }),
        })
    }
}
