//! Numbers in the notations of the languages.

use super::super::reading::Reading;
use super::super::thresholds::{DECIMAL_BYTES, RUN_TOGETHER, RUN_TOGETHER_IN_HEX};
use crate::Result;
use crate::error::{brief, error};
use crate::text::decode::numeral::{real, small};

/// A number as it was written. Without a mark of its radix, its value is still open.
#[derive(Clone, Copy)]
pub(in super::super) struct Cell<'a> {
    pub(in super::super) text: &'a str,
    /// Without sign, marks and suffix. Underscores may group them.
    pub(in super::super) digits: &'a str,
    /// The radix that the notation fixes.
    pub(in super::super) radix: Option<u32>,
    /// The width of a Verilog literal, as in `4'hC`.
    pub(in super::super) bits: Option<u32>,
    pub(in super::super) is_negative: bool,
    pub(in super::super) line: u32,
}

const SUFFIXES: [&str; 21] = [
    ".tobyte", ".toubyte", ".u", "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32",
    "i64", "ull", "ul", "ll", "uy", "us", "u", "l", "n",
];

fn without_suffix<'a>(text: &'a str, suffix: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(rest)
}

fn is_in(radix: u32, digits: &str) -> bool {
    digits.starts_with(|c: char| c != '_') && digits.chars().all(|c| c == '_' || c.is_digit(radix))
}

/// The radix, digits and width of a number that marks its radix.
fn marked(word: &str) -> Option<(u32, &str, Option<u32>)> {
    let of_letter = |letter: u8| match letter.to_ascii_lowercase() {
        b'x' | b'h' => Some(16),
        b'd' => Some(10),
        b'o' => Some(8),
        b'b' => Some(2),
        _ => None,
    };
    let (radix, digits, bits) = match word.as_bytes() {
        [b'0', letter @ (b'x' | b'X' | b'o'), ..] | [b'&', letter, ..] => {
            (of_letter(*letter)?, word.get(2..)?.trim_start_matches('_'), None)
        }
        [letter, b'"', _, .., b'"'] => (of_letter(*letter)?, word.get(2..word.len() - 1)?, None),
        [b'$', ..] => (16, &word[1..], None),
        [b'%', ..] => (2, &word[1..], None),
        [b'0'..=b'9', .., b'h' | b'H'] => (16, &word[..word.len() - 1], None),
        _ => match (word.split_once('\''), word.split_once('#')) {
            (Some((bits, rest)), _) => {
                let rest = rest.trim_start_matches(['s', 'S']);
                let digits = rest.get(1..)?.trim_start_matches([' ', '_']);
                (of_letter(*rest.as_bytes().first()?)?, digits, bits.parse().ok())
            }
            (_, Some((radix, digits))) => (radix.parse().ok()?, digits.trim_end_matches('#'), None),
            _ => return None,
        },
    };
    ((2..=36).contains(&radix) && is_in(radix, digits)).then_some((radix, digits, bits))
}

impl<'a> Cell<'a> {
    pub(in super::super) fn parse(text: &'a str, line: u32) -> Option<Self> {
        if !text.is_empty() && text.bytes().all(|c| c.is_ascii_hexdigit()) {
            return Some(Self {
                text,
                digits: text,
                radix: None,
                bits: None,
                is_negative: false,
                line,
            });
        }
        let unsigned = text.strip_prefix(['-', '\u{2212}', '\u{2013}']);
        let word = unsigned.or(text.strip_prefix('+')).unwrap_or(text);
        // A sentence may end in a number, and Markdown may set it as a formula.
        let word = word.strip_suffix('.').unwrap_or(word);
        let word = word.strip_suffix('$').map_or(word, |word| word.trim_start_matches('$'));
        let has_digit_first = word.starts_with(|c: char| c.is_ascii_digit());
        let typed = SUFFIXES.iter().find_map(|suffix| without_suffix(word, suffix));
        let word =
            typed.filter(|_| has_digit_first).map_or(word, |word| word.trim_end_matches('_'));
        // `3_` labels a row, and `a_1` and `-a` are code.
        let is_code = !has_digit_first && (word.contains('_') || unsigned.is_some());
        let is_bare = is_in(16, word) && !word.ends_with('_') && !is_code;
        let (radix, digits, bits) = match marked(word) {
            Some((radix, digits, bits)) => (Some(radix), digits, bits),
            None if is_bare => (None, word, None),
            None if has_digit_first && real(word).is_ok() => (Some(10), word, None),
            None => return None,
        };
        Some(Self { text, digits, radix, bits, is_negative: unsigned.is_some(), line })
    }

    /// `0b11` is a number in hex too, so it is not taken as a mark of the radix.
    pub(in super::super) fn binary_literal(&self) -> Option<&'a str> {
        let bits = self.digits.strip_prefix("0b").or(self.digits.strip_prefix("0B"));
        bits.filter(|bits| self.radix.is_none() && is_in(2, bits))
    }

    /// Whether it could as well be a name, as `a` or `ACE` could.
    pub(in super::super) fn is_wordlike(&self) -> bool {
        self.radix.is_none() && self.text.starts_with(char::is_alphabetic)
    }

    /// Whether it has too many digits for one entry.
    pub(in super::super) fn is_long(&self) -> bool {
        match self.radix {
            None => self.digits.len() >= RUN_TOGETHER,
            Some(16) => self.digits.len() >= RUN_TOGETHER_IN_HEX,
            _ => self.bits > Some(16),
        }
    }

    /// The size of the number, where those without a mark are in the radix `bare`.
    pub(in super::super) fn magnitude(&self, bare: Reading) -> Option<u64> {
        let (radix, digits) = match (self.radix, bare, self.binary_literal()) {
            (Some(radix), ..) => (radix, self.digits),
            (None, Reading::Hex, _) => (16, self.digits),
            (None, _, Some(bits)) => (2, bits),
            (None, Reading::Binary, _) => (2, self.digits),
            (None, Reading::Octal, _) => (8, self.digits),
            (None, ..) => (10, self.digits),
        };
        if radix == 10 && self.radix.is_some() && !is_in(10, digits) {
            return (digits.len() <= DECIMAL_BYTES).then(|| small(digits).ok()).flatten();
        }
        digits.chars().filter(|&c| c != '_').try_fold(0u64, |value, c| {
            value.checked_mul(radix.into())?.checked_add(c.to_digit(radix)?.into())
        })
    }

    /// Whether it has this value in some radix.
    pub(in super::super) fn may_be(&self, value: usize) -> bool {
        Reading::RADICES.into_iter().any(|radix| self.magnitude(radix) == Some(value as u64))
    }

    /// The value, where a negative one is taken modulo `wrap` if it fits that signed type.
    pub(in super::super) fn value(&self, bare: Reading, wrap: Option<u64>) -> Result<u64> {
        let shown = || brief(self.text);
        let value = match self.magnitude(bare) {
            Some(size) if !self.is_negative || size == 0 => Ok(size),
            Some(size) => wrap
                .filter(|wrap| size <= wrap / 2)
                .map(|wrap| wrap - size)
                .ok_or_else(|| error!(OutOfRange, "`{}` is negative: values start at 0", shown())),
            None if self.radix == Some(10) && self.digits.len() <= DECIMAL_BYTES => {
                small(self.digits)
            }
            None if self.digits.len() > 16 => {
                Err(error!(OutOfRange, "`{}` does not fit 64 bits", shown()))
            }
            None => Err(error!(Syntax, "`{}` is no entry in {}", shown(), bare.name())),
        };
        value.map_err(|error| error.at(format_args!("line {}", self.line)))
    }
}
