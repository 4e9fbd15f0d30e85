//! The t-value of a digital net: m less its strength.
//!
//! The strength of b^m points is the greatest k for which all boxes of volume b^−k in the grid hold equally
//! many. That is so if any k rows, taken from the tops of the matrices, are independent. Strengths are
//! tried in turn by such ranks, as long as that is cheaper than one pass over the points.
//!
//! That pass is Dick and Matsumoto's weight enumerator. Let a coordinate start with ν zero digits. The
//! strength is k or more just if the mean of Π (1 − z^(ν + 1)) over the points agrees up to z^k with its
//! mean over the cube, ((1 − z)/(1 − z/b))^d.

use crate::error::{ensure, zeros};
use crate::progress::Meter;
use crate::qmc::Engine;
use crate::qmc::fraction::{MAX_DIGITS, denominator, precision, split};
use crate::qmc::generators::Exact;
use crate::qmc::room::gather;
use crate::{Result, threads};

/// For the cheaper of the two ways: choices of rows, or points times dimension.
const MAX_WORK: u128 = 1 << 32;
/// The choices of rows between two reports of progress.
const REPORT: u64 = 1 << 12;

/// The ways to take at most `rows` rows from the tops of so many matrices, or any number past the limit.
fn choices(rows: u32, dimension: usize) -> u128 {
    let step = |ways: u128, k: u128| (ways * (dimension as u128 + k) / k).min(1 << 96);
    (1..=rows.into()).fold(1, step)
}

/// Independent rows, each cleared at the pivots of those before it.
enum Basis {
    /// A row is a word, and its pivot the lowest bit that is set.
    Bits { rows: Vec<u64>, reduced: [u64; MAX_DIGITS] },
    /// A row is `width` digits, and has 1 at its pivot.
    Digits {
        base: u64,
        width: usize,
        rows: Vec<u32>,
        reduced: Vec<u64>,
        pivots: [usize; MAX_DIGITS],
    },
}

impl Basis {
    /// Row i of matrix j gets the number j·m + i, for matrices of m columns.
    fn new(base: u32, matrices: &[Vec<u128>]) -> Result<Self> {
        let (width, digits) = (matrices[0].len(), &mut [0; MAX_DIGITS][..precision(base)]);
        let len = matrices.len() * width;
        let (mut words, mut rows) =
            if base == 2 { (zeros(len)?, Vec::new()) } else { (Vec::new(), zeros(len * width)?) };
        for (j, matrix) in matrices.iter().enumerate() {
            for (c, &column) in matrix.iter().enumerate() {
                split(column, base, digits);
                for (row, &digit) in (j * width..).zip(&digits[..width]) {
                    match base {
                        2 => words[row] |= u64::from(digit) << c,
                        _ => rows[row * width + c] = digit,
                    }
                }
            }
        }
        let (reduced, pivots) = (vec![0; width * width], [0; MAX_DIGITS]);
        Ok(match base {
            2 => Self::Bits { rows: words, reduced: [0; MAX_DIGITS] },
            _ => Self::Digits { base: base.into(), width, rows, reduced, pivots },
        })
    }

    /// Puts this row after the first `rank`. Returns whether it is independent of them.
    fn extend(&mut self, rank: usize, number: usize) -> bool {
        match self {
            Self::Bits { rows, reduced } => {
                let clear = |row: u64, &earlier: &u64| {
                    row ^ if row & earlier & earlier.wrapping_neg() == 0 { 0 } else { earlier }
                };
                reduced[rank] = reduced[..rank].iter().fold(rows[number], clear);
                reduced[rank] != 0
            }
            &mut Self::Digits { base, width, ref rows, ref mut reduced, ref mut pivots } => {
                let (earlier, rest) = reduced.split_at_mut(rank * width);
                let row = &mut rest[..width];
                row.iter_mut()
                    .zip(&rows[number * width..])
                    .for_each(|(to, &from)| *to = from.into());
                // Sums stay below b + (m − 1)·(b − 1)², which fits since b^m does.
                for (earlier, &pivot) in earlier.chunks(width).zip(&*pivots) {
                    let factor = (base - row[pivot] % base) % base;
                    row.iter_mut().zip(earlier).for_each(|(sum, digit)| *sum += factor * digit);
                }
                let Some(pivot) = row.iter().position(|sum| sum % base != 0) else { return false };
                let unit = reciprocal(row[pivot] % base, base);
                row.iter_mut().for_each(|sum| *sum = *sum % base * unit % base);
                pivots[rank] = pivot;
                true
            }
        }
    }
}

