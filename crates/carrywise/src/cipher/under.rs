//! One addition seen through another.
//!
//! The equation (x∘dx) + (y∘dy) = (x + y)∘dz has five sums, and so five carries. Whether a digit
//! satisfies it depends on those carries alone, and the digits of x and y only choose the next ones.
//! So each digit is a matrix that counts its pairs (x, y) from carries to carries, and the answer is
//! the product of those matrices.

use std::collections::HashMap;
use std::fmt;

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

use super::diffusion::differential_probability;
use crate::error::{brief, ensure};
use crate::number::{factorise, power, valuation};
use crate::progress::Meter;
use crate::{Law, Result, Value};

/// The counts grow with the length, and their products take ever longer.
const MAX_LENGTH: u32 = 1 << 20;
const STATES: usize = 32;
/// The bits of a state: the carries of x∘dx, y∘dy and (x + y)∘dz, then of x + y and of the left side.
const UNDER: usize = 0b00111;
const OWN: usize = 0b11000;

/// A fraction in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Probability {
    /// 0 if it never happens.
    pub numerator: BigUint,
    /// At least 1.
    pub denominator: BigUint,
}

impl Probability {
    /// The value, or 0 below the range of floats.
    pub fn to_f64(&self) -> f64 {
        let dropped = |value: &BigUint| value.bits().saturating_sub(64);
        let [top, bottom] = [&self.numerator, &self.denominator]
            .map(|value| (value >> dropped(value)).to_f64().unwrap_or(0.0));
        let gap = (dropped(&self.denominator) - dropped(&self.numerator)).min(2000) as i32;
        top / bottom * 0.5f64.powi(gap / 2) * 0.5f64.powi(gap - gap / 2)
    }
}

/// Writes `0`, `1`, `2^-3` or `5/27`.
impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator.bits() - 1 {
            0 => write!(f, "{}", self.numerator),
            weight if self.numerator.is_one() && self.denominator.count_ones() == 1 => {
                write!(f, "2^-{weight}")
            }
            _ => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}

/// The digits of dx, dy and dz at one position, and the carries that may leave it.
type Position = ([u32; 3], usize);
/// For each state, the next ones with their numbers of pairs.
type Matrix<T> = [Vec<(usize, T)>; STATES];

/// The pairs with x and y in these ranges whose sum is below `bound`.
fn pairs_below([xs, ys]: [[i128; 2]; 2], bound: i128) -> i128 {
    let triangle = |x: i128, y: i128| (bound - x - y).max(0) * (bound - x - y + 1) / 2;
    triangle(xs[0], ys[0]) - triangle(xs[1], ys[0]) - triangle(xs[0], ys[1])
        + triangle(xs[1], ys[1])
}

fn step(base: i128, (digits, kept): Position, state: usize) -> Vec<(usize, u64)> {
    let carry = |bit: usize| (state >> bit & 1) as i128;
    let [dx, dy, dz] = [0, 1, 2].map(|i| i128::from(digits[i]) + carry(i));
    if (dx + dy + carry(4) - dz - carry(3)) % base != 0 {
        return Vec::new();
    }
    let mut counts = [0; STATES];
    for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let ranges = [(a, dx), (b, dy)]
            .map(|(wraps, d)| if wraps == 0 { [0, base - d] } else { [base - d, base] });
        // The values of x + y from which the other three carry.
        let (plain, left) = (base - carry(3), base * (1 + a + b) - dx - dy - carry(4));
        let mut edges = [0, plain, left, plain - dz, plain + base - dz, 2 * base];
        edges.sort_unstable();
        for sums in edges.windows(2) {
            let right = if sums[0] < plain { plain - dz } else { plain + base - dz };
            let [e, c, d] = [right, plain, left].map(|edge| i128::from(sums[0] >= edge));
            let next = (a | b << 1 | e << 2 | c << 3 | d << 4) as usize;
            counts[next & kept] +=
                (pairs_below(ranges, sums[1]) - pairs_below(ranges, sums[0])) as u64;
        }
    }
    (0..).zip(counts).filter(|entry| entry.1 > 0).collect()
}

struct Product {
    base: u32,
    /// The positions whose counts fit 128 bits together.
    leaf: usize,
    steps: HashMap<Position, Matrix<u64>>,
    meter: Meter,
}

impl Product {
    /// The rows of the states in the set `from`.
    fn of(&mut self, positions: &[Position], from: u32) -> Result<Matrix<BigUint>> {
        if positions.len() <= self.leaf || from == 0 {
            self.meter.advance(positions.len() as u64)?;
            return Ok(self.of_few(if from == 0 { &[] } else { positions }, from));
        }
        let (lower, upper) = positions
            .split_at((positions.len() / 2).next_multiple_of(self.leaf).min(positions.len() - 1));
        let lower = self.of(lower, from)?;
        let upper = self
            .of(upper, lower.iter().flatten().fold(0, |reached, entry| reached | 1 << entry.0))?;
        Ok(lower.map(|row| {
            let mut sums = [BigUint::ZERO; STATES];
            for (middle, count) in &row {
                upper[*middle].iter().for_each(|(to, other)| sums[*to] += count * other);
            }
            (0..).zip(sums).filter(|entry| !entry.1.is_zero()).collect()
        }))
    }

