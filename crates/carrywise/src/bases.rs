//! The bases of a row of digits: those of one block, or of a whole vector.
//!
//! The row's value is Σ x_j·b_0·…·b_(j−1). On a clock the bases are 60, 60, 24, and the digits 5, 2, 1
//! are 5 + 2·60 + 1·3600 seconds.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::iter::repeat_n;
use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::Zero;

use crate::error::brief;
use crate::number::{factorise, from_digits, power, product, to_digits};

/// The bits that hold any digit of a base.
pub(crate) fn code_bits(base: u64) -> u32 {
    (base - 1).ilog2() + 1
}

/// Neighbouring digits of one base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stretch {
    pub(crate) base: u64,
    /// The digits of the row before it.
    pub(crate) start: u32,
    pub(crate) width: u32,
}

impl Stretch {
    pub(crate) fn range(&self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.width) as usize
    }
}

/// Neighbouring stretches differ in base, so that equal rows compare as equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bases {
    One(Stretch),
    Several(Arc<[Stretch]>),
}

impl Bases {
    pub(crate) fn uniform(base: impl Into<u64>, width: u32) -> Self {
        Self::One(Stretch { base: base.into(), start: 0, width })
    }

    /// From at least one base with its number of digits, the least significant first.
    pub(crate) fn of(parts: impl IntoIterator<Item = (u64, u32)>) -> Self {
        let (mut stretches, mut start) = (Vec::<Stretch>::new(), 0);
        for (base, width) in parts {
            match stretches.last_mut() {
                Some(last) if last.base == base => last.width += width,
                _ => stretches.push(Stretch { base, start, width }),
            }
            start += width;
        }
        if let [only] = stretches[..] { Self::One(only) } else { Self::Several(stretches.into()) }
    }

    #[inline]
    pub(crate) fn stretches(&self) -> &[Stretch] {
        match self {
            Self::One(only) => std::slice::from_ref(only),
            Self::Several(all) => all,
        }
    }

    /// The base of all digits, if they share one.
    #[inline]
    pub(crate) fn common(&self) -> Option<u64> {
        if let Self::One(only) = self { Some(only.base) } else { None }
    }

    #[inline]
    pub(crate) fn width(&self) -> u32 {
        self.stretches().last().map_or(0, |last| last.start + last.width)
    }

    /// The base of one digit.
    #[inline]
    pub(crate) fn at(&self, position: usize) -> u64 {
        match self {
            Self::One(only) => only.base,
            Self::Several(all) => {
                all[all.partition_point(|part| part.range().end <= position)].base
            }
        }
    }

    /// The base of each digit in turn.
    pub(crate) fn each(&self) -> impl Iterator<Item = u64> + Clone {
        self.stretches().iter().flat_map(|part| repeat_n(part.base, part.width as usize))
    }

    pub(crate) fn greatest(&self) -> u64 {
        self.stretches().iter().fold(2, |greatest, part| part.base.max(greatest))
    }

    /// Whether every base is a power of 2.
    pub(crate) fn are_binary(&self) -> bool {
        self.stretches().iter().all(|part| part.base.is_power_of_two())
    }

    /// The bits of the row when each digit has bits of its own.
    pub(crate) fn packed_bits(&self) -> u32 {
        self.stretches().iter().map(|part| code_bits(part.base) * part.width).sum()
    }

    /// For each digit of such a row: its base, its first bit, and its bits.
    pub(crate) fn codes(&self) -> impl Iterator<Item = (u64, u32, u32)> + Clone {
        self.each().scan(0, |next, base| {
            *next += code_bits(base);
            Some((base, *next - code_bits(base), code_bits(base)))
        })
    }

    /// The number of values.
    pub(crate) fn size(&self) -> BigUint {
        size_of_all(self.stretches())
    }

    pub(crate) fn log2_size(&self) -> f64 {
        self.stretches().iter().map(|part| (part.base as f64).log2() * f64::from(part.width)).sum()
    }

    /// The largest value, if it fits.
    pub(crate) fn largest(&self) -> Option<u128> {
        // Digit by digit from the top, since the size itself may be 2^128.
        let mut bases =
            self.stretches().iter().rev().flat_map(|part| part.range().map(|_| part.base));
        bases.try_fold(0u128, |top, base| {
            top.checked_mul(base.into())?.checked_add((base - 1).into())
        })
    }

    /// Whether `value` is below the size, without computing a size much larger than `value`.
    pub(crate) fn hold(&self, value: &BigUint) -> bool {
        (value.bits() as f64) < self.log2_size() - 1.0 || *value < self.size()
    }

