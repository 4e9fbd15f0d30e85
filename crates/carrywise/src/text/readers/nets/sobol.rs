//! Sobol' parameters, with their polynomials (`soboljk`) or without (`sobol`).

use num_bigint::BigUint;

use super::digital::interlaced;
use super::parser::{Line, all_values, check_count};
use crate::Result;
use crate::error::{ensure, error};
use crate::number::show;
use crate::qmc::{Engine, matrices, sobol_polynomials};

fn words<'a>(values: impl Iterator<Item = &'a BigUint>) -> Result<Vec<u64>> {
    let too_long = |value| error!(OutOfRange, "`{}` does not fit 64 bits", show(value));
    values.map(|value| value.try_into().map_err(|_| too_long(value))).collect()
}

/// The interlacing factor and the number of columns, from the numbers before the body: s, then
/// perhaps the factor d and d·s, and before or after those two perhaps k.
fn read_header(header: &[u64], components: usize) -> Result<(usize, usize)> {
    let (dimension, factor, count, columns) = match *header {
        [] => return Ok((1, 64)),
        [s] => (s, 1, s, 64),
        [s, k] => (s, 1, s, k),
        [s, d, count] => (s, d, count, 64),
        [s, d, count, k] if count == components as u64 && d.checked_mul(s) == Some(count) => {
            (s, d, count, k)
        }
        [s, k, d, count] => (s, d, count, k),
        _ => {
            return Err(error!(
                Syntax,
                "the header has {} numbers, but at most 4 fit",
                header.len()
            ));
        }
    };
    ensure!(
        factor.checked_mul(dimension) == Some(count),
        Mismatch,
        "the header has {count} components, which is not {dimension} dimensions interlaced by {factor}"
    );
    check_count(count.try_into().unwrap_or(usize::MAX), components)?;
    ensure!(columns <= 64, Limit, "the header has 2^{columns} points, past the limit of 2^64");
    Ok((factor as usize, columns as usize))
}

/// Whether the lines start as bare direction numbers do: `1`, and then two numbers.
pub(super) fn starts_with_directions(lines: &[Line]) -> bool {
    matches!(lines, [first, second, ..] if first.values == [1u32.into()] && second.values.len() == 2)
}

/// The body shows which of the two formats it is in. Only where no line has several numbers does
/// it take the file's word that it `lacks_polynomials`.
pub(super) fn read(lines: &[Line], lacks_polynomials: bool) -> Result<Engine> {
    let alone = lines.iter().take_while(|line| line.values.len() == 1).count();
    // The direction number of dimension 2 stands alone too, after the header.
    let is_bare = alone > 0
        && match lines.get(alone) {
            Some(line) => line.values.len() < 4,
            None => lacks_polynomials && (alone != 2 || lines[0].values != [1u32.into()]),
        };
    let (header, body) = lines.split_at(alone - usize::from(is_bare));
    let (factor, columns) = read_header(&words(all_values(header))?, body.len() + 1)?;
    let polynomials = if is_bare { sobol_polynomials(body.len() + 1)? } else { Vec::new() };
    let mut components = vec![matrices::identity().collect::<Vec<_>>()];
    for (i, line) in body.iter().enumerate() {
        let matrix = words(line.values.iter()).and_then(|numbers| match polynomials.get(i) {
            Some(&(degree, inner)) => directions(degree, inner, &numbers),
            None => with_polynomial(&numbers, i as u64 + 2),
        });
        components.push(matrix.map_err(|error| line.locate(error))?);
    }
    components.iter_mut().for_each(|matrix| matrix.truncate(columns));
    interlaced(2, &components, factor)
}

/// A line `j degree a m₁ m₂ …`.
fn with_polynomial(numbers: &[u64], dimension: u64) -> Result<Vec<u128>> {
    let &[given, degree, inner, ref initial @ ..] = numbers else {
        return Err(error!(
            Syntax,
            "expected a dimension, a degree, a polynomial and direction numbers"
        ));
    };
    ensure!(given == dimension, Mismatch, "expected dimension {dimension}, but found {given}");
    ensure!(
        (1..64).contains(&degree),
        Limit,
        "the degree is {degree}, but must be from 1 to the limit of 63"
    );
    directions(degree, inner, initial)
}

fn directions(degree: u64, inner: u64, initial: &[u64]) -> Result<Vec<u128>> {
    ensure!(
        initial.len() as u64 == degree,
        Mismatch,
        "found {} direction numbers for degree {degree}",
        initial.len()
    );
    ensure!(
        inner >> (degree - 1) == 0,
        OutOfRange,
        "polynomial {inner} has too many bits for degree {degree}"
    );
    for (j, &m) in initial.iter().enumerate() {
        ensure!(
            m % 2 == 1 && m >> j <= 1,
            OutOfRange,
            "direction number {m} must be odd and below 2^{}",
            j + 1
        );
    }
    Ok(matrices::sobol(inner, initial).collect())
}
