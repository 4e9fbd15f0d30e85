//! All the standard figures of an S-box.

use super::SBox;
use super::differences::{Differences, tally};
use super::sbox::negatives;
use crate::fourier::{Complex, Norm, Transform};
use crate::{Law, Result};

/// One entry of [`SBox::report`].
#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    /// A whole number.
    Count(u64),
    /// Any other.
    Real(f64),
    /// The values that occur in a table, ascending, each with how often it does.
    Spectrum(Vec<(i64, u64)>),
    /// The table does not have it, for this reason.
    LeftOut(&'static str),
}

fn spectrum(counts: &[u64], value: impl Fn(i64) -> i64) -> Figure {
    let occurring = (0..).zip(counts).filter(|entry| *entry.1 > 0);
    Figure::Spectrum(occurring.map(|(place, &count)| (value(place), count)).collect())
}

const BINARY: [&str; 9] = [
    "nonlinearity",
    "degree",
    "min_degree",
    "differential_branch_number",
    "linear_branch_number",
    "sac",
    "bic_nonlinearity",
    "bic_sac",
    "walsh_spectrum",
];

impl SBox {
    /// How often each count occurs in the difference table with a ≠ 0, and the absolute indicator.
    fn difference_figures(&self, source: &Law, target: &Law) -> Result<(Vec<u64>, f64)> {
        let (plan, transform) =
            (Differences::new(self, source, target)?, Transform::<f64>::new(target)?);
        let (negatives, columns) = (negatives(source, self.values.len())?, self.output_size());
        let turns = plan.in_turns(self, |rows| {
            let (mut occurrences, mut counts, mut peak) =
                (Vec::<u64>::new(), vec![0u32; columns], 0.0);
            let mut batch = Vec::<Complex<f64>>::new();
            plan.each_row(&self.values, rows, |a, differences| {
                counts.fill(0);
                tally(differences, &mut counts);
                let largest = counts.iter().fold(0, |largest, &count| count.max(largest));
                occurrences.resize(occurrences.len().max(largest as usize + 1), 0);
                let copies = if negatives[usize::from(a)] == a { 1 } else { 2 };
                counts.iter().for_each(|&count| occurrences[count as usize] += copies);
                batch.extend(counts.iter().map(|&count| Complex::from(f64::from(count as i32))));
                if batch.len() >= 4096 || rows.last() == Some(&a) {
                    transform.inverse(&mut batch, Norm::Forward)?;
                    for square in
                        batch.chunks(columns).flat_map(|row| &row[1..]).map(Complex::norm_sqr)
                    {
                        peak = if square > peak { square } else { peak };
                    }
                    batch.clear();
                }
                Ok(())
            })?;
            Ok((occurrences, peak))
        })?;
        let (mut all, mut peak) = (vec![0; self.values.len() + 1], 0.0f64);
        for (occurrences, square) in turns {
            all.iter_mut().zip(occurrences).for_each(|(all, count)| *all += count);
            peak = peak.max(square.sqrt());
        }
        Ok((all, peak))
    }

    /// The figures that [`BINARY`] names, and the linearity.
    fn binary_figures(&self) -> Result<([Figure; 9], u64)> {
        let (components, size) = (self.components()?, self.values.len() as i64);
        let sizes = (0..)
            .zip(&components.counts)
            .filter(|entry| *entry.1 > 0)
            .map(|(place, _)| (2 * place - size).unsigned_abs());
        let linearity = sizes.max().unwrap_or(0);
        let nonlinearity = |linearity: u64| Figure::Count((size as u64 - linearity) / 2);
        let ([degree, min_degree], (sac, pair_sac)) = (self.degrees(), self.avalanche_means());
        let alone = || Figure::LeftOut("it needs two output bits");
        let figures = [
            nonlinearity(linearity),
            Figure::Count(degree.into()),
            Figure::Count(min_degree.into()),
            Figure::Count(self.differential_branch_number().into()),
            Figure::Count(components.branch_number.into()),
            Figure::Real(sac),
            components
                .pair_linearity
                .map_or_else(alone, |linearity| nonlinearity(linearity.into())),
            pair_sac.map_or_else(alone, Figure::Real),
            spectrum(&components.counts, |place| 2 * place - size),
        ];
        Ok((figures, linearity))
    }

    /// Every figure, under its key. These follow the laws:
    ///
    /// | key | is |
    /// |---|---|
    /// | `differential_uniformity`, `linearity`, `boomerang_uniformity` | as their methods give them |
    /// | `absolute_indicator` | the largest size in the [autocorrelation](Self::autocorrelation) with a ≠ 0 and c ≠ 0 |
    /// | `fixed_points` | how many x have S(x) = x |
    /// | `difference_spectrum` | the entries of the difference table with a ≠ 0 |
    ///
    /// These are always under XOR, and left out unless the base is 2. A component is the parity of
    /// S(x) & c, for c ≠ 0.
    ///
    /// | key | is |
    /// |---|---|
    /// | `nonlinearity` | as [its method](Self::nonlinearity) gives it |
    /// | `degree`, `min_degree` | the highest and lowest algebraic degree of a component |
    /// | `differential_branch_number` | the least weight of a and c together, where the DDT is not 0 and a ≠ 0 |
    /// | `linear_branch_number` | the same where W is not 0 and c ≠ 0 |
    /// | `sac` | the mean chance that flipping one input bit flips one output bit |
    /// | `bic_nonlinearity`, `bic_sac` | the least nonlinearity and the mean `sac` of the XORs of two output bits |
    /// | `walsh_spectrum` | the entries W of the spectrum with c ≠ 0, with their signs |
    ///
    /// ```
    /// use carrywise::cipher::{Figure, SBox};
    ///
    /// let xor = "1x8".parse()?;
    /// assert!(SBox::named("aes")?.report(&xor, &xor)?.contains(&("nonlinearity", Figure::Count(112))));
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For a law of the wrong size.
    pub fn report(&self, source: &Law, target: &Law) -> Result<Vec<(&'static str, Figure)>> {
        let (differences, indicator) = self.difference_figures(source, target)?;
        let binary = (self.base == 2).then(|| self.binary_figures()).transpose()?;
        let linearity = match &binary {
            Some((_, linearity)) if source.is_xor() && target.is_xor() => *linearity as f64,
            _ => self.best_approximation(source, target)?.magnitude,
        };
        let boomerang = match self.check_boomerang_size() {
            Ok(()) => Figure::Count(self.boomerang_uniformity(source, target)?),
            Err(_) => Figure::LeftOut("it is past the limit of 2^14 inputs and outputs"),
        };
        let uniformity = differences.iter().rposition(|&count| count > 0).unwrap_or(0);
        let fixed = self.values.iter().enumerate().filter(|&(x, &y)| x == usize::from(y)).count();
        let mut figures = vec![
            ("differential_uniformity", Figure::Count(uniformity as u64)),
            ("linearity", Figure::Real(linearity)),
            ("boomerang_uniformity", boomerang),
            (
                "absolute_indicator",
                if target.is_xor() {
                    Figure::Count(indicator as u64)
                } else {
                    Figure::Real(indicator)
                },
            ),
            ("fixed_points", Figure::Count(fixed as u64)),
            ("difference_spectrum", spectrum(&differences, |count| count)),
        ];
        let binary = binary
            .map_or([const { Figure::LeftOut("it is defined in base 2 only") }; _], |found| {
                found.0
            });
        figures.extend(BINARY.into_iter().zip(binary));
        Ok(figures)
    }
}
