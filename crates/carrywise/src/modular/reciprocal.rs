//! [Barrett reduction](super::barrett) for one 64-bit number at a time.
//!
//! The reciprocal is ⌊(2^64 − 1)/d⌋, which is at most 1 below 2^64/d. So for every x below 2^64, the
//! estimate of x/d is less than 1 too low, and one conditional subtraction corrects it. The rest is
//! at most x, so it never overflows.

#[derive(Clone, Copy)]
pub(crate) struct Reciprocal {
    pub(crate) divisor: u64,
    reciprocal: u64,
}

impl Reciprocal {
    pub(crate) fn new(divisor: u64) -> Self {
        Self { divisor, reciprocal: u64::MAX / divisor }
    }

    #[inline(always)]
    pub(crate) fn div_rem(self, x: u64) -> (u64, u64) {
        let estimate = ((u128::from(x) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = x - estimate * self.divisor;
        (estimate + u64::from(rest >= self.divisor), rest.min(rest.wrapping_sub(self.divisor)))
    }

    /// x·y modulo the divisor.
    #[inline(always)]
    pub(crate) fn mul(self, x: u64, y: u64) -> u64 {
        let wide = || (u128::from(x) * u128::from(y) % u128::from(self.divisor)) as u64;
        let product = x.checked_mul(y).or_else(|| x.checked_mul(self.div_rem(y).1));
        product.map_or_else(wide, |product| self.div_rem(product).1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::testing::{divisors_up_to, next_to_multiples};

    #[test]
    fn exact_for_all_of_64_bits() {
        for divisor in divisors_up_to(u64::MAX).into_iter().chain([1]) {
            for x in next_to_multiples(divisor, u64::MAX) {
                let (method, product) =
                    (Reciprocal::new(divisor), u128::from(x) * u128::from(divisor / 3));
                assert_eq!(method.div_rem(x), (x / divisor, x % divisor));
                assert_eq!(u128::from(method.mul(divisor / 3, x)), product % u128::from(divisor));
            }
        }
    }
}
