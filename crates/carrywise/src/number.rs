//! Elementary number theory, and conversion between integers and digits.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Pow, ToPrimitive, Zero};

/// The primes of `n`, ascending, each with its exponent. 0 and 1 have none.
pub(crate) fn factorise<N: Into<u64> + TryFrom<u64>>(n: N) -> Vec<(N, u32)> {
    let n = n.into();
    let primes = (n > 1).then(|| num_prime::nt_funcs::factorize64(n)).into_iter().flatten();
    // No factor is larger than `n`, so each fits its type.
    primes.filter_map(|(prime, times)| Some((prime.try_into().ok()?, times as u32))).collect()
}

/// Euler's φ.
pub(crate) fn totient(n: u32) -> u32 {
    factorise(n).iter().fold(n, |phi, &(prime, _)| phi / prime * (prime - 1))
}

/// The `m` with `base^m == n`, if there is one.
pub(crate) fn exact_log(n: usize, base: u32) -> Option<u32> {
    let m = (n as u64).checked_ilog(base.into())?;
    (u64::from(base).pow(m) == n as u64).then_some(m)
}

pub(crate) fn power(base: impl Into<u64>, exponent: impl Into<u64>) -> BigUint {
    let (base, exponent) = (base.into(), exponent.into());
    if base.is_power_of_two() {
        return BigUint::one() << (u64::from(base.ilog2()) * exponent);
    }
    Pow::pow(BigUint::from(base), exponent)
}

/// A product by halves, which keeps the factors of each multiplication equally long.
pub(crate) fn product(factors: &[BigUint]) -> BigUint {
    if factors.len() <= 8 {
        return factors.iter().product();
    }
    let (low, high) = factors.split_at(factors.len() / 2);
    product(low) * product(high)
}

/// A value as messages show it: in full, unless writing it out would take long.
pub(crate) fn show(value: &BigUint) -> String {
    match value.bits() {
        ..=4096 => crate::error::brief(value),
        bits => format!("of {bits} bits"),
    }
}

/// How often `factor` divides the nonzero `value`, and what is left of it.
pub(crate) fn valuation(value: BigUint, factor: &BigUint) -> (u64, BigUint) {
    let (quotient, remainder) = value.div_rem(factor);
    if !remainder.is_zero() {
        return (0, value);
    }
    let (pairs, rest) = valuation(quotient, &(factor * factor));
    match rest.div_rem(factor) {
        (quotient, remainder) if remainder.is_zero() => (2 * pairs + 2, quotient),
        _ => (2 * pairs + 1, rest),
    }
}

/// Converts between integers and digits by halving, since digit by digit is quadratic.
struct Radix {
    radix: u64,
    /// The digits that fit one `u64`.
    leaf: usize,
    /// `powers[i]` is `radix^(leaf << i)`.
    powers: Vec<BigUint>,
}

impl Radix {
    fn new(radix: u64, length: usize) -> Self {
        let leaf = u64::MAX.ilog(radix) as usize;
        let mut powers = vec![BigUint::from(radix.pow(leaf as u32))];
        while leaf << powers.len() < length {
            powers.push(Pow::pow(&powers[powers.len() - 1], 2u32));
        }
        Self { radix, leaf, powers }
    }

    /// The length of the lower part of `length` digits, and the weight of the upper part.
    fn cut(&self, length: usize) -> (usize, &BigUint) {
        let level = ((length - 1) / self.leaf).ilog2() as usize;
        (self.leaf << level, &self.powers[level])
    }

    fn join<D: Copy + Into<u64>>(&self, digits: &[D]) -> BigUint {
        if digits.len() <= self.leaf {
            return digits.iter().rfold(0, |sum, &d| sum * self.radix + d.into()).into();
        }
        let (low, weight) = self.cut(digits.len());
        self.join(&digits[low..]) * weight + self.join(&digits[..low])
    }

    fn split<D>(&self, value: &BigUint, digits: &mut [D], narrow: fn(u64) -> D) {
        if let Some(mut rest) = value.to_u64() {
            for digit in digits {
                *digit = narrow(rest % self.radix);
                rest /= self.radix;
            }
        } else if digits.len() > self.leaf {
            let (low, weight) = self.cut(digits.len());
            let (upper, lower) = value.div_rem(weight);
            self.split(&lower, &mut digits[..low], narrow);
            self.split(&upper, &mut digits[low..], narrow);
        }
    }
}

/// The integer with these digits, least significant first.
pub(crate) fn from_digits<D: Copy + Into<u64>>(digits: &[D], radix: u64) -> BigUint {
    let used = digits.iter().rposition(|&digit| digit.into() != 0).map_or(0, |last| last + 1);
    if !radix.is_power_of_two() {
        return Radix::new(radix, used).join(&digits[..used]);
    }
    let width = radix.ilog2() as usize;
    let mut bytes = vec![0; (used * width).div_ceil(8)];
    for (place, &digit) in digits[..used].iter().enumerate() {
        write_bits(&mut bytes, place * width, width, digit.into());
    }
    BigUint::from_bytes_le(&bytes)
}

/// Fills `digits` with those of `value`, which must fit them.
pub(crate) fn to_digits<D>(value: &BigUint, radix: u64, digits: &mut [D], narrow: fn(u64) -> D) {
    let needed = (value.bits() as f64 / (radix as f64).log2()) as usize + 2;
    let (used, zeros) = digits.split_at_mut(needed.min(digits.len()));
    zeros.fill_with(|| narrow(0));
    if !radix.is_power_of_two() {
        return Radix::new(radix, used.len()).split(value, used, narrow);
    }
    let (bytes, width) = (value.to_bytes_le(), radix.ilog2() as usize);
    for (place, digit) in used.iter_mut().enumerate() {
        *digit = narrow(read_bits(&bytes, place * width, width));
    }
}

/// The `width <= 64` bits from bit `start` on. Bits past the end are zero.
#[inline]
pub(crate) fn read_bits(bytes: &[u8], start: usize, width: usize) -> u64 {
    let rest = bytes.get(start / 8..).unwrap_or_default();
    let window = match rest.first_chunk() {
        Some(&window) => u128::from_le_bytes(window),
        None => rest.iter().rfold(0, |window, &byte| window << 8 | u128::from(byte)),
    };
    (window >> (start % 8)) as u64 & (u64::MAX >> (64 - width))
}

/// Sets the `width <= 64` bits from bit `start` on, which must be zero. Bits past the end are lost.
#[inline]
pub(crate) fn write_bits(bytes: &mut [u8], start: usize, width: usize, value: u64) {
    let window = (u128::from(value) << (start % 8)).to_le_bytes();
    let rest = bytes.get_mut(start / 8..).unwrap_or_default();
    for (byte, bits) in rest.iter_mut().zip(&window[..(start % 8 + width).div_ceil(8)]) {
        *byte |= bits;
    }
}
