//! Numbers and vectors as people write them.

#[cfg(feature = "fourier")]
use std::fmt;
use std::fmt::Write;

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{ToPrimitive, Zero};

use crate::error::{brief, ensure, error};
use crate::number::from_digits;
use crate::{Result, Twisted};

/// The way a vector was written, so that a result can be written likewise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form(pub(in crate::text) Style);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::text) enum Style {
    /// At least `width` digits after the prefix.
    Numeral {
        radix: u32,
        prefix: Prefix,
        width: usize,
    },
    /// As `Numeral`, for the vector's packed word.
    Packed {
        radix: u32,
        prefix: Prefix,
        width: usize,
    },
    Digits {
        separator: char,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::text) enum Prefix {
    None,
    Letter(char),
    Hash,
    /// A bare `#` before hex digits.
    Colour,
}

const DECIMAL: Form = Form(Style::Numeral { radix: 10, prefix: Prefix::None, width: 0 });

impl Form {
    #[cfg(feature = "cipher")]
    pub(in crate::text) fn without_prefix(self) -> Self {
        match self.0 {
            Style::Numeral { radix, width, .. } => {
                Self(Style::Numeral { radix, prefix: Prefix::None, width })
            }
            _ => self,
        }
    }

    /// The same numeral for a vector's packed word.
    pub(in crate::text) fn packed(self) -> Self {
        match self.0 {
            Style::Numeral { radix, prefix, width } => Self(Style::Packed { radix, prefix, width }),
            _ => self,
        }
    }

    /// In the operation's own base, a numeral that shows all m digits.
    #[cfg(feature = "cipher")]
    pub(in crate::text) fn padded(self, operation: &Twisted) -> Self {
        match self.0 {
            Style::Numeral { prefix: Prefix::None, .. } if (2..=10).contains(&operation.base()) => {
                Self(Style::Numeral {
                    radix: operation.base(),
                    prefix: Prefix::None,
                    width: operation.length() as usize,
                })
            }
            Style::Numeral { radix, prefix: prefix @ Prefix::Colour, .. } => {
                Self(Style::Numeral { radix, prefix, width: hex_width(operation) })
            }
            Style::Numeral { radix, prefix, .. } if radix == operation.base() => {
                Self(Style::Numeral { radix, prefix, width: operation.length() as usize })
            }
            _ => self,
        }
    }

    /// Writes a vector of `operation` in this form.
    ///
    /// # Errors
    ///
    /// If `value` is not below b^m.
    pub fn format(&self, value: &BigUint, operation: &Twisted) -> Result<String> {
        Ok(match self.0 {
            Style::Digits { separator } => {
                let mut text = String::new();
                write_digits(&mut text, &operation.to_digits(value)?, separator);
                text
            }
            Style::Numeral { radix, prefix, width } => {
                operation.shape.check_value(value)?;
                numeral(value, radix, prefix, width)
            }
            Style::Packed { radix, prefix, width } => {
                numeral(&operation.to_packed(value)?, radix, prefix, width)
            }
        })
    }
}

fn numeral(value: &BigUint, radix: u32, prefix: Prefix, width: usize) -> String {
    let mut text = match prefix {
        Prefix::None => String::new(),
        Prefix::Letter(letter) => format!("0{letter}"),
        Prefix::Hash => format!("{radix}#"),
        Prefix::Colour => "#".into(),
    };
    let digits = value.to_str_radix(radix);
    text.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
    text + &digits
}

/// The hex digits of the largest vector; past 128 bits, perhaps one more.
pub(in crate::text) fn hex_width(operation: &Twisted) -> usize {
    let bits = operation.shape.bases.log2_size();
    operation.word_bits().map_or(bits.ceil() as usize, |bits| bits as usize).div_ceil(4)
}

pub(in crate::text) fn write_digits(text: &mut String, digits: &[u64], separator: char) {
    for digit in digits {
        write!(text, "{digit}{separator}").expect("a String takes any text");
    }
    text.pop();
}

