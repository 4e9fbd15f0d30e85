//! Blends, and multiples with a factor for each vector, in every layout.

use bytemuck::{cast_slice, cast_slice_mut};
use num_bigint::BigInt;

use super::bulk::Bulk;
use super::convert::Planned;
use super::{Adder, Integer, Law, Value, Word};
use crate::error::{brief, ensure};
use crate::kernel::formula::STEP;
use crate::kernel::weighted::field_blend::{FieldBlend, blend_lane};
use crate::kernel::weighted::rows::{blend_blocks, blend_digits, scale_blocks};
use crate::kernel::weighted::{Function, Numbers, Weighted};
use crate::kernel::{Operand, Operands, Scale, Step};
use crate::modular::reciprocal::Reciprocal;
use crate::plan::Layout;
use crate::plan::conversion::Format;
use crate::simd::lanes::by_size;
use crate::{Error, Result};

/// What an operation asks of [`Weighted`].
struct Needs {
    format: Format,
    /// Whether it works on whole registers.
    is_vectorised: bool,
    number_size: usize,
    takes_y: bool,
}

fn numbers<K: Integer>(k: &[K]) -> Numbers<'_> {
    Numbers { bytes: cast_slice(k), size: size_of::<K>(), is_signed: K::IS_SIGNED }
}

/// The bytes of the narrowest integer that holds `largest`.
fn size_for(largest: u128) -> usize {
    (largest.ilog2() as usize / 8 + 1).next_power_of_two()
}

