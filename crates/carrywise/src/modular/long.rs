//! Multiplies a block of any length, given by its digits, by a constant modulo the block's size.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::number::{from_digits, power, to_digits};
use crate::simd::lanes::Lane;

/// For blocks of one width.
pub(crate) enum Factor {
    Short { factor: u64, modulus: u64 },
    Long { factor: BigUint, modulus: BigUint },
}

impl Factor {
    pub(crate) fn new(factor: &BigUint, base: u32, width: u32) -> Self {
        let modulus = power(base, width);
        let factor = factor % &modulus;
        match (factor.to_u64(), modulus.to_u64()) {
            (Some(factor), Some(modulus)) => Self::Short { factor, modulus },
            _ => Self::Long { factor, modulus },
        }
    }

    pub(crate) fn apply<T: Lane>(&self, block: &mut [T], base: u64) {
        match self {
            &Self::Short { factor, modulus } => {
                let value = block.iter().rfold(0, |value, &digit| value * base + digit.into());
                let mut rest = match value.checked_mul(factor) {
                    Some(product) => product,
                    None => (u128::from(value) * u128::from(factor) % u128::from(modulus)) as u64,
                };
                for digit in block {
                    *digit = T::from_low_bits(rest % base);
                    rest /= base;
                }
            }
            Self::Long { factor, modulus } => {
                let product = from_digits(block, base) * factor;
                let product = match base.is_power_of_two() {
                    true => product & (modulus - 1u32),
                    false => product % modulus,
                };
                to_digits(&product, base, block, T::from_low_bits);
            }
        }
    }
}
