//! One vector as its blocks, or with each digit in its own bits, at any length.

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed as _, Zero};

use crate::error::{brief, collect, ensure, zeros};
use crate::kernel::permute::rows::scatter;
use crate::number::{from_digits, is_below_power, power, show, to_digits};
use crate::plan::shape::Shape;
use crate::{Error, Result};

impl Shape {
    pub(super) fn to_blocks(&self, value: &BigUint) -> Result<Vec<BigUint>> {
        let (sorted, mut blocks) = (self.sorted_digits::<u32>(value)?, self.blocks());
        collect((0..self.block_count()).map(|_| {
            blocks.next().map_or(BigUint::ZERO, |block| {
                from_digits(&sorted[block.range()], self.base.into())
            })
        }))
    }

    pub(crate) fn block_error(&self, value: &BigInt, width: u32, is_signed: bool) -> Error {
        let shown = |value: &BigInt| {
            format!("{}{}", if value.is_negative() { "-" } else { "" }, show(value.magnitude()))
        };
        let complaint = match is_signed {
            true => {
                let size = BigInt::from(power(self.base, width));
                format!("is not from {} to {}", shown(&(-&size / 2)), shown(&((size - 1) / 2)))
            }
            false => format!("is not below {}", self.of_width(width).describe_size()),
        };
        Error::out_of_range(format!("value {}", shown(value)), complaint)
    }

    pub(super) fn join_blocks(&self, values: &[BigUint]) -> Result<BigUint> {
        let (given, count) = (values.len(), self.block_count() as usize);
        ensure!(
            given == count,
            Mismatch,
            "there are {given} values, but the law has {count} blocks"
        );
        let (mut sorted, mut digits) = (zeros(self.length as usize)?, zeros(self.length as usize)?);
        for (index, (block, value)) in self.blocks().zip(values).enumerate() {
            if !is_below_power(value, self.base, block.width) {
                let error = self.block_error(&value.clone().into(), block.width, false);
                return Err(error.with_index(index).at(format_args!("block {index}")));
            }
            to_digits(value, self.base.into(), &mut sorted[block.range()], |digit| digit as u32);
        }
        scatter(self.order.as_deref(), &sorted, &mut digits);
        Ok(from_digits::<u32>(&digits, self.base.into()))
    }

    pub(crate) fn to_packed(&self, value: &BigUint) -> Result<BigUint> {
        Ok(from_digits(&self.to_digits::<u32>(value)?, 1 << self.code_bits()))
    }

    pub(crate) fn unpack(&self, packed: &BigUint) -> Result<BigUint> {
        let digits = self.packed_digits(packed)?;
        if !self.excess(packed).is_zero() || digits.iter().any(|&digit| digit >= self.base) {
            return Err(self.packed_error(packed, None));
        }
        Ok(from_digits(&digits, self.base.into()))
    }

    fn excess(&self, packed: &BigUint) -> BigUint {
        packed >> (self.code_bits() * self.length)
    }

    fn packed_digits(&self, packed: &BigUint) -> Result<Vec<u32>> {
        let (mut digits, code) = (zeros(self.length as usize)?, 1 << self.code_bits());
        to_digits(&(packed & (power(code, self.length) - 1u32)), code, &mut digits, |digit| {
            digit as u32
        });
        Ok(digits)
    }

    /// What is wrong with a packed word, which may have an `index` in a slice.
    pub(crate) fn packed_error(&self, packed: &BigUint, index: Option<u64>) -> Error {
        let (digits, shown) =
            (self.packed_digits(packed).unwrap_or_default(), brief(format_args!("{packed:#x}")));
        let complaint = match digits.iter().position(|&digit| digit >= self.base) {
            Some(at) => format!(
                "has {} at position {at}, which is no digit of base {}",
                digits[at], self.base
            ),
            None => format!("has more than {} digits of {} bits", self.length, self.code_bits()),
        };
        let error = Error::out_of_range(format!("packed value {shown}"), complaint);
        index.into_iter().fold(error, |error, index| error.at(format_args!("index {index}")))
    }
}
