//! Bulk negation, multiples and sums, all made of additions on tiles that stay in cache.

use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

use super::Law;
use super::adder::{Adder, Layout, check_output};
use super::element::Word;
use crate::Result;
use crate::error::zeros;
use crate::kernel::Sign;
use crate::number::{is_below_power, power, read_bits};
use crate::progress::Meter;

const TILE_BYTES: usize = 8 << 10;

impl<T: Word> Adder<T, Law> {
    /// `out = -x`.
    pub fn neg(&self, x: &[T], out: &mut [T]) -> Result<()> {
        self.scale(x, -1, out)
    }

    /// `x = -x`.
    pub fn neg_assign(&self, x: &mut [T]) -> Result<()> {
        self.scale_assign(x, -1)
    }

    /// `out = k·x`, for any integer `k`. Costs about two additions for each bit of `k`.
    pub fn scale(&self, x: &[T], k: impl Into<BigInt>, out: &mut [T]) -> Result<()> {
        check_output(x.len(), out.len())?;
        self.check(x)?;
        let ((sign, k), tile) = (self.reduce(k.into()), self.tile());
        let mut scratch = zeros(tile.min(x.len()))?;
        let meter = Meter::start(x.len() as u64);
        for (x, out) in x.chunks(tile).zip(out.chunks_mut(tile)) {
            meter.advance(x.len() as u64)?;
            self.multiply(x, sign, &k, out, &mut scratch[..x.len()])?;
        }
        Ok(())
    }

    /// `x = k·x`.
    pub fn scale_assign(&self, x: &mut [T], k: impl Into<BigInt>) -> Result<()> {
        self.check(x)?;
        let ((sign, k), tile) = (self.reduce(k.into()), self.tile());
        let (mut copy, mut scratch) = (zeros(tile.min(x.len()))?, zeros(tile.min(x.len()))?);
        // Half a result cannot be undone, so this is not to be cancelled.
        crate::Progress::new().run(|| {
            x.chunks_mut(tile).try_for_each(|x| {
                let len = x.len();
                copy[..len].copy_from_slice(x);
                self.multiply(&copy[..len], sign, &k, x, &mut scratch[..len])
            })
        })
    }

    /// The sum of all vectors in `x`, as one vector in the same layout: a word, a row, or as many
    /// bytes as its bits need. A last vector of bits that is cut short counts as padded with zeros.
    pub fn sum(&self, x: &[T]) -> Result<Vec<T>> {
        self.check_whole_vectors(x.len() as u64)?;
        let period = self.period();
        let mut total = zeros(self.tile().min(x.len().max(1).next_multiple_of(period)))?;
        let meter = Meter::start(x.len() as u64);
        let mut padded;
        for mut part in x.chunks(total.len()) {
            meter.advance(part.len() as u64)?;
            if !part.len().is_multiple_of(period) {
                padded = zeros(part.len().next_multiple_of(period))?;
                padded[..part.len()].copy_from_slice(part);
                part = &padded;
            }
            self.add_assign(&mut total[..part.len()], part)
                .map_err(|error| self.check(x).err().unwrap_or(error))?;
        }
        while total.len() > period {
            let kept = (total.len() / period).div_ceil(2) * period;
            let (low, high) = total.split_at_mut(kept);
            self.add_assign(&mut low[..high.len()], high)?;
            total.truncate(kept);
        }
        match self.layout {
            Layout::Bits { bits, .. } => self.sum_within_period(bytemuck::cast_slice(&total), bits),
            _ => Ok(total),
        }
    }

    /// Adds up the vectors, at most eight, that share one period of bytes.
    fn sum_within_period(&self, period: &[u8], bits: usize) -> Result<Vec<T>> {
        let (mut total, mut vector) = (zeros(period.len())?, zeros(period.len())?);
        for start in (0..period.len() * 8).step_by(bits) {
            for (byte, bit) in vector.iter_mut().zip((0..bits).step_by(8)) {
                *byte = T::truncate(read_bits(period, start + bit, (bits - bit).min(8)).into());
            }
            self.add_assign(&mut total, &vector)?;
        }
        total.truncate(bits.div_ceil(8));
        Ok(total)
    }

    fn tile(&self) -> usize {
        (TILE_BYTES / size_of::<T>()).next_multiple_of(self.period())
    }

    /// Splits off the sign, and drops multiples of the group's exponent.
    fn reduce(&self, k: BigInt) -> (Sign, BigUint) {
        let sign = if k.is_negative() { Sign::Minus } else { Sign::Plus };
        let ((base, width), k) = (self.exponent, k.into_parts().1);
        (sign, if is_below_power(&k, base, width) { k } else { k % power(base, width) })
    }

    /// Doubles and adds, from the top bit of `k` down.
    fn multiply(
        &self,
        x: &[T],
        sign: Sign,
        k: &BigUint,
        out: &mut [T],
        scratch: &mut [T],
    ) -> Result<()> {
        out.fill(T::default());
        for bit in (0..k.bits()).rev() {
            if bit + 1 < k.bits() {
                scratch.copy_from_slice(out);
                self.add_assign(out, scratch)?;
            }
            match (k.bit(bit), sign) {
                (true, Sign::Plus) => self.add_assign(out, x)?,
                (true, Sign::Minus) => self.sub_assign(out, x)?,
                (false, _) => {}
            }
        }
        Ok(())
    }
}
