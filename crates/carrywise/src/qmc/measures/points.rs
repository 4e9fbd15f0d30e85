//! Points as the function systems see them.

use std::fmt;

use num_bigint::BigUint;

use super::System;
use super::floats::Reader;
use super::written::Written;
use crate::error::{check_room, collect, ensure, zeros};
use crate::fourier::{Complex, Float, root};
use crate::progress::Meter;
use crate::qmc::Engine;
use crate::qmc::each::{self, for_each_coordinate};
use crate::qmc::fraction::denominator;
use crate::qmc::generators::{Exact, Symmetry, check_dimension};
use crate::qmc::room::gather;
use crate::{Error, Result};

/// One coordinate of all points.
pub(super) struct Column {
    pub(super) system: System,
    /// Numerators to the full precision of the system's base, or for `trig` over 2^128.
    pub(super) values: Vec<u128>,
    pub(super) weight: f64,
}

/// A finite set of points with a function system for each coordinate, ready to be measured.
///
/// The functions of the set are the products of those of its coordinates, and so are their weights.
pub struct Points {
    pub(super) columns: Vec<Column>,
    pub(super) count: usize,
    pub(super) symmetry: Option<Symmetry>,
    guessed_digits: Option<Vec<u32>>,
}

/// Turns numerators over `from` into those of a system with this base.
pub(super) fn rescale(values: &mut [u128], from: u128, base: Option<u32>) {
    let to = base.map_or(BigUint::from(1u32) << 128u32, |base| denominator(base).into());
    let values = values.iter_mut();
    match base {
        _ if to == from.into() => {}
        None if from.is_power_of_two() => {
            values.for_each(|value| *value = value.unbounded_shl(128 - from.ilog2()))
        }
        None if from < 1 << 64 => values.for_each(|value| {
            let scaled = *value << 64;
            *value = ((scaled / from) << 64) | (((scaled % from) << 64) / from);
        }),
        _ => values.for_each(|value| *value = (&to * *value / from).try_into().unwrap_or(0)),
    }
}

pub(super) fn count_rows(len: usize, dimension: usize) -> Result<usize> {
    check_dimension(dimension, usize::MAX)?;
    ensure!(
        len.is_multiple_of(dimension),
        Mismatch,
        "{len} values are no whole number of points of {dimension}"
    );
    check_count((len / dimension) as u64)
}

pub(super) fn check_count(count: u64) -> Result<usize> {
    ensure!(count > 0, Invalid, "there are no points to measure");
    ensure!(count <= 1 << 30, Limit, "{count} points are past the limit of 2^30 for a measure");
    Ok(count as usize)
}

/// exp(2πi·`turns`/2^128).
pub(super) fn phase(turns: u128) -> Complex<f64> {
    root(turns.wrapping_add(1 << 65) >> 66, 1 << 62)
}

impl Points {
    /// The exact points of an engine. `systems` has one entry, or one for each coordinate.
    ///
    /// # Errors
    ///
    /// For the wrong number of systems, no points or more than 2^30, and a range past the end.
    pub fn from_engine(
        engine: &Engine,
        start: u64,
        count: u64,
        systems: &[System],
    ) -> Result<Self> {
        let systems = for_each_coordinate(systems, engine.dimension(), "systems")?;
        engine.check_range(start.into(), count.into())?;
        let (count, meter) =
            (check_count(count)?, Meter::start(count.saturating_mul(systems.len() as u64)));
        check_room::<u128>(count.saturating_mul(systems.len()))?;
        let symmetry =
            engine.symmetry(start, count, &Vec::from_iter(systems.iter().map(System::base)));
        let columns = engine.coordinates.iter().zip(systems).map(|(coordinate, system)| {
            let (mut values, exact) = (zeros(count)?, Exact::new(coordinate, start, count));
            for (i, piece) in values.chunks_mut(1 << 16).enumerate() {
                meter.advance(piece.len() as u64)?;
                exact.numerators(start + ((i as u64) << 16), piece);
                rescale(piece, coordinate.denominator(), system.base());
            }
            Ok(Column { system, values, weight: 1.0 })
        });
        let columns = gather(columns, |column| size_of_val(&column.values[..]))?;
        Ok(Self { columns, count, symmetry, guessed_digits: None })
    }

