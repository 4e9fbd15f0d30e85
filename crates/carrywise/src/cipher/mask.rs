//! The paper's stream cipher.

use std::fmt;
use std::sync::OnceLock;

use bytemuck::cast_slice_mut;
use chacha20::cipher::array::Array;
use chacha20::cipher::{KeyIvInit, StreamCipherCore};
use chacha20::variants::Ietf;
use chacha20::{ChaChaCore, R20};
use zeroize::Zeroizing;

use super::Key;
use crate::error::{ensure, error, zeros};
use crate::kernel::{Cursor, Op, Operands};
use crate::law::Bulk;
use crate::progress::Meter;
use crate::{Adder, Digit, Layout, Result, Twisted};

const BLOCK: usize = 64;
/// RFC 8439 counts blocks in 32 bits.
const KEYSTREAM_BYTES: u128 = 1 << 38;
/// The keystream of one digit. Stored data depends on this.
const DIGIT_BYTES: usize = 16;
/// Keystream that is made at a time, and used while it is in cache.
const PIECE_BYTES: usize = 16 << 10;

/// Adds a ChaCha20 keystream to data under any operation. Under `1x8` that is RFC 8439's cipher,
/// from block 0.
///
/// **This is a research construction.** It is as secret as ChaCha20 and no more. It is
/// unauthenticated, not constant-time, and broken by a nonce that is used twice with one key. To
/// protect files, use an AEAD tool such as age.
///
/// ```
/// use carrywise::cipher::{Key, Mask};
///
/// let key = Key::generate()?;
/// let mask = Mask::new(&key, &[7; 12], &key.operation(4, 10)?)?;
/// let mut digits = [1u8, 9, 9, 9];
/// mask.mask_digits(&mut digits, 0)?;
/// mask.unmask_digits(&mut digits, 0)?;
/// assert_eq!(digits, [1, 9, 9, 9]);
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone)]
pub struct Mask {
    key: Key,
    nonce: [u8; 12],
    operation: Twisted,
    bits: OnceLock<Result<Adder<u8, Twisted>>>,
    /// For digits of 1, 2, 4 and 8 bytes.
    digits: [OnceLock<Result<Bulk>>; 4],
}

impl Mask {
    /// A mask under a given operation, or under [`Key::operation`].
    ///
    /// # Errors
    ///
    /// Unless the nonce has 12 bytes.
    pub fn new(key: &Key, nonce: &[u8], operation: &Twisted) -> Result<Self> {
        let nonce = nonce
            .try_into()
            .map_err(|_| error!(Mismatch, "the nonce has {} bytes, but needs 12", nonce.len()))?;
        Ok(Self {
            key: key.clone(),
            nonce,
            operation: operation.clone(),
            bits: OnceLock::new(),
            digits: Default::default(),
        })
    }

    /// The operation, which is a secret if it came from the key.
    pub fn operation(&self) -> &Twisted {
        &self.operation
    }

    /// Adds the keystream to bytes in the bits layout, which lie `offset` bytes into their message.
    ///
    /// # Errors
    ///
    /// With the data unchanged: unless the base is a power of 2 and `offset` is on a vector
    /// boundary, for a wired vector cut short, and past the keystream's 2^38 bytes.
    pub fn mask(&self, data: &mut [u8], offset: u64) -> Result<()> {
        self.whole(Op::Add, data, offset)
    }

    /// Undoes [`mask`](Self::mask), and fails as it does.
    pub fn unmask(&self, data: &mut [u8], offset: u64) -> Result<()> {
        self.whole(Op::Sub, data, offset)
    }

    /// Adds key digits to rows of digits, which lie `offset` rows into their message.
    ///
    /// Each key digit is ⌊u·b/2^128⌋ for its base b and the next 16 bytes u of the keystream,
    /// little-endian, and so uniform to within b/2^128.
    ///
    /// # Errors
    ///
    /// With the rows unchanged: for a digit out of range, a row cut short, a type that cannot hold
    /// every digit, and past the keystream's 2^34 digits.
    pub fn mask_digits<D: Digit>(&self, rows: &mut [D], offset: u64) -> Result<()> {
        self.rows(Op::Add, rows, offset)
    }

    /// Undoes [`mask_digits`](Self::mask_digits), and fails as it does.
    pub fn unmask_digits<D: Digit>(&self, rows: &mut [D], offset: u64) -> Result<()> {
        self.rows(Op::Sub, rows, offset)
    }

