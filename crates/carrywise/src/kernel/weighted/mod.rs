//! Operations that take a number for each vector: the weight of a blend, or a factor.
//!
//! The plain loop goes vector by vector. Instead, a tile of the operands is converted to a format
//! that suits the operation, the numbers are widened to match, and the result is converted back.
//! So each operation is written for words or for rows, and serves every layout. To blend a stream
//! of 12-bit samples, they become words of 32 bits, which hold 4095 times a weight.

pub(crate) mod field_blend;
pub(crate) mod rows;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::kernel::permute::pipeline::Pipeline;
use crate::kernel::{Limit, Operands, Outcome, Pace, for_each_tile, padded_to};
use crate::simd::lanes::by_word;

/// About the bytes of a tile in its widest format.
const TILE_BYTES: usize = 4 << 10;

/// Integers of `size` bytes: one for each vector, or a single one for all.
#[derive(Clone, Copy)]
pub(crate) struct Numbers<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) size: usize,
    pub(crate) is_signed: bool,
}

impl Numbers<'_> {
    pub(crate) fn len(&self) -> usize {
        self.bytes.len() / self.size
    }

    /// The range from 0 to `most`, which no negative number is in.
    pub(crate) fn limit(&self, most: u32) -> Limit {
        let highest = u128::MAX >> (128 - 8 * self.size + usize::from(self.is_signed));
        Limit::up_to(highest.min(most.into()), self.size)
    }

    /// Fills `to` with the numbers of the vectors from `start` on, each cast to `size` bytes. Vectors
    /// past the last number get 0.
    fn cast_into(&self, start: usize, size: usize, to: &mut [u8]) {
        let start = if self.len() == 1 { 0 } else { start.min(self.len()) };
        by_word!(self.size, K => by_word!(size, T => {
            // With the sign bit flipped and then taken away, a negative number fills the upper bits.
            let sign = (K::from(self.is_signed) << (K::BITS - 1)) as T;
            let cast = |k: K| (k as T ^ sign).wrapping_sub(sign);
            let (from, to) = (&cast_slice::<_, K>(self.bytes)[start..], cast_slice_mut::<_, T>(to));
            let (given, rest) = to.split_at_mut(from.len().min(to.len()));
            given.iter_mut().zip(from).for_each(|(to, &k)| *to = cast(k));
            rest.fill(if self.len() == 1 { cast(from[0]) } else { 0 });
        }));
    }
}

/// An operation on operands that are in range, in the format that it asked for.
pub(crate) type Function<'a> = &'a (dyn Fn(Operands<'_>, &[u8]) + Sync);

pub(crate) struct Weighted<'a> {
    pub(crate) function: Function<'a>,
    /// The function takes multiples of so many vectors, which fill whole bytes.
    pub(crate) multiple: usize,
    pub(crate) takes_y: bool,
    /// Set for signed blocks from the low bit up: one that the end of the data cuts has its sign there.
    pub(crate) extends_sign: bool,
    pub(crate) numbers: Numbers<'a>,
    /// The bytes in each number that the function takes.
    pub(crate) number_size: usize,
    /// To the function's format and back, unless the operands have it.
    pub(crate) conversions: Option<[&'a Pipeline; 2]>,
    /// The bits of a vector in the operands, and in the function's format.
    pub(crate) vector_bits: [usize; 2],
    pub(crate) limit: &'a Limit,
    pub(crate) slowness: usize,
}

impl Weighted<'_> {
    fn tile_vectors(&self) -> usize {
        let [given, worked] = self.vector_bits;
        (8 * TILE_BYTES / given.max(worked)).max(1).next_multiple_of(self.multiple)
    }

    pub(crate) fn pace(&self) -> Pace {
        let [grain, batch] =
            [self.multiple, self.tile_vectors()].map(|count| count * self.vector_bits[0] / 8);
        Pace { grain, batch, slowness: self.slowness }
    }

    /// `bytes`, made as long as `buffer`.
    fn filled_up<'a>(&self, bytes: &'a [u8], buffer: &'a mut [u8]) -> &'a [u8] {
        let is_negative = self.extends_sign && bytes.last().is_some_and(|byte| byte >> 7 == 1);
        if !is_negative || bytes.len() == buffer.len() {
            return padded_to(bytes, buffer);
        }
        buffer.fill(0xff);
        buffer[..bytes.len()].copy_from_slice(bytes);
        buffer
    }

    /// The slices lie `position` bytes into the operands, where a vector starts.
    pub(crate) fn run(&self, io: Operands<'_>, position: usize) -> Outcome {
        let [bits, worked_bits] = self.vector_bits;
        debug_assert!((8 * position).is_multiple_of(bits));
        let vectors_in = |bytes: usize| (8 * bytes).div_ceil(bits).next_multiple_of(self.multiple);
        let (tile_bytes, mut first) = (self.pace().batch, 8 * position / bits);
        let room = vectors_in(tile_bytes.min(io.len()))
            * bits.max(worked_bits).max(8 * self.number_size)
            / 8;
        for_each_tile(io, tile_bytes, room, |tile, [x, y, padded, numbers]| {
            let count = vectors_in(tile.len());
            let (numbers, padded) =
                (&mut numbers[..count * self.number_size], &mut padded[..count * bits / 8]);
            self.numbers.cast_into(first, self.number_size, numbers);
            first += count;
            if self.conversions.is_none() {
                self.limit.check(&tile)?;
                if tile.len() == padded.len() {
                    (self.function)(tile, numbers);
                    return Ok(());
                }
            }
            let convert = |way: usize, from: &[u8], to: &mut [u8]| match self.conversions {
                Some(conversions) => conversions[way].run(count, from, to),
                None => {
                    to.copy_from_slice(from);
                    Ok(())
                }
            };
            let [x, y] = [x, y].map(|buffer| &mut buffer[..count * worked_bits / 8]);
            convert(0, self.filled_up(tile.left(), padded), x)?;
            if self.takes_y {
                convert(0, self.filled_up(tile.y, padded), y)?;
            }
            (self.function)(Operands::in_place(x, y), numbers);
            convert(1, x, padded)?;
            tile.out.copy_from_slice(&padded[..tile.len()]);
            Ok(())
        })
    }
}
