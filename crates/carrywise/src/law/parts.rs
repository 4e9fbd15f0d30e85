//! One vector as its blocks, or with each digit in its own bits, at any length.

use num_bigint::{BigInt, BigUint};
use num_traits::Signed as _;

use crate::bases::Bases;
use crate::error::{brief, collect, ensure, zeros};
use crate::kernel::permute::rows::scatter;
use crate::number::{read_bits, show, write_bits};
use crate::plan::shape::Shape;
use crate::{Error, Result};

impl Shape {
    pub(super) fn moduli(&self) -> impl Iterator<Item = BigUint> + Clone {
        self.runs.iter().flat_map(|run| std::iter::repeat_n(run.bases.size(), run.count as usize))
    }

    pub(super) fn to_blocks(&self, value: &BigUint) -> Result<Vec<BigUint>> {
        let (sorted, mut blocks) = (self.sorted_digits::<u64>(value)?, self.blocks());
        collect((0..self.block_count()).map(|_| {
            blocks.next().map_or(BigUint::ZERO, |block| block.bases.join(&sorted[block.range()]))
        }))
    }

    pub(crate) fn block_error(value: &BigInt, bases: &Bases, is_signed: bool) -> Error {
        let shown = |value: &BigInt| {
            format!("{}{}", if value.is_negative() { "-" } else { "" }, show(value.magnitude()))
        };
        let complaint = match is_signed {
            true => {
                let size = BigInt::from(bases.size());
                format!("is not from {} to {}", shown(&(-&size / 2)), shown(&((size - 1) / 2)))
            }
            false => format!("is not below {}", bases.describe_size()),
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
            if !block.bases.hold(value) {
                let error = Self::block_error(&value.clone().into(), block.bases, false);
                return Err(error.with_index(index).at(format_args!("block {index}")));
            }
            block.bases.split(value, &mut sorted[block.range()], |digit| digit);
        }
        scatter(self.order.as_deref(), &sorted, &mut digits);
        Ok(self.bases.join::<u64>(&digits))
    }

    pub(crate) fn to_packed(&self, value: &BigUint) -> Result<BigUint> {
        let digits = self.to_digits::<u64>(value)?;
        let mut bytes = zeros(self.bases.packed_bits().div_ceil(8) as usize)?;
        for (digit, (_, start, bits)) in digits.into_iter().zip(self.bases.codes()) {
            write_bits(&mut bytes, start as usize, bits as usize, digit);
        }
        Ok(BigUint::from_bytes_le(&bytes))
    }

    pub(crate) fn unpack(&self, packed: &BigUint) -> Result<BigUint> {
        let digits = self.packed_digits(packed)?;
        if packed.bits() > self.bases.packed_bits().into() || self.check_digits(&digits).is_err() {
            return Err(self.packed_error(packed, None));
        }
        Ok(self.bases.join(&digits))
    }

    fn packed_digits(&self, packed: &BigUint) -> Result<Vec<u64>> {
        let (mut digits, bytes) = (zeros(self.length as usize)?, packed.to_bytes_le());
        for (digit, (_, start, bits)) in digits.iter_mut().zip(self.bases.codes()) {
            *digit = read_bits(&bytes, start as usize, bits as usize);
        }
        Ok(digits)
    }

    /// What is wrong with a packed word, which may have an `index` in a slice.
    pub(crate) fn packed_error(&self, packed: &BigUint, index: Option<u64>) -> Error {
        let (digits, shown) =
            (self.packed_digits(packed).unwrap_or_default(), brief(format_args!("{packed:#x}")));
        let mut placed = digits.into_iter().zip(self.bases.each()).enumerate();
        let complaint = match placed.find(|(_, (digit, base))| digit >= base) {
            Some((at, (digit, base))) => {
                format!("has {digit} at position {at}, which is no digit of base {base}")
            }
            None if self.is_mixed() => format!("has more than {} bits", self.bases.packed_bits()),
            None => format!("has more than {} digits of {} bits", self.length, self.code_bits()),
        };
        let error = Error::out_of_range(format!("packed value {shown}"), complaint);
        index.into_iter().fold(error, |error, index| error.at(format_args!("index {index}")))
    }
}
