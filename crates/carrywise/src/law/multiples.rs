//! Bulk negation and multiples.

use bytemuck::{cast_slice, cast_slice_mut};
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed, ToPrimitive};

use super::bulk::{Bulk, changed, check_output, planned};
use crate::error::{ensure, zeros};
use crate::kernel::weighted::Numbers;
use crate::kernel::{Cursor, Kernel, Op, Operand, Operands, Scale, Step, Sum, tile_bytes};
use crate::plan::Layout;
use crate::progress::Meter;
use crate::simd::lanes::by_size;
use crate::simd::scratch::with_scratch;
use crate::{Progress, Result};

impl Bulk {
    /// `out = op(x, y)`, where one operand is a constant of ours. So errors name no operand.
    pub(super) fn unary(
        &self,
        step: Step<'_>,
        [x, y]: [Operand<'_, u8>; 2],
        out: &mut [u8],
    ) -> Result<()> {
        let operand = if matches!(x, Operand::Constant(_)) { y } else { x };
        if let Operand::Slice(slice) = operand {
            check_output(self.elements(slice.len()), self.elements(out.len()))?;
        }
        self.check_whole_vectors(self.elements(out.len()) as u64)?;
        let Err(error) = self.run(step, [x, y], out, Cursor::default()) else { return Ok(()) };
        let operand = if let Operand::Slice(slice) = operand { slice } else { out };
        self.check_range(operand, 0).and(Err(error))
    }

    pub(super) fn neg(&self, x: Operand<'_, u8>, out: &mut [u8]) -> Result<()> {
        with_scratch(self.period, |[zero]| {
            zero.fill(0);
            self.unary(Step::Sum(&*self.sums, Sum::Sub), [Operand::Constant(zero), x], out)
        })
    }

    /// `x` is a slice or the output.
    pub(super) fn scale(&self, x: Operand<'_, u8>, k: BigInt, out: &mut [u8]) -> Result<()> {
        if k.is_negative() && k.magnitude().is_one() {
            return self.neg(x, out);
        }
        // A digit that is a whole block takes one multiplication, as a word's block does.
        let are_residues = self.layout == Layout::Digits && self.shape.widest() == 1;
        if self.layout != Layout::Words && !are_residues {
            return self.scale_by_doubling(x, k, out);
        }
        let (size, mut constant) = (self.limit.size, zeros::<u128>(self.period.div_ceil(16))?);
        if !are_residues && let Some(kernel) = self.multiples() {
            let low = (k & BigInt::from(u64::MAX)).to_u64().unwrap_or_default();
            by_size!(size, T => cast_slice_mut(&mut constant)[0] = low as T);
            let factor = Operand::Constant(&cast_slice(&constant)[..size]);
            return self.unary(Step::Scale(kernel), [x, factor], out);
        }
        // k·x is the sum of x and 0 under the operation that multiplies its sums by k.
        let kernel = self.shape.scaled(&k).kernel(self.layout, size)?;
        let operands = [x, Operand::Constant(&cast_slice(&constant)[..self.period])];
        let run = |out| self.unary(Step::Sum(&*kernel, Sum::Add), operands, out);
        if !matches!(x, Operand::Output) {
            return run(out);
        }
        // k need be no unit, so no subtraction undoes half a run: it must neither fail nor stop.
        self.check(out)?;
        Progress::new().run(|| run(out))
    }

    fn multiples(&self) -> Option<&dyn Kernel<Scale>> {
        planned(&self.multiples, || self.shape.multiples_kernel(self.limit.size)).as_deref()
    }

    /// Doubles and adds, from the top bit of `k` down.
    fn scale_by_doubling(&self, x: Operand<'_, u8>, k: BigInt, out: &mut [u8]) -> Result<()> {
        let x = if let Operand::Slice(x) = x { Some(x) } else { None };
        check_output(self.elements(x.unwrap_or(out).len()), self.elements(out.len()))?;
        self.check(x.unwrap_or(out))?;
        let (op, k) = self.reduce(k);
        let (tile, meter) =
            (tile_bytes(self.step_for(Op::Add)?, self.period), Meter::start(out.len() as u64));
        with_scratch(tile.min(out.len()), |[copy, scratch]| {
            for (start, out) in (0..).step_by(tile).zip(out.chunks_mut(tile)) {
                // Half a result in place cannot be undone, so that is not to be cancelled.
                meter.advance(out.len() as u64).or_else(|stop| x.map_or(Ok(()), |_| Err(stop)))?;
                let (copy, scratch) = (&mut copy[..out.len()], &mut scratch[..out.len()]);
                copy.copy_from_slice(x.map_or(out, |x| &x[start..][..out.len()]));
                out.fill(0);
                for bit in (0..k.bits()).rev() {
                    if bit + 1 < k.bits() {
                        self.double(out, scratch)?;
                    }
                    if k.bit(bit) {
                        self.step(op, out, copy)?;
                    }
                }
            }
            Ok(())
        })
    }

    fn double(&self, x: &mut [u8], scratch: &mut [u8]) -> Result<()> {
        scratch.copy_from_slice(x);
        self.step(Op::Add, x, scratch)
    }

    /// Splits off the sign, and drops multiples of the group's exponent.
    fn reduce(&self, k: BigInt) -> (Op, BigUint) {
        let op = if k.is_negative() { Op::Sub } else { Op::Add };
        let k = k.into_parts().1;
        let is_small = self.shape.runs.iter().any(|run| run.bases.hold(&k));
        (op, if is_small { k } else { k % self.shape.exponent() })
    }

    pub(super) fn scale_each(&self, x: &[u8], k: &[u8], out: &mut [u8]) -> Result<()> {
        let size = self.limit.size;
        let [words, factors] = [x, k].map(|slice| self.elements(slice.len()));
        ensure!(self.layout == Layout::Words, Invalid, "a factor for each vector needs words");
        ensure!(words == factors, Mismatch, "x has {words} elements and k has {factors}");
        check_output(words, self.elements(out.len()))?;
        if let Some(kernel) = self.multiples() {
            let done = kernel.run(Scale, Operands::new(x, k, out));
            return done.or_else(|_| self.check(x).and(Err(changed())));
        }
        self.scale_by(Operand::Slice(x), Numbers { bytes: k, size, is_signed: false }, out)
    }
}