impl Bulk {
    /// Gives `run` the step that applies `function` in the format that it needs.
    fn with_weighted(
        &self,
        needs: Needs,
        (function, numbers): (Function<'_>, Numbers<'_>),
        run: impl FnOnce(Step<'_>) -> Result<()>,
    ) -> Result<()> {
        let own = Format::new(self.layout, self.limit.size);
        let planned = |from, to| Planned::new(&self.shape, from, to);
        let both_ways =
            || Ok::<_, Error>([planned(own, needs.format)?, planned(needs.format, own)?]);
        let conversions = (own != needs.format).then(both_ways).transpose()?;
        let is_long = needs.format.layout == Layout::Digits;
        run(Step::Weighted(&Weighted {
            function,
            multiple: if needs.is_vectorised { STEP } else { 8 * self.period / self.vector_bits },
            takes_y: needs.takes_y,
            extends_sign: self.is_signed && self.layout == Layout::Bits,
            numbers,
            number_size: needs.number_size,
            conversions: conversions.as_ref().map(|both| both.each_ref().map(|way| &*way.pipeline)),
            vector_bits: [self.vector_bits, needs.format.vector_bits(&self.shape)],
            limit: &self.limit,
            slowness: if is_long { 16 + self.shape.widest() as usize / 256 } else { 1 },
        }))
    }

    /// Rows of blocks, with n − 1 for each block, if no modulus is past `most`.
    fn block_rows(&self, most: u128) -> Option<(Format, Vec<u64>)> {
        let shape = &self.shape;
        let top = shape.largest_in_a_block().filter(|&top| top < most)?;
        let each = shape.blocks().map(|block| block.bases.largest().unwrap_or(0) as u64);
        // A word of one block is its own row.
        let is_row = self.layout == Layout::Words
            && self.limit.size <= 8
            && shape.block_count() == 1
            && shape.is_plain();
        let format = if is_row {
            Format::new(Layout::Words, self.limit.size)
        } else {
            Format::new(Layout::Blocks, size_for(top))
        };
        Some((format, each.collect()))
    }

    /// `name` is what messages call the numbers, of which there must be one, or one for each vector.
    fn check_count(&self, name: &str, numbers: Numbers<'_>, bytes: usize) -> Result<()> {
        let (count, vectors) = (numbers.len(), 8 * bytes / self.vector_bits);
        let fills = count.saturating_mul(self.vector_bits).div_ceil(8) == bytes;
        let spare = if 8 * bytes % self.vector_bits >= 8 { " and a part of one" } else { "" };
        ensure!(
            count == 1 || fills,
            Mismatch,
            "there are {count} {name} for {vectors} vectors{spare}"
        );
        Ok(())
    }

    fn lerp(
        &self,
        operands: [Operand<'_, u8>; 2],
        k: Numbers<'_>,
        n: u16,
        out: &mut [u8],
    ) -> Result<()> {
        let (shape, is_signed) = (&*self.shape, self.is_signed);
        ensure!(
            !shape.is_twisted(),
            Invalid,
            "`{}` is a twisted operation, which has no blend: the law under it is `{}`",
            brief(shape),
            brief(shape.untwisted())
        );
        self.check_count("weights", k, out.len())?;
        check_weights(k, n)?;
        let lane = self.blend_lane(n);
        let mut run = |format, number_size, function: Function<'_>| {
            let needs = Needs { format, is_vectorised: lane.is_some(), number_size, takes_y: true };
            self.with_weighted(needs, (function, k), |step| self.apply_step(step, operands, out))
        };
        if let Some(size) = lane {
            let (format, widths) = (
                Format::new(Layout::Words, size),
                shape.blocks().map(|block| block.bases.packed_bits()),
            );
            let widths = Vec::from_iter(widths);
            macro_rules! in_lanes {
                ($type:ty) => {{
                    let blend = FieldBlend::<$type>::new(&widths, is_signed, n);
                    run(format, size, &|io, weights| blend.run(io, weights))
                }};
            }
            return match size {
                2 => in_lanes!(u16),
                4 => in_lanes!(u32),
                _ => in_lanes!(u64),
            };
        }
        if let Some((format, largest)) = self.block_rows(1 << 64) {
            return run(
                format,
                8,
                &|io, weights| by_size!(format.size, T => blend_blocks::<T>(io, weights, &largest, is_signed, n)),
            );
        }
        run(Format::new(Layout::Digits, 8), 8, &|io, weights| {
            let (mut io, length) = (io.cast::<u64>(), shape.length as usize);
            for (start, &k) in (0..).step_by(length).zip(cast_slice::<_, u64>(weights)) {
                for block in shape.blocks() {
                    let positions = block.range().map(|entry| shape.position(entry) as usize);
                    blend_digits(
                        &mut io.part(start..start + length),
                        positions,
                        &shape.bases,
                        is_signed,
                        [k, n.into()],
                    );
                }
            }
        })
    }

    /// The bytes of the words in which bit fields are blended on registers, if they can be.
    fn blend_lane(&self, n: u16) -> Option<usize> {
        let (shape, bits) = (&self.shape, self.shape.bases.packed_bits());
        let widest = shape.runs.iter().map(|run| run.bases.packed_bits()).max()?;
        (shape.is_binary() && shape.is_plain() && bits <= 64)
            .then(|| blend_lane(bits, widest, n))?
    }

    /// `x` is a slice or the output.
    pub(super) fn scale_by(
        &self,
        x: Operand<'_, u8>,
        k: Numbers<'_>,
        out: &mut [u8],
    ) -> Result<()> {
        let shape = &*self.shape;
        self.check_count("factors", k, out.len())?;
        let mut run = |format, is_vectorised, number_size, function: Function<'_>| {
            let needs = Needs { format, is_vectorised, number_size, takes_y: false };
            self.with_weighted(needs, (function, k), |step| self.unary(step, [x, x], out))
        };
        let size = if self.layout == Layout::Words {
            self.limit.size
        } else {
            shape.largest().map_or(16, size_for)
        };
        // Bit fields need only a factor's low bits. Another block needs all of it.
        let one_block = || shape.one_block_multiples().filter(|_| k.limit(u32::MAX).holds(k.bytes));
        let kernel = shape.multiples_kernel(size).map(|kernel| (kernel, size));
        if let Some((kernel, size)) = kernel.or_else(|| Some((one_block()?, size_of::<u32>()))) {
            // The words are in range, so the kernel refuses none.
            return run(Format::new(Layout::Words, size), true, size, &|io, factors| {
                _ = kernel.run(Scale, Operands { y: factors, ..io });
            });
        }
        if let Some((format, largest)) = self.block_rows(u64::MAX.into()).filter(|_| k.size <= 8) {
            let moduli = Vec::from_iter(largest.iter().map(|largest| Reciprocal::new(largest + 1)));
            return run(
                format,
                false,
                8,
                &|io, factors| by_size!(format.size, T => scale_blocks::<T>(io, factors, &moduli, k.is_signed)),
            );
        }
        let failure = std::sync::OnceLock::new();
        run(Format::new(Layout::Digits, 8), false, 16, &|io, factors| {
            let (mut io, length) = (io.cast::<u64>(), shape.length as usize);
            for (start, &factor) in (0..).step_by(length).zip(cast_slice::<_, u128>(factors)) {
                let factor = if k.is_signed { BigInt::from(factor as i128) } else { factor.into() };
                let row = io.part(start..start + length);
                match shape.scale_big(&shape.bases.join(row.left()), &factor) {
                    Ok(product) => shape.bases.split(&product, row.out, |digit| digit),
                    Err(error) => _ = failure.set(error),
                }
            }
        })?;
        failure.into_inner().map_or(Ok(()), Err)
    }
}

