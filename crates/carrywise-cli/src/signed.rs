//! Negative values on the command line.

use anyhow::{Error, Result, anyhow};
use carrywise::text::{self, Form};
use carrywise::{BigInt, BigUint, Layout, Twisted};

use crate::files::vector_in;

pub fn is_negative(text: &str) -> bool {
    text::parse_integer(text).is_ok_and(|value| value < BigInt::ZERO)
}

/// Adds to the refusal of a negative value that the flag would take it.
pub fn suggest_flag(error: Error) -> Error {
    anyhow!("{error} (for signed values, use `--signed`)")
}

/// As [`vector_in`], for a command that has `--signed`.
pub fn vector(
    is_signed: bool,
    layout: Option<Layout>,
    name: &str,
    text: &str,
    operation: &Twisted,
) -> Result<(BigUint, Form)> {
    if !is_negative(text) || layout == Some(Layout::Packed) {
        vector_in(layout, name, text, operation)
    } else if is_signed {
        Ok(text::parse_signed(text, operation).map_err(|error| error.within(name))?)
    } else {
        vector_in(layout, name, text, operation).map_err(suggest_flag)
    }
}

/// A vector as the signed value that [`vector`] would read it from.
pub fn value(value: &BigUint, operation: &Twisted) -> BigInt {
    let (value, size) = (BigInt::from(value.clone()), BigInt::from(operation.size()));
    if 2 * &value >= size { value - size } else { value }
}