/// Modulo a prime below 2^32, by Fermat's little theorem.
fn reciprocal(digit: u64, prime: u64) -> u64 {
    let exponent = prime - 2;
    (0..=exponent.ilog2()).rev().fold(1, |power, bit| {
        power * power % prime * if exponent >> bit & 1 == 1 { digit } else { 1 } % prime
    })
}

/// A search through all choices of `strength` rows.
struct Ranks<'a> {
    basis: &'a mut Basis,
    dimension: usize,
    m: usize,
    strength: usize,
    tried: u64,
    meter: Meter,
}

impl Ranks<'_> {
    /// Whether the `rank` rows so far stay independent with any from the matrices `first` and later.
    fn hold(&mut self, rank: usize, first: usize) -> Result<bool> {
        for matrix in first..self.dimension {
            for (row, rank) in (rank..self.strength).enumerate() {
                self.tried += 1;
                if self.tried.is_multiple_of(REPORT) {
                    self.meter.advance(REPORT)?;
                }
                let holds = self.basis.extend(rank, matrix * self.m + row)
                    && (rank + 1 == self.strength || self.hold(rank + 1, matrix + 1)?);
                if !holds {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// The coefficients of a power series up to z^m, modulo 2^128.
///
/// At the first power k where the two sides differ, they do so by b^(m − k) times the number of Walsh
/// functions of weight k that are constant on the net. That is at most b·C(k + d − 1, k) ≤ b·(d·b^m)² by
/// Hamming's bound, so within the limit the difference is below 2^97 and does not wrap to 0.
type Series = Vec<u128>;

/// Multiplies by 1 − `factor`·z^`power`.
#[inline(always)]
fn multiply(series: &mut [u128], factor: u128, power: usize) {
    for k in (power..series.len()).rev() {
        series[k] = series[k].wrapping_sub(series[k - power].wrapping_mul(factor));
    }
}

fn add(mut sum: Series, terms: &[u128]) -> Series {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum = sum.wrapping_add(*term));
    sum
}

fn strength_by_points(net: &Engine, base: u32, m: u32) -> Result<u32> {
    const TILE: u64 = 1 << 10;
    const PIECE: u64 = 1 << 6;
    let (radix, len) = (u128::from(base), m as usize + 1);
    let count = u64::from(base).pow(m);
    let tile_len = TILE.min(count) as usize;
    let bounds = Vec::from_iter((1..=m).map(|zeros| denominator(base) / radix.pow(zeros)));
    let exact = net
        .coordinates
        .iter()
        .map(|one| Ok((one, Exact::new(one, count - tile_len as u64, tile_len))));
    let exacts = gather(exact, |(coordinate, _)| coordinate.table_bytes(tile_len))?;
    let meter = Meter::start(count * exacts.len() as u64);
    let piece = |first: u64| {
        let (mut sum, mut numerators) = (vec![0; len], vec![0; tile_len]);
        let mut products = vec![0; tile_len * len];
        for start in (first..count.min(first + PIECE * TILE)).step_by(TILE as usize) {
            let numerators = &mut numerators[..TILE.min(count - start) as usize];
            products.iter_mut().enumerate().for_each(|(i, entry)| *entry = (i % len == 0).into());
            for (_, exact) in &exacts {
                meter.advance(numerators.len() as u64)?;
                exact.numerators(start, numerators);
                for (product, numerator) in products.chunks_mut(len).zip(&*numerators) {
                    multiply(
                        product,
                        1,
                        1 + bounds.iter().take_while(|&bound| numerator < bound).count(),
                    );
                }
            }
            sum = products.chunks(len).take(numerators.len()).fold(sum, add);
        }
        Ok(sum)
    };
    let sums = threads::map((0..count).step_by((PIECE * TILE) as usize), piece);
    let sum = sums
        .into_iter()
        .try_fold(vec![0; len], |sum, terms: Result<Series>| terms.map(|terms| add(sum, &terms)))?;
    // With z = b·y, the mean over the cube has whole coefficients.
    let mut uniform = Vec::from_iter((0..len).map(|k| u128::from(k == 0)));
    for _ in &exacts {
        multiply(&mut uniform, radix, 1);
        (1..len).for_each(|k| uniform[k] = uniform[k].wrapping_add(uniform[k - 1]));
    }
    let agrees = |&k: &u32| sum[k as usize] == uniform[k as usize].wrapping_mul(radix.pow(m - k));
    Ok((1..=m).take_while(agrees).count() as u32)
}

/// By ranks while they take at most `patience` choices, and then by the points.
fn strength(net: &Engine, base: u32, m: u32, patience: u128) -> Result<u32> {
    let (dimension, mut basis) = (net.dimension(), Basis::new(base, &net.columns(base, m)?)?);
    for strength in 1..=m {
        let work = choices(strength, dimension);
        if work > patience {
            return strength_by_points(net, base, m);
        }
        let (meter, basis) = (Meter::start(work as u64), &mut basis);
        let mut ranks =
            Ranks { basis, dimension, m: m as usize, strength: strength as usize, tried: 0, meter };
        if !ranks.hold(0, 0)? {
            return Ok(strength - 1);
        }
    }
    Ok(m)
}

impl Engine {
    /// The t-value of the first b^`m` points of a digital net in base b: the least t for which every box
    /// of volume b^(t − m) in the grid holds b^t points. Smaller is better. Scrambles and shifts keep it,
    /// but for `mod1`. For a projection, take [`projected`](Self::projected) first.
    ///
    /// ```
    /// let sobol = carrywise::qmc::Engine::sobol(5)?;
    /// assert_eq!((sobol.t_value(10)?, sobol.projected(&[0, 1])?.t_value(10)?), (3, 0));
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For points that are no net in one prime base, and for fewer than b^m. If both b^m·d and the
    /// binomial coefficient C(m + d, d) are above 2^32, where d is the dimension.
    pub fn t_value(&self, m: u32) -> Result<u32> {
        let ((base, net), dimension) = (self.plain_net()?, self.dimension());
        let count = u128::from(base).checked_pow(m).unwrap_or(u128::MAX);
        ensure!(
            count <= self.size(),
            OutOfRange,
            "{base}^{m} points run past the end of the set, which has {}",
            self.size()
        );
        let by_points = count * dimension as u128;
        ensure!(
            by_points.min(choices(m, dimension)) <= MAX_WORK,
            Limit,
            "the t-value of {base}^{m} points in {dimension} dimensions is past the limit: points times dimension, or else the binomial coefficient C(m + d, d), must be at most 2^32"
        );
        Ok(m - strength(&net, base, m, by_points)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_and_points_give_the_same_strength() {
        let mut random = crate::Random::new(1);
        for (base, m, dimension) in
            [(2, 7, 2), (2, 11, 3), (2, 17, 2), (3, 7, 3), (7, 3, 4), (2, 12, 40)]
        {
            for _ in 0..if m < 12 { 20 } else { 1 } {
                let column = |_| random.below(&denominator(base).into()).try_into().unwrap();
                let columns = Vec::from_iter((0..m * dimension).map(column));
                let net =
                    Engine::of_matrices(base, columns.chunks(m as usize).map(Vec::from).collect())
                        .unwrap();
                let [by_points, by_ranks] =
                    [0, u128::MAX].map(|patience| strength(&net, base, m, patience).unwrap());
                assert_eq!(by_points, by_ranks, "{base}^{m} points in {dimension} dimensions");
            }
        }
    }
}
