//! The secret of a [`Mask`](super::Mask).

use std::fmt;
use std::io::Write;

use hkdf::Hkdf;
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::census::{Census, Kind};
use crate::error::{ensure, error};
use crate::{Random, Result, Twisted};

/// Stored data depends on these bytes.
const CONTEXT: &[u8] = b"carrywise mask operation v1";

/// 32 secret bytes, which are wiped when dropped and never printed.
#[derive(Clone)]
pub struct Key(pub(super) Box<Zeroizing<[u8; 32]>>);

impl Key {
    /// # Errors
    ///
    /// Unless there are 32 bytes.
    pub fn new(bytes: &[u8]) -> Result<Self> {
        ensure!(bytes.len() == 32, Mismatch, "the key has {} bytes, but needs 32", bytes.len());
        let mut key = Self(Box::default());
        key.0.copy_from_slice(bytes);
        Ok(key)
    }

    /// A fresh key from the operating system.
    ///
    /// # Errors
    ///
    /// If that has no randomness to give.
    pub fn generate() -> Result<Self> {
        let mut key = Self(Box::default());
        getrandom::fill(&mut key.0[..])
            .map_err(|cause| error!(Io, "the system gave no random key: {cause}"))?;
        Ok(key)
    }

    /// Writes a key file: 64 hex digits and a newline.
    ///
    /// # Errors
    ///
    /// If the write fails.
    pub fn write(&self, mut out: impl Write) -> Result<()> {
        let mut line = Zeroizing::new([b'\n'; 65]);
        for (pair, byte) in line.as_chunks_mut().0.iter_mut().zip(self.0.iter()) {
            *pair = [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]);
        }
        Ok(out.write_all(&line[..])?)
    }

    /// The twisted operation that this key stands for, uniform among all of its base and length.
    ///
    /// HKDF-SHA256, without salt, expands the key to 32 bytes under the context `carrywise mask
    /// operation v1` followed by the base and the length as 32-bit little-endian integers. Those are
    /// the key of the [`Random`] from which [`Census::sample`] draws.
    ///
    /// # Errors
    ///
    /// For a base below 2, and a length of 0 or above 2^22.
    pub fn operation(&self, length: u32, base: u32) -> Result<Twisted> {
        let (mut seed, info) =
            (Zeroizing::new([0; 32]), [CONTEXT, &base.to_le_bytes(), &length.to_le_bytes()]);
        Hkdf::<Sha256>::new(None, &self.0[..])
            .expand_multi_info(&info, &mut seed[..])
            .expect("32 bytes are few enough");
        Census::new(Kind::Twisted, length, base)?.sample(&mut Random::from_key(*seed))
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Key").finish_non_exhaustive()
    }
}