    fn check_end(end: u128) -> Result<()> {
        ensure!(
            end <= KEYSTREAM_BYTES,
            Limit,
            "this runs past the end of the keystream, whose limit is 2^38 bytes or 2^34 digits: use another nonce"
        );
        Ok(())
    }

    /// `len` bytes of keystream from `position` on. The buffer must have two blocks to spare.
    fn keystream<'a>(&self, position: u64, len: usize, buffer: &'a mut [u8]) -> &'a [u8] {
        let skip = position as usize % BLOCK;
        let mut core = ChaChaCore::<R20, Ietf>::new((&**self.key.0).into(), (&self.nonce).into());
        core.set_block_pos((position / BLOCK as u64) as u32);
        core.write_keystream_blocks(
            Array::slice_as_chunks_mut(&mut buffer[..(skip + len).next_multiple_of(BLOCK)]).0,
        );
        &buffer[skip..][..len]
    }

    /// The adder for bytes, if a stream of them may start at `offset`.
    pub(crate) fn adder_at(&self, offset: u64) -> Result<&Adder<u8, Twisted>> {
        let adder =
            self.bits.get_or_init(|| self.operation.bits()).as_ref().map_err(Clone::clone)?;
        let period = adder.period() as u64;
        ensure!(
            offset.is_multiple_of(period),
            Invalid,
            "offset {offset} is on no vector boundary: use a multiple of {period} bytes"
        );
        Ok(adder)
    }

    fn whole(&self, op: Op, data: &mut [u8], offset: u64) -> Result<()> {
        self.adder_at(offset)?.check_whole_vectors(data.len() as u64)?;
        self.stream(op, data, Cursor { position: offset, carry: false }).map(drop)
    }

    /// Runs one piece of a stream, and returns the place of the next.
    pub(crate) fn stream(&self, op: Op, data: &mut [u8], mut at: Cursor) -> Result<Cursor> {
        Self::check_end(u128::from(at.position) + data.len() as u128)?;
        let (adder, meter) = (self.adder_at(0)?, Meter::start(data.len() as u64));
        let piece = PIECE_BYTES.next_multiple_of(adder.grain(op)?);
        let mut buffer = Zeroizing::new(zeros(piece.min(data.len()) + 2 * BLOCK)?);
        for part in data.chunks_mut(piece) {
            meter.advance(part.len() as u64)?;
            let keystream = self.keystream(at.position, part.len(), &mut buffer);
            at = adder.run(op, Operands::in_place(part, keystream), at)?;
        }
        Ok(at)
    }

    pub(crate) fn rows<D: Digit>(&self, op: Op, rows: &mut [D], offset: u64) -> Result<()> {
        let (shape, size) = (&self.operation.shape, size_of::<D>());
        let planned = self.digits[size.ilog2() as usize]
            .get_or_init(|| Bulk::new(shape, Layout::Digits, size));
        let adder = Adder::<D, Twisted>::of(planned.clone()?);
        adder.check(rows)?;
        let first = u128::from(offset) * u128::from(shape.length);
        Self::check_end((first + rows.len() as u128) * DIGIT_BYTES as u128)?;
        let (step, meter) = (PIECE_BYTES / DIGIT_BYTES, Meter::start(rows.len() as u64));
        let piece = step.next_multiple_of(adder.grain(op)?).min(rows.len().max(1));
        let (mut buffer, mut keys) = (
            Zeroizing::new(vec![0; step.min(piece) * DIGIT_BYTES + 2 * BLOCK]),
            Zeroizing::new(zeros::<u64>((piece * size).div_ceil(8))?),
        );
        let mut at = Cursor { position: first as u64, carry: false };
        let mut bases = shape.bases.each().cycle();
        for part in rows.chunks_mut(piece) {
            meter.advance(part.len() as u64)?;
            let keys = &mut cast_slice_mut::<_, D>(&mut keys)[..part.len()];
            for (keys, position) in keys.chunks_mut(step).zip((at.position..).step_by(step)) {
                let keystream = self.keystream(
                    position * DIGIT_BYTES as u64,
                    keys.len() * DIGIT_BYTES,
                    &mut buffer,
                );
                for ((key, &bytes), base) in
                    keys.iter_mut().zip(keystream.as_chunks().0).zip(&mut bases)
                {
                    let (uniform, base) = (u128::from_le_bytes(bytes), u128::from(base));
                    let low = (u128::from(uniform as u64) * base) >> 64;
                    *key = D::from_low_bits(((uniform >> 64) * base + low) >> 64);
                }
            }
            at = adder.run(op, Operands::in_place(part, keys), at)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mask").finish_non_exhaustive()
    }
}
