//! The seeded generator behind samples, shifts and derived operations.

use std::fmt;

use chacha20::ChaCha20Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use num_bigint::BigUint;

/// A source of random choices that are the same on every platform and in every release.
///
/// It reads the ChaCha20 keystream of its key, with a zero nonce, as little-endian 64-bit words.
pub struct Random(ChaCha20Rng);

impl Random {
    /// The generator whose key is `seed`, little-endian and padded with zeros.
    pub fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self::from_key(key)
    }

    /// The generator with a full key: use this to seed from another source of randomness.
    pub fn from_key(key: [u8; 32]) -> Self {
        Self(ChaCha20Rng::from_seed(key))
    }

    pub(crate) fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// [`below`](Self::below) for a small bound, with the same results.
    pub(crate) fn below_word(&mut self, bound: u64) -> u64 {
        let Some(mask) = u64::MAX.checked_shr((bound - 1).leading_zeros()) else { return 0 };
        loop {
            let value = self.word() & mask;
            if value < bound {
                return value;
            }
        }
    }

    /// Exactly uniform below `bound`: takes the words that `bound - 1` needs, least significant
    /// first, keeps as many low bits as it has, and tries again while the result is too large.
    pub(crate) fn below(&mut self, bound: &BigUint) -> BigUint {
        let bits = (bound - 1u32).bits();
        let mask = crate::number::power(2u32, bits) - 1u32;
        loop {
            let bytes: Vec<u8> =
                (0..bits.div_ceil(64)).flat_map(|_| self.word().to_le_bytes()).collect();
            let value = BigUint::from_bytes_le(&bytes) & &mask;
            if value < *bound {
                return value;
            }
        }
    }
}

impl fmt::Debug for Random {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Random").finish_non_exhaustive()
    }
}
