//! A stream of bits, served by kernels for words or digits: each tile is unpacked and packed again.

use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use num_integer::Integer;

use super::bit_io::{Writer, read_every};
use crate::kernel::{Cursor, Kernel, Op, Operands, Shared};
use crate::simd::lanes::Lane;
use crate::simd::level::dispatch_narrow;
use crate::simd::scratch::with_scratch;

/// Bytes of one segment's elements in a tile.
const TILE_BYTES: usize = 2 << 10;

/// The stream is cut into records, and each record into the same segments of at most an element.
pub(crate) struct Repacked<T> {
    /// Each one's bits, and the kernel for that segment of many records.
    segments: Vec<(usize, Shared)>,
    record_bits: usize,
    /// The fewest records that fill whole bytes and suit the kernels.
    grain_records: usize,
    element: PhantomData<T>,
}

impl<T: Lane> Repacked<T> {
    pub(crate) fn new(segments: Vec<(usize, Shared)>) -> Self {
        let record_bits: usize = segments.iter().map(|segment| segment.0).sum();
        let grain_records =
            (segments[0].1.grain() / size_of::<T>()).lcm(&(8 / record_bits.gcd(&8)));
        Self { segments, record_bits, grain_records, element: PhantomData }
    }

    fn tile_records(&self) -> usize {
        let batch = self.segments[0].1.batch() / size_of::<T>();
        (TILE_BYTES / size_of::<T>()).next_multiple_of(self.grain_records.lcm(&batch))
    }

    /// Bits past the end read as zero, which adds a cut block modulo what is left of it.
    #[inline(never)]
    fn unpack(&self, bytes: &[u8], start: usize, width: usize, elements: &mut [u8]) {
        let (places, elements) = ((start, self.record_bits, width), cast_slice_mut(elements));
        dispatch_narrow!(_simd => read_every(bytes, places, elements, T::from_low_bits));
    }

    #[inline(always)]
    fn pack(&self, elements: &[T], bytes: &mut [u8]) {
        let (mut writer, records) = (Writer::new(bytes), elements.len() / self.segments.len());
        if let [(width, _)] = self.segments[..] {
            for &element in elements {
                writer.push(element.into(), width);
            }
        } else {
            for record in 0..records {
                for (i, &(width, _)) in self.segments.iter().enumerate() {
                    writer.push(elements[i * records + record].into(), width);
                }
            }
        }
        writer.flush();
    }
}

impl<T: Lane> Kernel for Repacked<T> {
    fn run(&self, op: Op, mut io: Operands<'_>, _: Cursor) -> Result<bool, usize> {
        let step = self.batch();
        for start in (0..io.len()).step_by(step) {
            let tile = io.part(start..io.len().min(start + step));
            let records = (8 * tile.len()).div_ceil(self.record_bits);
            let column = (records * size_of::<T>()).next_multiple_of(self.segments[0].1.grain());
            with_scratch(column * self.segments.len(), |[x, y]| {
                let (mut bit, y) = (0, &mut y[..column]);
                for ((width, kernel), x) in self.segments.iter().zip(x.chunks_mut(column)) {
                    self.unpack(tile.left(), bit, *width, x);
                    self.unpack(tile.y, bit, *width, y);
                    // Every tile starts with a vector, wherever it lies in the stream of bits.
                    let at = Cursor::default();
                    kernel.run(op, Operands::in_place(x, y), at).map_err(|_| start)?;
                    bit += width;
                }
                dispatch_narrow!(_simd => self.pack(cast_slice(x), tile.out));
                Ok::<_, usize>(())
            })?;
        }
        Ok(false)
    }

    fn grain(&self) -> usize {
        self.grain_records * self.record_bits / 8
    }

    fn batch(&self) -> usize {
        self.tile_records() * self.record_bits / 8
    }

    fn slowness(&self) -> usize {
        let (width, kernel) = &self.segments[0];
        kernel.slowness() * (8 / width).max(1)
    }
}
