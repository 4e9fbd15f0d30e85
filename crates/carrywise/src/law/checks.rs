//! What a shape asks of its operands, and the errors that say so.

use num_bigint::BigUint;

use super::element::Digit;
use crate::error::{brief, ensure, error};
use crate::kernel::{Limit, Op};
use crate::number::{is_below_power, show};
use crate::plan::Layout;
use crate::plan::conversion::Format;
use crate::plan::shape::{Shape, largest};
use crate::{Error, Result};

impl Shape {
    pub(crate) fn value_error(&self, value: &BigUint) -> Error {
        Error::out_of_range(
            format!("value {}", show(value)),
            format!("is not below {}", self.describe_size()),
        )
    }

    pub(crate) fn digit_error(&self, digit: u128) -> Error {
        Error::out_of_range(format!("digit {digit}"), format!("is not below base {}", self.base))
    }

    pub(crate) fn check_value(&self, value: &BigUint) -> Result<()> {
        if is_below_power(value, self.base, self.length) {
            Ok(())
        } else {
            Err(self.value_error(value))
        }
    }

    pub(super) fn check_word_bits(&self, bits: u32) -> Result<u128> {
        self.largest().filter(|largest| 128 - largest.leading_zeros() <= bits).ok_or_else(|| {
            let size = self.describe_size();
            error!(
                Overflow,
                "u{bits} cannot hold all {size} vectors: use a wider type, or digits or bits"
            )
        })
    }

    pub(crate) fn check_digit_bits(&self, bits: u32) -> Result<()> {
        let base = self.base;
        ensure!(
            (base - 1).ilog2() < bits,
            Overflow,
            "u{bits} cannot hold the digits of base {base}"
        );
        Ok(())
    }

    /// Checks that a format can hold every vector. Gives the range of its elements, unless they are
    /// blocks.
    pub(super) fn check_format(&self, format: Format) -> Result<Option<Limit>> {
        let Format { layout, size, is_signed } = format;
        let name = || format!("{}{}", if is_signed { 'i' } else { 'u' }, 8 * size);
        ensure!(
            layout == Layout::Blocks || !is_signed,
            Invalid,
            "only blocks can be signed, so {layout} cannot be {}",
            name()
        );
        ensure!(
            format.is_word() || size <= 8,
            Invalid,
            "{layout} have at most 64 bits, so they cannot be {}",
            name()
        );
        if layout != Layout::Blocks {
            return self.limit(layout, size).map(Some);
        }
        let (bits, widest) = (8 * size as u32, self.widest());
        if widest == 1 {
            self.check_digit_bits(bits)?;
        }
        ensure!(
            largest(self.base, widest).is_some_and(|largest| largest.ilog2() < bits),
            Overflow,
            "{} cannot hold the values of a block of {widest} digits in base {}",
            name(),
            self.base
        );
        Ok(None)
    }

    pub(crate) fn check_op(&self, op: Op) -> Result<()> {
        ensure!(
            !op.is_blockwise() || !self.is_twisted(),
            Invalid,
            "`{}` is a twisted operation, which has no {op}: the law under it is `{}`",
            brief(self),
            brief(self.untwisted())
        );
        Ok(())
    }

    /// The bits in a digit, which the bits layout needs.
    pub(crate) fn check_binary(&self) -> Result<u32> {
        self.digit_bits().ok_or_else(|| {
            error!(
                Invalid,
                "packed bits need a base that is a power of 2, not {}: use words or digits",
                self.base
            )
        })
    }

    /// The range check of the digits layout, for callers that have no adder of this type.
    #[cfg(feature = "cipher")]
    pub(crate) fn check_digit_rows<D: Digit>(&self, rows: &[D]) -> Result<()> {
        let (layout, bytes) = (Layout::Digits, bytemuck::cast_slice(rows));
        self.check_limit(layout, self.limit(layout, size_of::<D>())?, bytes, 0)
    }

    pub(crate) fn check_digits<D: Digit>(&self, digits: &[D]) -> Result<()> {
        let (given, length) = (digits.len(), self.length);
        ensure!(
            given == length as usize,
            Mismatch,
            "the vector has {given} digits, but the law has length {length}"
        );
        match digits.iter().position(|&digit| Into::<u64>::into(digit) >= self.base.into()) {
            Some(i) => Err(self
                .digit_error(digits[i].into())
                .with_index(i)
                .at(format_args!("position {i}"))),
            None => Ok(()),
        }
    }
}