    /// Points from anywhere, row by row.
    ///
    /// A value within a few ulp of a short fraction in its system's base is read as that fraction.
    /// If `digits` is empty and a coordinate was saved with 10 to 16 significant figures, so is a
    /// value that such a fraction rounds to; for fewer, see [`guessed_digits`](Self::guessed_digits).
    /// Otherwise `digits` rounds to so many digits of that base: it has one entry or one for each
    /// coordinate, where 0 means not at all.
    ///
    /// # Errors
    ///
    /// As [`from_engine`](Self::from_engine), and for a value outside [0, 1).
    pub fn from_floats<T: Float>(
        values: &[T],
        dimension: usize,
        systems: &[System],
        digits: &[u32],
    ) -> Result<Self> {
        let count = count_rows(values.len(), dimension)?;
        let systems = for_each_coordinate(systems, dimension, "systems")?;
        let (may_guess, mut guessed) = (digits.is_empty(), zeros::<u32>(dimension)?);
        let digits = for_each_coordinate(
            if digits.is_empty() { &[0] } else { digits },
            dimension,
            "numbers of digits",
        )?;
        for (i, value) in values.iter().enumerate() {
            let place = |error: Error| {
                error.with_index(i).at(format_args!(
                    "row {}, column {}",
                    i / dimension,
                    i % dimension
                ))
            };
            Self::check_value(value.widen()).map_err(place)?;
        }
        let columns = systems.into_iter().zip(digits).enumerate().map(|(j, (system, digits))| {
            let column = values[j..].iter().step_by(dimension).map(|x| x.widen());
            let reader = system.base().map(|base| {
                match may_guess.then(|| Written::of(column.clone(), base)) {
                    Some(Written::Within(slack)) => {
                        Reader::new::<T>(base, None).allowing(slack, base)
                    }
                    Some(Written::Rounded(digits)) => {
                        guessed[j] = digits;
                        Reader::new::<T>(base, Some(digits))
                    }
                    _ => Reader::new::<T>(base, Some(digits).filter(|&digits| digits > 0)),
                }
            });
            let read = |x: f64| {
                reader.as_ref().map_or((x * 2f64.powi(128)) as u128, |reader| reader.numerator(x))
            };
            Ok(Column { values: collect(column.map(read))?, system, weight: 1.0 })
        });
        let columns = gather(columns, |column| size_of_val(&column.values[..]))?;
        let guessed_digits = guessed.iter().any(|&digits| digits > 0).then_some(guessed);
        Ok(Self { columns, count, symmetry: None, guessed_digits })
    }

    /// The same points with a weight γ for each coordinate, or one for all. Where k is not 0, the
    /// coordinate's ρ(k) becomes √γ·ρ(k). Without small weights, neither measure tells good points
    /// from random ones past about 20 dimensions.
    ///
    /// # Errors
    ///
    /// For the wrong number of weights, one that is negative or not finite, and if all are 0.
    pub fn weighted(mut self, weights: &[f64]) -> Result<Self> {
        let weights = each::weights(weights, self.columns.len())?;
        ensure!(
            weights.iter().any(|&weight| weight > 0.0),
            Invalid,
            "all weights are 0, which leaves nothing to measure"
        );
        self.columns.iter_mut().zip(weights).for_each(|(column, weight)| column.weight = weight);
        Ok(self)
    }

    /// The digits that [`from_floats`](Self::from_floats) rounded each coordinate to unasked, with 0
    /// for not at all; `None` if it rounded none. It does so where values of 6 to 9 significant
    /// figures are all what fractions of so many digits round to.
    pub fn guessed_digits(&self) -> Option<&[u32]> {
        self.guessed_digits.as_deref()
    }

    pub(crate) fn check_value(value: f64) -> Result<f64> {
        let outside = || Error::out_of_range(format!("value {value:?}"), "is not in [0, 1)".into());
        (0.0..1.0).contains(&value).then_some(value).ok_or_else(outside)
    }
}

impl fmt::Debug for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Points")
            .field("count", &self.count)
            .field("dimension", &self.columns.len())
            .finish_non_exhaustive()
    }
}