    /// The value of a row.
    pub(crate) fn join<D: Copy + Into<u64>>(&self, digits: &[D]) -> BigUint {
        join(self.stretches(), digits)
    }

    /// Fills a row with the digits of `value`, which must fit it.
    pub(crate) fn split<D>(&self, value: &BigUint, digits: &mut [D], narrow: fn(u64) -> D) {
        split(self.stretches(), value, digits, narrow);
    }

    /// The inverse of `unit` modulo the size, or any residue if it has none. Newton's step doubles
    /// the correct digits of each stretch, where Euclid's algorithm would be quadratic.
    pub(crate) fn inverse(&self, unit: &BigUint) -> BigUint {
        let modulus = self.size();
        let unit = unit % &modulus;
        if self.stretches().iter().all(|part| part.width == 1) {
            return unit.modinv(&modulus).unwrap_or_default();
        }
        let halves = self.stretches().iter().map(|part| (part.base, part.width.div_ceil(2)));
        let half = Self::of(halves).inverse(&unit);
        (&modulus + 2u32 - unit * &half % &modulus) * half % modulus
    }

    /// A base with which `unit` has a common factor, and that factor.
    pub(crate) fn shared_factor(&self, unit: &BigUint) -> Option<(u64, u64)> {
        let shared = |part: &Stretch| {
            let rest = u64::try_from(unit % part.base).unwrap_or(0);
            Some((part.base, rest.gcd(&part.base))).filter(|&(_, factor)| factor > 1)
        };
        self.stretches().iter().find_map(shared)
    }

    /// The size as messages show it: `10^4 = 10000`.
    pub(crate) fn describe_size(&self) -> String {
        match self.largest().and_then(|largest| largest.checked_add(1)) {
            Some(size) if self.width() == 1 => size.to_string(),
            Some(size) => format!("{} = {size}", brief(self)),
            None => brief(self),
        }
    }
}

/// Writes the size as a product: `10^4`, or `60^2 * 24`.
impl fmt::Display for Bases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in self.stretches() {
            write!(f, "{}{}", if part.start > 0 { " * " } else { "" }, part.base)?;
            if part.width > 1 || self.common().is_some() {
                write!(f, "^{}", part.width)?;
            }
        }
        Ok(())
    }
}

/// The primes of each base of a row, so that none is factored twice.
pub(crate) struct Primes(BTreeMap<u64, Vec<(u64, u32)>>);

impl Primes {
    pub(crate) fn of(bases: &Bases) -> Self {
        let distinct = BTreeSet::from_iter(bases.stretches().iter().map(|part| part.base));
        Self(distinct.into_iter().map(|base| (base, factorise(base))).collect())
    }

    /// The exponent of each prime in the size of some of the row's digits.
    pub(crate) fn in_size_of(&self, bases: &Bases) -> BTreeMap<u64, u32> {
        let mut exponents = BTreeMap::new();
        for part in bases.stretches() {
            for &(prime, per_digit) in &self.0[&part.base] {
                *exponents.entry(prime).or_default() += per_digit * part.width;
            }
        }
        exponents
    }
}

fn size_of_all(stretches: &[Stretch]) -> BigUint {
    match stretches {
        [only] => power(only.base, only.width),
        _ => product(&Vec::from_iter(stretches.iter().map(|part| power(part.base, part.width)))),
    }
}

/// By halves, since stretch by stretch is quadratic.
fn join<D: Copy + Into<u64>>(stretches: &[Stretch], digits: &[D]) -> BigUint {
    if let [only] = stretches {
        return from_digits(&digits[only.range()], only.base);
    }
    let (low, high) = stretches.split_at(stretches.len() / 2);
    match join(high, digits) {
        upper if upper.is_zero() => join(low, digits),
        upper => upper * size_of_all(low) + join(low, digits),
    }
}

fn split<D>(stretches: &[Stretch], value: &BigUint, digits: &mut [D], narrow: fn(u64) -> D) {
    if let [only] = stretches {
        return to_digits(value, only.base, &mut digits[only.range()], narrow);
    }
    let (low, high) = stretches.split_at(stretches.len() / 2);
    // A short value has only zeros above, and needs no long size to be divided by.
    let (upper, lower) =
        match value.bits() <= (low[low.len() - 1].range().end - low[0].range().start) as u64 {
            true => (BigUint::ZERO, value.clone()),
            false => value.div_rem(&size_of_all(low)),
        };
    split(low, &lower, digits, narrow);
    split(high, &upper, digits, narrow);
}
