//! What a shape asks of its operands, and the errors that say so.

use num_bigint::BigUint;

use super::element::Digit;
use crate::error::{brief, ensure, error};
use crate::kernel::{Limit, Op};
use crate::number::show;
use crate::plan::Layout;
use crate::plan::conversion::Format;
use crate::plan::shape::{Run, Shape};
use crate::{Error, Result};

impl Shape {
    pub(crate) fn value_error(&self, value: &BigUint) -> Error {
        Error::out_of_range(
            format!("value {}", show(value)),
            format!("is not below {}", self.describe_size()),
        )
    }

    pub(crate) fn digit_error(&self, digit: u128, position: usize) -> Error {
        let base = self.bases.at(position);
        Error::out_of_range(format!("digit {digit}"), format!("is not below base {base}"))
    }

    pub(crate) fn check_value(&self, value: &BigUint) -> Result<()> {
        if self.bases.hold(value) { Ok(()) } else { Err(self.value_error(value)) }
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
        let base = self.bases.greatest();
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
        let bits = 8 * size as u32;
        if self.widest() == 1 {
            self.check_digit_bits(bits)?;
        }
        let holds = |run: &&Run| run.bases.largest().is_some_and(|largest| largest.ilog2() < bits);
        if let Some(run) = self.runs.iter().filter(|run| !holds(run)).max_by_key(|run| run.width())
        {
            let block = match run.bases.common() {
                Some(base) => format!("of {} digits in base {base}", run.width()),
                None => format!("modulo {}", run.bases.describe_size()),
            };
            return Err(error!(Overflow, "{} cannot hold the values of a block {block}", name()));
        }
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
        let base = self.one_base("a stream of bits")?;
        self.digit_bits().ok_or_else(|| {
            error!(
                Invalid,
                "packed bits need a base that is a power of 2, not {base}: use words or digits"
            )
        })
    }

    pub(crate) fn check_digits<D: Digit>(&self, digits: &[D]) -> Result<()> {
        let (given, length) = (digits.len(), self.length);
        ensure!(
            given == length as usize,
            Mismatch,
            "the vector has {given} digits, but the law has length {length}"
        );
        match digits
            .iter()
            .zip(self.bases.each())
            .position(|(&digit, base)| Into::<u64>::into(digit) >= base)
        {
            Some(i) => Err(self
                .digit_error(digits[i].into(), i)
                .with_index(i)
                .at(format_args!("position {i}"))),
            None => Ok(()),
        }
    }
}