fn check_weights(k: Numbers<'_>, n: u16) -> Result<()> {
    ensure!(n > 0, Invalid, "the denominator is 0: it must be from 1 to 65535");
    let Some((index, value)) = k.limit(n.into()).first_fault(k.bytes) else { return Ok(()) };
    let is_negative = k.is_signed && value >> (8 * k.size - 1) == 1;
    let weight = BigInt::from(value) - (BigInt::from(is_negative) << (8 * k.size));
    let error = Error::out_of_range(
        format!("weight {weight}"),
        format!("is not from 0 to its denominator {n}"),
    );
    Err(if k.len() == 1 {
        error
    } else {
        error.with_index(index).at(format_args!("index {index}"))
    })
}

impl<T: Word, O> Adder<T, O> {
    /// Blends x towards y with the weight k of n: each block becomes (p·(n − k) + q·k + ⌊n/2⌋) / n,
    /// rounded down, exactly. With n = 255 that is alpha blending. `k` has one weight, or one for each
    /// vector.
    ///
    /// ```
    /// use carrywise::Law;
    /// use carrywise::Operand::{Constant, Output};
    ///
    /// let rgb565 = "5+6+5".parse::<Law>()?.words::<u16>()?;
    /// let mut pixels = [0x0000, 0x0000];
    /// rgb565.lerp(Output, Constant(&[0xffff]), &[192u8, 255], 255, &mut pixels)?;
    /// assert_eq!(pixels, [0xbdf7, 0xffff]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`apply`](Self::apply) for a blockwise operation, if n is 0, and if a weight is not from 0
    /// to n or their number is wrong.
    pub fn lerp<K: Integer>(
        &self,
        x: Operand<'_, T>,
        y: Operand<'_, T>,
        k: &[K],
        n: u16,
        out: &mut [T],
    ) -> Result<()> {
        self.bulk.lerp([x.bytes(), y.bytes()], numbers(k), n, cast_slice_mut(out))
    }
}

impl<T: Word> Adder<T, Law> {
    /// Multiplies each vector of `x` by its own factor, in any layout. Factors may be negative.
    ///
    /// ```
    /// let mut products = [0; 4];
    /// "10:2".parse::<carrywise::Law>()?.digits::<u8>()?.scale_by(&[7, 0, 7, 0], &[3i8, -1], &mut products)?;
    /// assert_eq!(products, [1, 2, 3, 9]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`apply`](Self::apply), and unless `k` has one factor for each vector, or a single one.
    pub fn scale_by<K: Integer>(&self, x: &[T], k: &[K], out: &mut [T]) -> Result<()> {
        self.bulk.scale_by(Operand::Slice(x).bytes(), numbers(k), cast_slice_mut(out))
    }
}

impl Law {
    /// The [blend](Adder::lerp) of two vectors, with the weight k of n. Fails as that does.
    ///
    /// ```
    /// assert_eq!("5+6+5".parse::<carrywise::Law>()?.lerp(0u16, 0xffff, 192, 255)?, 0xbdf7);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    pub fn lerp<V: Value>(&self, x: V, y: V, k: u16, n: u16) -> Result<V::Owned> {
        self.shape.through_digits([x, y], |bulk, operands, out| {
            bulk.lerp(operands, numbers(&[k]), n, out)
        })
    }

    /// [`lerp`](Self::lerp) on blocks that are [signed](Adder::signed).
    pub fn lerp_signed<V: Value>(&self, x: V, y: V, k: u16, n: u16) -> Result<V::Owned> {
        self.shape.through_digits([x, y], |bulk, operands, out| {
            bulk.signed().lerp(operands, numbers(&[k]), n, out)
        })
    }
}
