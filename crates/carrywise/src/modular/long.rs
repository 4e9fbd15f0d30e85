//! Multiplies a block of any length, given by its digits, by a constant modulo the block's size.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::bases::Bases;
use crate::simd::lanes::Lane;

/// For blocks with these bases.
pub(crate) struct Factor {
    bases: Bases,
    method: Method,
}

enum Method {
    Short { factor: u64, modulus: u64 },
    Long { factor: BigUint, modulus: BigUint },
}

impl Factor {
    pub(crate) fn new(factor: &BigUint, bases: &Bases) -> Self {
        let modulus = bases.size();
        let factor = factor % &modulus;
        let method = match (factor.to_u64(), modulus.to_u64()) {
            (Some(factor), Some(modulus)) => Method::Short { factor, modulus },
            _ => Method::Long { factor, modulus },
        };
        Self { bases: bases.clone(), method }
    }

    pub(crate) fn apply<T: Lane>(&self, block: &mut [T]) {
        let bases = &self.bases;
        match &self.method {
            &Method::Short { factor, modulus } => {
                let value =
                    (0..block.len()).rfold(0, |value, at| value * bases.at(at) + block[at].into());
                let mut rest = match value.checked_mul(factor) {
                    Some(product) => product,
                    None => (u128::from(value) * u128::from(factor) % u128::from(modulus)) as u64,
                };
                for (at, digit) in block.iter_mut().enumerate() {
                    *digit = T::from_low_bits(rest % bases.at(at));
                    rest /= bases.at(at);
                }
            }
            Method::Long { factor, modulus } => {
                let product = bases.join(block) * factor;
                let product = match bases.are_binary() {
                    true => product & (modulus - 1u32),
                    false => product % modulus,
                };
                bases.split(&product, block, T::from_low_bits);
            }
        }
    }
}
