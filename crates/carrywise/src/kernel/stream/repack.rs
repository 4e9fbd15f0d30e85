//! Any operation on a stream of bits, by a kernel for words or for digits.
//!
//! This is the plain loop, a tile at a time: unpack both operands into elements, run the kernel, and
//! pack the result. Under `5@3+8`, four vectors of 13 bits go into each word of 64, and the kernel is
//! that of the law repeated four times. A longer vector is cut between blocks into several words, each
//! with its own kernel, or else into its digits.

use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use num_integer::Integer;

use super::bit_io::{Writer, read_every};
use crate::kernel::{Kernel, Operands, Outcome, Pace, Shared, for_each_tile};
use crate::simd::lanes::Lane;
use crate::simd::level::dispatch_narrow;

/// Bytes of one segment's elements in a tile.
const TILE_BYTES: usize = 2 << 10;

/// The stream is cut into records, and each record into the same segments of at most an element.
pub(crate) struct Repacked<T, O> {
    /// The bits of each segment, and the kernel for that segment of many records.
    segments: Vec<(usize, Shared<O>)>,
    record_bits: usize,
    /// The bytes that the kernels must get multiples of.
    inner_grain: usize,
    pace: Pace,
    element: PhantomData<T>,
}

impl<T: Lane, O> Repacked<T, O> {
    /// All kernels must have the same pace.
    pub(crate) fn new(segments: Vec<(usize, Shared<O>)>) -> Self {
        debug_assert!(segments.iter().all(|segment| segment.0 <= 8 * size_of::<T>()));
        let record_bits: usize = segments.iter().map(|segment| segment.0).sum();
        let inner = segments[0].1.pace();
        // The fewest records that fill whole bytes and suit the kernels, and those of a tile.
        let grain = (inner.grain / size_of::<T>()).lcm(&(8 / record_bits.gcd(&8)));
        let tile = (TILE_BYTES / size_of::<T>())
            .next_multiple_of(grain.lcm(&(inner.batch / size_of::<T>())));
        let [grain, batch] = [grain, tile].map(|records| records * record_bits / 8);
        let pace = Pace { grain, batch, slowness: inner.slowness * (8 / record_bits).max(1) };
        Self { segments, record_bits, inner_grain: inner.grain, pace, element: PhantomData }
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

impl<T: Lane, O: Copy> Kernel<O> for Repacked<T, O> {
    fn run(&self, op: O, io: Operands<'_>) -> Outcome {
        // The bytes that one segment of all records takes, once it is unpacked.
        let column_for = |bytes: usize| {
            ((8 * bytes).div_ceil(self.record_bits) * size_of::<T>())
                .next_multiple_of(self.inner_grain)
        };
        let room = column_for(self.pace.batch.min(io.len())) * self.segments.len();
        for_each_tile(io, self.pace.batch, room, |tile, [x, y]| {
            let column = column_for(tile.len());
            let (x, y, mut bit) = (&mut x[..column * self.segments.len()], &mut y[..column], 0);
            for ((width, kernel), x) in self.segments.iter().zip(x.chunks_mut(column)) {
                self.unpack(tile.left(), bit, *width, x);
                self.unpack(tile.y, bit, *width, y);
                kernel.run(op, Operands::in_place(x, y))?;
                bit += width;
            }
            dispatch_narrow!(_simd => self.pack(cast_slice(x), tile.out));
            Ok(())
        })
    }

    fn pace(&self) -> Pace {
        self.pace
    }
}