    fn of_few(&mut self, positions: &[Position], from: u32) -> Matrix<BigUint> {
        // In a large base few positions are alike.
        if self.steps.len() > 1 << 12 {
            self.steps.clear();
        }
        for &position in positions {
            self.steps.entry(position).or_insert_with(|| {
                std::array::from_fn(|state| step(self.base.into(), position, state))
            });
        }
        let steps = Vec::from_iter(positions.iter().map(|position| &self.steps[position]));
        std::array::from_fn(|first| {
            let mut counts = [0u128; STATES];
            counts[first] = (from >> first & 1).into();
            for matrix in steps.iter().filter(|_| from >> first & 1 == 1) {
                let before = std::mem::replace(&mut counts, [0; STATES]);
                for (count, row) in before.into_iter().zip(*matrix).filter(|entry| entry.0 > 0) {
                    row.iter().for_each(|&(to, pairs)| counts[to] += count * u128::from(pairs));
                }
            }
            (0..)
                .zip(counts)
                .filter(|entry| entry.1 > 0)
                .map(|(to, count)| (to, count.into()))
                .collect()
        })
    }
}

/// The share of all x and y with (x∘dx) + (y∘dy) = (x + y)∘dz, where + is `law` and ∘ is `under`.
///
/// It takes one step for each digit, on counts that grow with the length. Under XOR it is
/// [`differential_probability`].
///
/// ```
/// use carrywise::cipher::differential_probability_under;
///
/// let found = differential_probability_under(&"1x5".parse()?, &"5".parse()?, 28u8, 6, 22)?;
/// assert_eq!(found.to_f64(), 0.125);
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// Unless the laws have one base and length, and the differences are below b^m. Unless `under` is
/// XOR, also for a wired law, and past length 2^20.
pub fn differential_probability_under<V: Value>(
    law: &Law,
    under: &Law,
    dx: V,
    dy: V,
    dz: V,
) -> Result<Probability> {
    let [base, other] =
        [law, under].map(|law| law.shape.one_small_base("a probability of differences"));
    let (base, length) = (base?, law.length());
    ensure!(
        (other?, under.length()) == (base, length),
        Mismatch,
        "the law has {length} digits in base {base}, but differences are taken under one with {} in base {}",
        under.length(),
        under.base()
    );
    if under.is_xor() {
        let found = differential_probability(law, dx, dy, dz)?;
        return Ok(Probability {
            numerator: found.sign.unsigned_abs().into(),
            denominator: power(2u32, found.weight),
        });
    }
    ensure!(
        length <= MAX_LENGTH,
        Limit,
        "length {length} is past the limit of 2^20 for differences other than XOR"
    );
    let mut positions = vec![([0; 3], UNDER | OWN); length as usize];
    for (law, carries) in [(law, OWN), (under, UNDER)] {
        ensure!(
            law.wiring().is_none(),
            Invalid,
            "`{}` is wired, but both laws must be plain",
            brief(law)
        );
        law.shape.blocks().for_each(|block| positions[block.range().end - 1].1 &= !carries);
    }
    for (i, (vector, name)) in [dx, dy, dz].into_iter().zip(["dx", "dy", "dz"]).enumerate() {
        let digits = law.to_digits(vector).map_err(|error| error.within(name))?;
        positions.iter_mut().zip(digits).for_each(|(position, digit)| position.0[i] = digit);
    }
    let leaf = u128::MAX.ilog(u128::from(base).pow(2)) as usize;
    let mut product =
        Product { base, leaf, steps: HashMap::new(), meter: Meter::start(length.into()) };
    let [mut first, ..] = product.of(&positions, 1)?;
    let Some((_, mut numerator)) = first.pop() else {
        return Ok(Probability { numerator: BigUint::ZERO, denominator: BigUint::one() });
    };
    let mut denominator = BigUint::one();
    for (prime, exponent) in factorise(base) {
        let (whole, twos) =
            (2 * u64::from(length) * u64::from(exponent), numerator.trailing_zeros().unwrap_or(0));
        let (shared, rest) = if prime == 2 {
            (twos, numerator >> twos)
        } else {
            valuation(numerator, &prime.into())
        };
        numerator = rest * power(prime, shared.saturating_sub(whole));
        denominator *= power(prime, whole.saturating_sub(shared));
    }
    Ok(Probability { numerator, denominator })
}
