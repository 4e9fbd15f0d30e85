//! Counts as people type them: `1024`, `2^10`, `2**16+1`, `3*2^8` or `1e3`.

use anyhow::{Result, anyhow, ensure};
use carrywise::BigInt;
use carrywise::text::parse_integer;

/// A short argument must not ask for a huge number.
const MAX_BITS: u64 = 4096;

/// A mantissa with more figures, as in `1.23457E+11`, is what a spreadsheet leaves of a number.
const MAX_FIGURES: usize = 4;

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit())
}

fn power(base: BigInt, exponent: BigInt) -> Result<BigInt> {
    ensure!(exponent >= BigInt::ZERO, "a negative power is no integer");
    // The estimate is low, by less than half.
    let least_bits = |exponent: u32| base.bits().saturating_sub(1) * u64::from(exponent);
    let exponent =
        u32::try_from(exponent).ok().filter(|&exponent| least_bits(exponent) <= MAX_BITS);
    let power = exponent.map(|exponent| base.pow(exponent));
    (power.filter(|power| power.bits() <= MAX_BITS + 1))
        .ok_or_else(|| anyhow!("the power is past the limit of 2^{MAX_BITS}"))
}

/// The figures of `1e3` or `2.5e6`, and the zeros that follow them.
fn scientific(text: &str) -> Option<(BigInt, BigInt)> {
    let (mantissa, exponent) = text.split_once(['e', 'E'])?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (fraction, exponent) = (fraction.trim_end_matches('0'), exponent.trim_start_matches('+'));
    let figures = [whole, fraction].concat();
    let is_typed = fraction.is_empty() || figures.len() <= MAX_FIGURES;
    let zeros = exponent.parse::<BigInt>().ok().filter(|_| is_digits(exponent))? - fraction.len();
    (is_digits(&figures) && is_typed && zeros >= BigInt::ZERO)
        .then_some((figures.parse().ok()?, zeros))
}

fn numeral(text: &str) -> Result<BigInt> {
    match scientific(text.trim()) {
        Some((figures, zeros)) => Ok(figures * power(10.into(), zeros)?),
        None => Ok(parse_integer(text)?),
    }
}

/// An integer, which may be a power with a factor before it and a term after it.
pub fn parse(text: &str) -> Result<BigInt> {
    let text = text.trim().replace("**", "^");
    let Some((before, after)) = text.split_once('^') else { return numeral(&text) };
    let (sign, before) = before.strip_prefix('-').map_or((1, before), |rest| (-1, rest));
    let (factor, base) = before.split_once('*').unwrap_or(("1", before));
    let (exponent, term) = match after.find(['+', '-']).filter(|&start| start > 0) {
        Some(start) => (&after[..start], after[start..].replace(' ', "")),
        None => (after, "0".into()),
    };
    Ok(sign * numeral(factor)? * power(numeral(base)?, numeral(exponent)?)? + numeral(&term)?)
}

/// For an option that clap is to hand over as a plain number.
pub fn parse_usize(text: &str) -> Result<usize> {
    parse(text)?.try_into().map_err(|_| anyhow!("it must be from 0 to {}", usize::MAX))
}