/// Whether the text is negative, and the rest of it.
fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// What NumPy, pandas, R and databases write for a value that they do not have.
fn marks_missing(text: &str) -> bool {
    let marks = ["nan", "na", "<na>", "n/a", "null", "none", "\\n"];
    marks.iter().any(|mark| text.eq_ignore_ascii_case(mark))
}

/// Whether a cell is meant as a number, or stands for a missing one.
pub(in crate::text) fn starts_like_number(text: &str) -> bool {
    let rest = split_sign(text).1;
    let special = ["nanj", "inf", "infinity"];
    let word = rest.split(['+', '-']).next().unwrap_or_default();
    rest.trim_start_matches(['.', ',']).starts_with(|c: char| c.is_numeric())
        || marks_missing(word)
        || special.iter().any(|special| word.eq_ignore_ascii_case(special))
}

/// The value of digits in a radix. Underscores may group them.
pub(in crate::text) fn in_radix(digits: &str, radix: u32) -> Option<BigUint> {
    let values = digits
        .chars()
        .rev()
        .filter(|&c| c != '_')
        .map(|c| c.to_digit(radix).map(|digit| digit as u8));
    let values = values.collect::<Option<Vec<_>>>().filter(|values| !values.is_empty())?;
    Some(from_digits(&values, radix.into()))
}

/// Whether `mark` stands in `cell` as it would between thousands.
pub(in crate::text) fn may_group(cell: &str, mark: char) -> bool {
    let is_digits = |text: &str| text.bytes().all(|c| c.is_ascii_digit());
    cell.trim_start_matches(['+', '-', '\u{2212}']).split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && rest.len() == 3
            && !whole.starts_with('0')
            && is_digits(whole)
            && is_digits(rest)
    })
}

/// An integer saved as a float, such as `12.0` or `1.2e+01`, unless digits may have been lost.
fn float_form(text: &str) -> Result<BigUint> {
    let shown = || brief(text);
    ensure!(!marks_missing(text), Syntax, "`{text}` is no integer: a number is missing");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let (negative, magnitude) = split_sign(exponent);
    let digits = [whole, fraction].concat();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
    ensure!(
        is_digits(&digits) && is_digits(magnitude),
        Syntax,
        "`{}` is no integer: write it as 110, 0x6e, 0b1101110 or 3#11002",
        shown()
    );
    let digits = digits.trim_start_matches('0');
    if digits.is_empty() {
        return Ok(BigUint::ZERO);
    }
    let grouped = text.contains(',') && mantissa == text && fraction.len() == 3 && whole.len() <= 3;
    ensure!(
        !grouped,
        Syntax,
        "`{}` is ambiguous: the comma may group thousands or start decimals",
        shown()
    );
    let magnitude = i64::from(magnitude.parse().unwrap_or(u32::MAX));
    let decimals = fraction.len() as i64 + if negative { magnitude } else { -magnitude };
    ensure!(
        decimals >= 0,
        Syntax,
        "`{}` may have been rounded: save integers with all their digits",
        shown()
    );
    let (kept, dropped) = digits.split_at(digits.len().saturating_sub(decimals as usize));
    ensure!(dropped.bytes().all(|c| c == b'0'), Syntax, "`{}` is no integer", shown());
    let value = kept.parse::<u64>().ok().filter(|&value| value < 1 << 53);
    let rounded = || {
        error!(
            Syntax,
            "`{}` may have been rounded, as floats are from 2^53 up: save it as an integer",
            shown()
        )
    };
    value.map(BigUint::from).ok_or_else(rounded)
}

