//! A stream of bits, served by a kernel for words or digits: each tile is unpacked and packed again.

use std::sync::Arc;

use num_integer::Integer;

use super::rows::{TILE, with_scratch};
use super::{Cursor, Kernel, Lane, Operands, Sign};
use crate::number::read_bits;

pub(crate) struct Repacked<T> {
    pub(crate) inner: Arc<dyn Kernel<T>>,
    /// Bits in each of the inner kernel's elements.
    pub(crate) bits: usize,
}

impl<T: Lane> Repacked<T> {
    fn is_plain_copy(&self) -> bool {
        self.bits == 8 * size_of::<T>() && cfg!(target_endian = "little")
    }

    /// Bits past the end read as zero, which adds a cut block modulo what is left of it.
    fn unpack(&self, bytes: &[u8], elements: &mut [T]) {
        if self.is_plain_copy() {
            let (used, padding) = bytemuck::cast_slice_mut(elements).split_at_mut(bytes.len());
            used.copy_from_slice(bytes);
            return padding.fill(0);
        }
        for (i, element) in elements.iter_mut().enumerate() {
            *element = T::truncate(read_bits(bytes, i * self.bits, self.bits));
        }
    }

    fn pack(&self, elements: &[T], bytes: &mut [u8]) {
        if self.is_plain_copy() {
            return bytes.copy_from_slice(&bytemuck::cast_slice(elements)[..bytes.len()]);
        }
        let (mut elements, mut window, mut held) = (elements.iter(), 0u128, 0);
        for chunk in bytes.chunks_mut(8) {
            while held < 64 {
                window |= u128::from(elements.next().map_or(0, |&element| element.into())) << held;
                held += self.bits;
            }
            chunk.copy_from_slice(&window.to_le_bytes()[..chunk.len()]);
            (window, held) = (window >> 64, held - 64);
        }
    }
}

impl<T: Lane> Kernel<u8> for Repacked<T> {
    fn run(&self, sign: Sign, mut io: Operands<'_, u8>, at: Cursor) -> Result<bool, usize> {
        let per_grain = self.grain() * 8 / self.bits;
        let elements = (TILE / per_grain).max(1) * per_grain;
        let step = elements * self.bits / 8;
        with_scratch(elements, |x, y| {
            for start in (0..io.len()).step_by(step) {
                let tile = io.part(start..io.len().min(start + step));
                let used =
                    (tile.len() * 8).div_ceil(self.bits).next_multiple_of(self.inner.grain());
                let (x, y) = (&mut x[..used], &mut y[..used]);
                self.unpack(tile.left(), x);
                self.unpack(tile.y, y);
                self.inner.run(sign, Operands::in_place(x, y), at).map_err(|_| start)?;
                self.pack(x, tile.out);
            }
            Ok(false)
        })
    }

    fn grain(&self) -> usize {
        (self.inner.grain() * self.bits).lcm(&8) / 8
    }
}
