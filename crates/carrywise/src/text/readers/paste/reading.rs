//! The choices that a text may leave open, and the caller's answers to them.

use std::str::FromStr;

use crate::error::{Hint, named};
use crate::number::exact_log;
use crate::{Error, Result};

/// One choice in reading a pasted table, for where the text leaves it open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reading {
    /// Numbers without a prefix are decimal.
    Decimal,
    /// They are hex.
    Hex,
    /// They are binary.
    Binary,
    /// Every number is an entry, row by row.
    Rows,
    /// Some rows or columns number the entries.
    Indexed,
    /// Four rows of 16, of which the two outer bits of the input pick one.
    Des,
    /// A string with one hex digit for each entry.
    Nibbles,
    /// A string with two.
    Bytes,
    /// Numbers without a prefix are octal.
    Octal,
    /// Each entry is spelled out in bits, or in digits of the base, as in a truth table.
    Bits,
    /// Each entry stands before its index.
    IndexLast,
    /// A constant has entry 0 at its high end, on the left; a row of bits starts with the highest.
    HighFirst,
    /// A constant has entry 0 at its low end, on the right; a row of bits starts with the lowest.
    LowFirst,
    /// The values are as written.
    FromZero,
    /// The values are numbered from 1, so that each is 1 less than written.
    FromOne,
}

/// What a [`Reading`] is an answer to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    Radix,
    Arrangement,
    Order,
    Origin,
}

/// In the order of the variants.
const NAMES: [(&str, Reading); 15] = [
    ("decimal", Reading::Decimal),
    ("hex", Reading::Hex),
    ("binary", Reading::Binary),
    ("rows", Reading::Rows),
    ("indexed", Reading::Indexed),
    ("des", Reading::Des),
    ("nibbles", Reading::Nibbles),
    ("bytes", Reading::Bytes),
    ("octal", Reading::Octal),
    ("bits", Reading::Bits),
    ("index-last", Reading::IndexLast),
    ("high-first", Reading::HighFirst),
    ("low-first", Reading::LowFirst),
    ("from-zero", Reading::FromZero),
    ("from-one", Reading::FromOne),
];

impl FromStr for Reading {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named("form", &name.replace('_', "-"), &NAMES)
    }
}

impl Reading {
    pub(super) const RADICES: [Self; 4] = [Self::Decimal, Self::Hex, Self::Binary, Self::Octal];

    pub(super) fn name(self) -> &'static str {
        NAMES[self as usize].0
    }

    pub(super) fn hint(self) -> Hint {
        Hint::Form(vec![self.name()])
    }

    pub(super) fn question(self) -> Question {
        match self {
            Self::Decimal | Self::Hex | Self::Binary | Self::Octal => Question::Radix,
            Self::HighFirst | Self::LowFirst => Question::Order,
            Self::FromZero | Self::FromOne => Question::Origin,
            _ => Question::Arrangement,
        }
    }
}

/// What the caller has said about the table.
#[derive(Clone, Copy)]
pub(super) struct Options<'a> {
    pub(super) forms: &'a [Reading],
    pub(super) base: u32,
    pub(super) output_length: Option<u32>,
}

impl Options<'_> {
    pub(super) fn wants(&self, form: Reading) -> bool {
        self.forms.contains(&form)
    }

    pub(super) fn answers(&self, question: Question) -> bool {
        self.forms.iter().any(|form| form.question() == question)
    }

    pub(super) fn allows(&self, form: Reading) -> bool {
        self.wants(form) || !self.answers(form.question())
    }

    /// The digits of an input, if a table can have so many entries.
    pub(super) fn input_length(&self, size: usize) -> Option<usize> {
        exact_log(size, self.base).filter(|&length| length > 0).map(|length| length as usize)
    }

    /// The least size of a table that has room for so many entries.
    pub(super) fn size_for(&self, count: usize) -> usize {
        let mut size = self.base as usize;
        while size < count {
            size = size.saturating_mul(self.base as usize);
        }
        size
    }
}