fn unsigned(text: &str) -> Result<(BigUint, Form)> {
    let (radix, prefix, digits) = match (text.as_bytes(), text.split_once('#')) {
        ([b'0', b'x' | b'X', ..], _) => (16, Prefix::Letter('x'), &text[2..]),
        ([b'0', b'o' | b'O', ..], _) => (8, Prefix::Letter('o'), &text[2..]),
        ([b'0', b'b' | b'B', ..], _) => (2, Prefix::Letter('b'), &text[2..]),
        ([b'0'..=b'9', ..], Some((radix, digits))) => {
            let radix = radix.parse().ok().filter(|radix| (2..=36).contains(radix));
            (
                radix.ok_or_else(|| {
                    error!(Syntax, "`{}` needs a base from 2 to 36 before the `#`", brief(text))
                })?,
                Prefix::Hash,
                digits,
            )
        }
        _ => (10, Prefix::None, text),
    };
    let padded = prefix != Prefix::None || digits.starts_with('0');
    let width = if padded { digits.bytes().filter(|&c| c != b'_').count() } else { 0 };
    match in_radix(digits, radix) {
        Some(value) => Ok((value, Form(Style::Numeral { radix, prefix, width }))),
        None if prefix == Prefix::None => Ok((float_form(text)?, DECIMAL)),
        None => Err(error!(
            Syntax,
            "`{}` is no number: only digits of base {radix} may follow its prefix",
            brief(text)
        )),
    }
}

pub(in crate::text) fn natural(text: &str) -> Result<(BigUint, Form)> {
    if let (Ok(value), Some(b'1'..=b'9')) = (text.parse::<u64>(), text.bytes().next()) {
        return Ok((value.into(), DECIMAL));
    }
    ensure!(!text.is_empty(), Syntax, "a number is missing");
    let (negative, rest) = split_sign(text);
    ensure!(!rest.is_empty(), Syntax, "`{text}` is no integer: a number is missing");
    let (value, form) = unsigned(rest)?;
    ensure!(
        !negative || value.is_zero(),
        OutOfRange,
        "`{}` is negative: values start at 0",
        brief(text)
    );
    Ok((value, form))
}

/// The magnitude of a negative integer, if the text is one.
pub(in crate::text) fn negative(text: &str) -> Option<(BigUint, Form)> {
    let (true, rest) = split_sign(text.trim()) else { return None };
    unsigned(rest).ok().filter(|(magnitude, _)| !magnitude.is_zero())
}

/// A natural number that fits `T`.
pub(in crate::text) fn small<T: TryFrom<u64>>(text: &str) -> Result<T> {
    let value = match text.parse() {
        Ok(value) => Some(value),
        Err(_) => natural(text)?.0.to_u64(),
    };
    let bits = 8 * size_of::<T>();
    value
        .and_then(|value| value.try_into().ok())
        .ok_or_else(|| error!(OutOfRange, "`{}` does not fit {bits} bits", brief(text)))
}

/// A float, with a point or a decimal comma.
pub(in crate::text) fn real(text: &str) -> Result<f64> {
    ensure!(!text.is_empty(), Syntax, "a number is missing");
    let parsed = text
        .parse()
        .or_else(|_| text.replace(['\u{2212}', '\u{2013}'], "-").replacen(',', ".", 1).parse());
    parsed.map_err(|_| error!(Syntax, "`{}` is no number", brief(text)))
}

/// Writes a float with the fewest digits that read back as it, as NumPy does.
#[cfg(feature = "fourier")]
pub(in crate::text) struct Shortest<T>(pub(in crate::text) T);

#[cfg(feature = "fourier")]
impl<T: Copy + Into<f64> + fmt::Display + fmt::LowerExp> fmt::Display for Shortest<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.into().abs() {
            0.0 => f.write_str("0"),
            1e-5..1e15 => write!(f, "{}", self.0),
            magnitude if magnitude.is_nan() => f.write_str("nan"),
            _ => write!(f, "{:e}", self.0),
        }
    }
}

/// Reads an integer of any size: `-110`, `0x6e`, `0o156`, `0b1101110` or `3#11002`.
///
/// # Errors
///
/// If the text is none of these, nor a float that is certainly an exact integer.
pub fn parse_integer(text: &str) -> Result<BigInt> {
    let (negative, rest) = split_sign(text.trim());
    Ok(BigInt::from_biguint(if negative { Sign::Minus } else { Sign::Plus }, unsigned(rest)?.0))
}
