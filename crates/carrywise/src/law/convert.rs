//! Conversions in bulk between any two layouts.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use num_bigint::BigInt;

use super::Integer;
use super::bulk::{changed, check_output};
use crate::error::ensure;
use crate::kernel::permute::pipeline::Pipeline;
use crate::kernel::{Limit, Outcome};
use crate::plan::Layout;
use crate::plan::conversion::{Conversion, Format};
use crate::plan::shape::{Block, Shape};
use crate::progress::Meter;
use crate::simd::lanes::by_size;
use crate::{Error, Result};

/// A plan for converting slices of `A` in one [`Layout`] to slices of `B` in another, in one pass.
/// It comes from [`Law::converter`](crate::Law::converter).
///
/// [Blocks](Layout::Blocks) of a signed type are read and written as signed: from −⌊n/2⌋ to
/// ⌈n/2⌉ − 1 for the modulus n. The other layouts take unsigned types, and streams take `u8`.
///
/// ```
/// use carrywise::{Law, Layout};
///
/// let samples = "12".parse::<Law>()?.converter::<u8, i16>(Layout::BitsHighFirst, Layout::Blocks)?;
/// let mut values = [0; 2];
/// samples.convert(&[0xab, 0xc1, 0x23], &mut values)?;
/// assert_eq!(values, [0xabc - 4096, 0x123]);
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone)]
pub struct Converter<A, B> {
    planned: Planned,
    types: PhantomData<fn(A) -> B>,
}

impl<A: Integer, B: Integer> Converter<A, B> {
    pub(super) fn new(shape: &Arc<Shape>, from: Layout, to: Layout) -> Result<Self> {
        let from = Format { layout: from, size: size_of::<A>(), is_signed: A::IS_SIGNED };
        let to = Format { layout: to, size: size_of::<B>(), is_signed: B::IS_SIGNED };
        Ok(Self { planned: Planned::new(shape, from, to)?, types: PhantomData })
    }

    /// The same conversion from blocks, taking any integers modulo each block's size: a step of −1,
    /// or a noisy update. From another layout it changes nothing.
    ///
    /// ```
    /// use carrywise::{Law, Layout};
    ///
    /// let clock = "60:1+1".parse::<Law>()?.converter::<i32, u16>(Layout::Blocks, Layout::Words)?;
    /// let mut word = [0];
    /// clock.wrapping().convert(&[-1, 61], &mut word)?;
    /// assert_eq!(word, [59 + 60]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    #[must_use]
    pub fn wrapping(&self) -> Self {
        let Planned { shape, conversion, limit, .. } = &self.planned;
        let conversion = Conversion { wraps: limit.is_none(), ..*conversion };
        Self { planned: Planned::of(shape, conversion, limit.clone()), types: PhantomData }
    }

    /// Converts as many vectors as `out` holds, from the start of a stream, or else all of `x`. Zeros
    /// fill the last byte of a stream that is written.
    ///
    /// # Errors
    ///
    /// If the lengths do not go together, and for a value out of range, with its
    /// [`index`](crate::Error::index) in `x`. Then `out` holds nothing of use.
    pub fn convert(&self, x: &[A], out: &mut [B]) -> Result<()> {
        self.planned.convert_rows(cast_slice(x), cast_slice_mut(out), 1)
    }

    /// Cuts `x` and `out` into so many equal rows, and converts each. So each row of a stream is
    /// padded to whole bytes, as in TIFF, and one that is read may have more bytes after that.
    ///
    /// # Errors
    ///
    /// As [`convert`](Self::convert), and if a slice is not so many equal rows.
    pub fn convert_rows(&self, x: &[A], out: &mut [B], rows: usize) -> Result<()> {
        self.planned.convert_rows(cast_slice(x), cast_slice_mut(out), rows)
    }
}

impl<A, B> fmt::Debug for Converter<A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Conversion { from, to, .. } = self.planned.conversion;
        f.debug_struct("Converter")
            .field("from", &from.layout)
            .field("to", &to.layout)
            .finish_non_exhaustive()
    }
}

/// What a converter does, on bytes: the checks around a pipeline, and the errors that it cannot word.
#[derive(Clone)]
pub(super) struct Planned {
    shape: Arc<Shape>,
    conversion: Conversion,
    /// The range of the input's elements, unless they are blocks.
    limit: Option<Limit>,
    pub(super) pipeline: Arc<Pipeline>,
}

impl Planned {
    pub(super) fn new(shape: &Arc<Shape>, from: Format, to: Format) -> Result<Self> {
        // A word that is too narrow is the likeliest fault, so it is named first.
        if to.is_word() {
            shape.check_format(to)?;
        }
        let limit = shape.check_format(from)?;
        shape.check_format(to)?;
        Ok(Self::of(shape, Conversion { from, to, wraps: false }, limit))
    }

    fn of(shape: &Arc<Shape>, conversion: Conversion, limit: Option<Limit>) -> Self {
        let pipeline =
            shape.plans.get().pipeline(conversion, || conversion.build(shape, limit.clone()));
        Self { shape: shape.clone(), conversion, limit, pipeline }
    }

