//! Digital nets, by their matrices or as polynomial lattices.

use num_bigint::BigUint;

use super::parser::{Line, Parser, all_values, check_count};
use crate::Result;
use crate::error::{ensure, error};
use crate::number::{power, to_digits};
use crate::qmc::{Engine, matrices};
use crate::text::decode::numeral::{natural, small};

/// The net whose coordinates each take their digits in turn from `factor` matrices.
pub(super) fn interlaced(base: u32, components: &[Vec<u128>], factor: usize) -> Result<Engine> {
    let matrices = components.chunks(factor).map(|group| matrices::interlace(base, group));
    Engine::of_matrices(base, matrices.collect())
}

impl Parser {
    /// Reads a file with a header. LatNet Builder has `given` the base in a comment.
    pub(super) fn digital(&mut self, is_polynomial: bool, given: Option<u32>) -> Result<Engine> {
        let base = given.map_or_else(|| self.header("base", small), Ok)?;
        matrices::check_prime(base)?;
        let (count, factor) = self.counts(given.is_some())?;
        let components =
            if is_polynomial { self.polynomial(base, count) } else { self.net(base, count) };
        interlaced(base, &components?, factor)
    }

    /// The number of matrices, and how many of them each coordinate interlaces.
    fn counts(&mut self, latnet: bool) -> Result<(usize, usize)> {
        let dimension: usize = self.header("dimension", small)?;
        if !latnet || !self.rows.comment.to_lowercase().contains("interlacing factor") {
            return Ok((dimension, 1));
        }
        let (factor, count): (usize, usize) = (
            self.header("interlacing factor", small)?,
            self.header("number of components", small)?,
        );
        ensure!(
            factor > 0 && factor.checked_mul(dimension) == Some(count),
            Mismatch,
            "the header has {count} components, which is not {dimension} dimensions interlaced by {factor}"
        );
        Ok((count, factor))
    }

    fn net(&mut self, base: u32, count: usize) -> Result<Vec<Vec<u128>>> {
        let size = self.header("number of columns", |cell| Ok(natural(cell)?.0))?;
        let digits: u32 = self.header("number of digits", small)?;
        let scale = matrices::ColumnScale::new(base, digits)?;
        let mut width = None;
        let body = self.body(|rows| {
            rows.check_width(&mut width)?;
            // LDData gives the number of points where the format has that of the columns.
            if size != rows.len().into()
                && (rows.len() > 4096 || size != power(base, rows.len() as u32))
            {
                let size = crate::number::show(&size);
                return Err(rows.locate(error!(
                    Mismatch,
                    "found {} columns, but the header gives {size}",
                    rows.len()
                )));
            }
            let column = |cell: &str| {
                let column = natural(cell)?.0;
                ensure!(
                    column < scale.bound,
                    OutOfRange,
                    "the column is not below {base}^{digits}, as the header has it"
                );
                Ok(scale.numerator(&column))
            };
            (0..rows.len()).map(|i| rows.parse(i, column)).collect()
        })?;
        check_count(count, body.len()).map(|()| body)
    }

    fn polynomial(&mut self, base: u32, count: usize) -> Result<Vec<Vec<u128>>> {
        let degree: u32 = self.header("degree", small)?;
        let modulus = self.header("modulus", |cell| Ok(natural(cell)?.0))?;
        ensure!(
            (1..=64).contains(&degree),
            Limit,
            "the degree is {degree}, but must be from 1 to the limit of 64"
        );
        let bound = power(base, degree);
        ensure!(
            bound <= modulus && modulus < &bound * base,
            Mismatch,
            "the modulus does not have degree {degree}, as the header has it"
        );
        let coefficients = |value: &BigUint, count: u32| {
            let mut digits = vec![0; count as usize];
            to_digits(value, base.into(), &mut digits, |digit| digit as u32);
            digits
        };
        let modulus = coefficients(&modulus, degree + 1);
        let matrix = |(i, value): (usize, &BigUint)| {
            ensure!(*value < bound, OutOfRange, "polynomial {} has degree {degree} or more", i + 1);
            Ok(matrices::polynomial(base, &coefficients(value, degree), &modulus))
        };
        let lines = self.lines()?;
        check_count(count, all_values(&lines).count())?;
        all_values(&lines).enumerate().map(matrix).collect()
    }
}

fn check_widths(lines: &[Line]) -> Result<()> {
    let width = lines.first().map_or(0, |line| line.values.len());
    lines.iter().find(|line| line.values.len() != width).map_or(Ok(()), |line| {
        let found = line.values.len();
        Err(line
            .locate(error!(Mismatch, "found {found} columns, but the lines before have {width}")))
    })
}

/// The Magic Point Shop's matrices in base 2: the lowest bit of a column is the coarsest digit.
pub(super) fn low_bit_first(lines: &[Line]) -> Result<Engine> {
    check_widths(lines)?;
    let column =
        |value: &BigUint| value.iter_u64_digits().next().unwrap_or(0).reverse_bits().into();
    Engine::of_matrices(
        2,
        lines.iter().map(|line| line.values.iter().map(column).collect()).collect(),
    )
}

/// The body of a `dnet` file in base 2.
pub(super) fn top_bit_first(lines: &[Line], digits: u32) -> Result<Engine> {
    check_widths(lines)?;
    Engine::net(2, digits, &Vec::from_iter(lines.iter().map(|line| line.values.clone())))
}
