//! Residues of up to 128 bits, one at a time.

/// A modulus from 1 to 2^128, kept as the largest residue.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Modulus(pub(crate) u128);

impl Modulus {
    fn is_binary(self) -> bool {
        self.0 & self.0.wrapping_add(1) == 0
    }

    #[inline]
    pub(crate) fn div_rem(self, x: u128) -> (u128, u128) {
        if x <= self.0 {
            (0, x)
        } else if self.is_binary() {
            (x >> self.0.trailing_ones(), x & self.0)
        } else if let Ok(x) = u64::try_from(x) {
            let modulus = self.0 as u64 + 1;
            ((x / modulus).into(), (x % modulus).into())
        } else {
            (x / (self.0 + 1), x % (self.0 + 1))
        }
    }

    #[inline]
    pub(crate) fn add(self, x: u128, y: u128) -> u128 {
        if x > self.0 - y { x - (self.0 - y) - 1 } else { x + y }
    }

    #[inline]
    pub(crate) fn sub(self, x: u128, y: u128) -> u128 {
        if x < y { x + (self.0 - y) + 1 } else { x - y }
    }

    #[inline]
    pub(crate) fn mul(self, x: u128, y: u128) -> u128 {
        if self.is_binary() {
            return x.wrapping_mul(y) & self.0;
        }
        match x.checked_mul(y) {
            Some(product) => self.div_rem(product).1,
            None => (0..128)
                .rev()
                .fold(0, |product, bit| self.add(self.add(product, product), x * (y >> bit & 1))),
        }
    }
}