    fn vector_bits(&self) -> [usize; 2] {
        [self.conversion.from, self.conversion.to].map(|side| side.vector_bits(&self.shape))
    }

    fn convert_rows(&self, x: &[u8], out: &mut [u8], rows: usize) -> Result<()> {
        let Conversion { from, to, .. } = self.conversion;
        for (name, len) in [("x", x.len() / from.size), ("the output", out.len() / to.size)] {
            ensure!(
                len.is_multiple_of(rows),
                Mismatch,
                "{name} has {len} elements, which are not {rows} equal rows"
            );
        }
        let [from_row, to_row] = [x.len(), out.len()].map(|len| len / rows.max(1));
        let count = self.count(from_row, to_row, rows)?;
        let [from_bits, to_bits] = self.vector_bits();
        // Rows without padding are one long row.
        let is_dense = count * from_bits == 8 * from_row && count * to_bits == 8 * to_row;
        let (rows, count) = if is_dense { (1, rows * count) } else { (rows, count) };
        let (meter, tile) = (Meter::start((rows * count) as u64), self.pipeline.tile);
        for row in 0..rows {
            for start in (0..count).step_by(tile) {
                let count = tile.min(count - start);
                let x_start = row * from_row + start * from_bits / 8;
                let out = &mut out[row * to_row + start * to_bits / 8..];
                meter.advance(count as u64)?;
                self.run_tile(count, &x[x_start..], out).map_err(|_| self.first_fault(x))?;
            }
        }
        Ok(())
    }

    fn run_tile(&self, count: usize, x: &[u8], out: &mut [u8]) -> Outcome {
        let bits = count * self.pipeline.stages.last().map_or(0, |stage| stage.1);
        let out = &mut out[..bits.div_ceil(8)];
        self.pipeline.run(count, x, out)?;
        if !bits.is_multiple_of(8) {
            out[bits / 8] &= !self.conversion.to.layout.bits_after(bits % 8);
        }
        Ok(())
    }

    /// The vectors in each of the `rows`, from the bytes of a row on either side.
    fn count(&self, from_row: usize, to_row: usize, rows: usize) -> Result<usize> {
        let (Conversion { from, to, .. }, [from_bits, to_bits]) =
            (self.conversion, self.vector_bits());
        let (given, room) = (from_row / from.size, to_row / to.size);
        let is_counted_in_out = from.layout.is_stream() && !to.layout.is_stream();
        let count = if is_counted_in_out { 8 * to_row / to_bits } else { 8 * from_row / from_bits };
        let [read, written] = [(from, from_bits), (to, to_bits)]
            .map(|(side, bits)| (count * bits).div_ceil(8) / side.size);
        if from.is_word() != to.is_word() && !from.layout.is_stream() && !to.layout.is_stream() {
            let (words, parts, side) =
                if from.is_word() { (given, room, to) } else { (room, given, from) };
            let length = side.vector_bits(&self.shape) / (8 * side.size);
            let name = if side.layout == Layout::Digits { "digits" } else { "values" };
            ensure!(
                words.checked_mul(length) == Some(parts),
                Mismatch,
                "{words} words do not go with {parts} {name} in rows of {length}"
            );
        }
        let whose = if rows > 1 { "a row has" } else { "there are" };
        ensure!(
            read <= given,
            Mismatch,
            "{count} vectors of {from_bits} bits need {read} bytes, but {whose} {given}"
        );
        ensure!(
            read == given || from.layout.is_stream(),
            Mismatch,
            "{given} elements are no whole number of rows of {}",
            from_bits / (8 * from.size)
        );
        check_output(written, room).map(|()| count)
    }

    fn first_fault(&self, x: &[u8]) -> Error {
        let (shape, from) = (&self.shape, self.conversion.from);
        if let Some(limit) = &self.limit {
            return shape.check_limit(from.layout, limit, x, 0).err().unwrap_or_else(changed);
        }
        let value = |bytes: &[u8]| {
            let unsigned = by_size!(from.size, T => i128::from(cast_slice::<_, T>(bytes)[0]));
            let is_negative = from.is_signed && unsigned >> (8 * from.size - 1) == 1;
            unsigned - (i128::from(is_negative) << (8 * from.size))
        };
        let is_fault = |value: i128, block: &Block<'_>| {
            let size = block.bases.largest().map_or(0, |largest| largest as i128 + 1);
            !(0..size).contains(&(value + if from.is_signed { size / 2 } else { 0 }))
        };
        let mut placed = x.chunks(from.size).map(value).zip(shape.blocks().cycle()).enumerate();
        let fault = placed.find(|(_, (value, block))| is_fault(*value, block));
        fault.map_or_else(changed, |(index, (value, block))| {
            let count = shape.block_count() as usize;
            let error = Shape::block_error(&BigInt::from(value), block.bases, from.is_signed);
            error.with_index(index).at(format_args!(
                "row {}, block {}",
                index / count,
                index % count
            ))
        })
    }
}
