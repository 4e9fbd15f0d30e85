//! Generating matrices, as columns that are numerators to the full precision.

use num_bigint::BigUint;

use crate::Result;
use crate::error::ensure;
use crate::number::{factorise, power};
use crate::qmc::fraction::{denominator, join, precision};
#[cfg(feature = "text")]
use crate::{bases::Bases, qmc::fraction::split};

pub(crate) fn check_prime(base: u32) -> Result<()> {
    ensure!(
        factorise(base) == [(base, 1)],
        Invalid,
        "base {base} is no prime, which a digital net needs"
    );
    Ok(())
}

/// Turns columns of so many digits into numerators to the full precision.
pub(crate) struct ColumnScale {
    /// What a column must be below.
    pub(crate) bound: BigUint,
    whole: u128,
}

impl ColumnScale {
    pub(crate) fn new(base: u32, digits: u32) -> Result<Self> {
        ensure!(
            (1..=4096).contains(&digits),
            Limit,
            "a column has 1 to the limit of 4096 digits, not {digits}"
        );
        Ok(Self { bound: power(base, digits), whole: denominator(base) })
    }

    pub(crate) fn numerator(&self, column: &BigUint) -> u128 {
        u128::try_from(column * self.whole / &self.bound).unwrap_or(0)
    }
}

/// The identity matrix in base 2.
pub(crate) fn identity() -> impl Iterator<Item = u128> {
    (0..64).rev().map(|bit| 1 << bit)
}

/// Sobol's recurrence. The polynomial has degree `initial.len()`, from 1 to 64, and the bits of
/// `inner` between its first and last coefficient.
pub(crate) fn sobol(inner: u64, initial: &[u64]) -> impl Iterator<Item = u128> + use<> {
    let (degree, mut columns) = (initial.len(), [0u64; 64]);
    for j in 0..64 {
        columns[j] = match initial.get(j) {
            Some(m) => m << (63 - j),
            None => (1..degree)
                .fold(columns[j - degree] ^ columns[j - degree] >> degree, |column, i| {
                    column ^ (columns[j - i] * (inner >> (degree - 1 - i) & 1))
                }),
        };
    }
    columns.into_iter().map(u128::from)
}

/// Column c holds the coefficients of (z + `power`)^c.
pub(super) fn pascal(base: u32, power: u64) -> impl Iterator<Item = u128> {
    let mut column = vec![0; precision(base)];
    column[0] = 1;
    (0..column.len()).map(move |_| {
        let numerator = join(&column, base);
        column.iter_mut().fold(0, |lower, digit| {
            u64::from(std::mem::replace(
                digit,
                ((lower + power * u64::from(*digit)) % u64::from(base)) as u32,
            ))
        });
        numerator
    })
}

/// A polynomial lattice: column c holds the digits after the point of z^c·`numerator`/`modulus`.
/// Coefficients come lowest first, and the numerator has fewer than the modulus.
#[cfg(feature = "text")]
pub(crate) fn polynomial(base: u32, numerator: &[u32], modulus: &[u32]) -> Vec<u128> {
    let (radix, degree, len) = (u64::from(base), modulus.len() - 1, precision(base));
    let leading =
        Bases::uniform(base, 1).inverse(&modulus[degree].into()).try_into().unwrap_or(0u64);
    let mut rest: Vec<u64> = numerator.iter().map(|&digit| digit.into()).collect();
    rest.resize(degree, 0);
    let next = |_| {
        rest.insert(0, 0);
        let digit = rest.pop().unwrap_or(0) * leading % radix;
        rest.iter_mut()
            .zip(modulus)
            .for_each(|(rest, &m)| *rest = (*rest + (radix - digit) * u64::from(m)) % radix);
        digit as u32
    };
    let digits: Vec<_> = (1..degree + len).map(next).collect();
    digits.windows(len).map(|column| join(column, base)).collect()
}

/// One matrix that takes its digits in turn from several.
#[cfg(feature = "text")]
pub(crate) fn interlace(base: u32, matrices: &[Vec<u128>]) -> Vec<u128> {
    if let [alone] = matrices {
        return alone.clone();
    }
    let (len, count) = (precision(base), matrices.len());
    let column = |c: usize| {
        let (mut mixed, mut digits) = (vec![0; len], vec![0; len]);
        for (i, matrix) in matrices.iter().enumerate() {
            split(matrix[c], base, &mut digits);
            mixed.iter_mut().skip(i).step_by(count).zip(&digits).for_each(|(to, from)| *to = *from);
        }
        join(&mixed, base)
    };
    (0..matrices[0].len()).map(column).collect()
}

/// The XOR of the columns that `code` picks.
#[inline]
pub(super) fn image(columns: &[u64], mut code: u64) -> u64 {
    let mut word = 0;
    while code != 0 {
        word ^= columns.get(code.trailing_zeros() as usize).unwrap_or(&0);
        code &= code - 1;
    }
    word
}
