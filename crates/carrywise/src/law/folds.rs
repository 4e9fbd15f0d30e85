//! Folds and running sums, made of a kernel's steps on tiles that stay in cache.

use super::bulk::{Bulk, changed};
use crate::error::{ensure, zeros};
use crate::kernel::{Op, Operands, tile_bytes};
use crate::progress::Meter;
use crate::simd::scratch::with_scratch;
use crate::{Error, Result};

impl Bulk {
    /// Whether the order of the steps does not matter.
    fn regroups(&self, op: Op) -> bool {
        // With signs, a sum can leave the range and come back, so it matters where it is clamped.
        op.is_associative()
            && !self.shape.is_twisted()
            && !(self.is_signed && op == Op::SaturatingAdd)
    }

    /// `x = op(x, y)`.
    pub(super) fn step(&self, op: Op, x: &mut [u8], y: &[u8]) -> Result<()> {
        self.step_for(op)?.run(Operands::in_place(x, y)).map_err(|_| changed())
    }

    pub(super) fn fold(&self, op: Op, total: &mut [u8], x: &[u8]) -> Result<()> {
        self.check_whole_vectors(self.elements(x.len()) as u64)?;
        if let (Op::Add, Some(masks)) = (op, &self.masks)
            && total.len() == self.period
            && masks.sum_into(total, x).is_some()
        {
            return Ok(());
        }
        self.step_for(op)?;
        let row = self.row_bytes(total, x)?;
        let (whole, cut) = x.split_at(x.len() - x.len() % row);
        if !self.regroups(op) || whole.is_empty() {
            self.check_range(x, 0)?;
            return self.fold_in_turn(op, total, x);
        }
        let tile = tile_bytes(self.step_for(op)?, self.period).next_multiple_of(row);
        let tile = tile.min(whole.len());
        with_scratch(tile, |[partial]| {
            let meter = Meter::start(whole.len() as u64);
            partial.copy_from_slice(&whole[..tile]);
            for part in whole.chunks(tile).skip(1) {
                meter.advance(part.len() as u64)?;
                self.step(op, &mut partial[..part.len()], part)?;
            }
            let mut len = tile;
            while len > row {
                let (low, high) =
                    partial[..len].split_at_mut(len.div_ceil(2).next_multiple_of(row));
                self.step(op, &mut low[..high.len()], high)?;
                len = low.len();
            }
            self.fold_in_turn(op, total, &partial[..len])?;
            self.fold_in_turn(op, total, cut)
        })
        .map_err(|error| self.check_range(x, 0).err().unwrap_or(error))
    }

    /// Whether a total is more than one vector.
    fn is_row(&self, total: &[u8]) -> bool {
        total.len() > self.vector_bits.div_ceil(8)
    }

    /// Checks a total, and returns the bytes of `x` after which it is met again.
    fn row_bytes(&self, total: &[u8], x: &[u8]) -> Result<usize> {
        let within = |error: Error| error.within("total");
        if !self.is_row(total) {
            return self.check_vector(total).map(|()| self.period).map_err(within);
        }
        self.check(total).map_err(within)?;
        let [row, all] = [total, x].map(|bytes| self.elements(bytes.len()));
        ensure!(
            total.len().is_multiple_of(self.period) && all.is_multiple_of(row),
            Mismatch,
            "a total of {row} elements needs rows of as many, in whole vectors, but x has {all}"
        );
        Ok(total.len())
    }

    fn fold_in_turn(&self, op: Op, total: &mut [u8], x: &[u8]) -> Result<()> {
        let (bits, period) = (self.vector_bits, self.period);
        let meter = Meter::start(8 * x.len() as u64);
        // The total is changed only at the end, so that a cancelled fold leaves it as it was.
        with_scratch(total.len().max(period), |[partial, vector]| {
            partial.fill(0);
            partial[..total.len()].copy_from_slice(total);
            if self.is_row(total) || bits == 8 * period && x.len().is_multiple_of(period) {
                for row in x.chunks(total.len()) {
                    meter.advance(8 * row.len() as u64)?;
                    self.step(op, partial, row)?;
                }
            } else {
                // Each vector gets a period to itself.
                for start in (0..8 * x.len()).step_by(bits) {
                    meter.advance(bits as u64)?;
                    vector.fill(0);
                    self.layout.copy_bits(x, start, vector, 0, bits);
                    // Zeros that fill the last byte are no vector.
                    if start + bits <= 8 * x.len() || vector.iter().any(|&byte| byte != 0) {
                        self.step(op, partial, vector)?;
                    }
                }
            }
            total.copy_from_slice(&partial[..total.len()]);
            Ok(())
        })
    }

    pub(super) fn accumulate(&self, op: Op, x: &mut [u8]) -> Result<()> {
        self.step_for(op)?;
        self.check(x)?;
        if let (Op::Add, Some(masks)) = (op, &self.masks) {
            masks.accumulate(x, self.limit.size);
            return Ok(());
        }
        if self.regroups(op) {
            return self.accumulate_vectors(op, x, None);
        }
        // A step for each vector is slow enough to be cancelled, which must leave `x` as it was.
        let mut spare = zeros::<u128>(x.len() / 16 + 1)?;
        let copy = &mut bytemuck::cast_slice_mut(&mut spare)[..x.len()];
        copy.copy_from_slice(x);
        let vectors = (8 * x.len()).div_ceil(self.vector_bits);
        self.accumulate_vectors(op, copy, Some(&Meter::start(vectors as u64)))?;
        x.copy_from_slice(copy);
        Ok(())
    }

    fn accumulate_vectors(&self, op: Op, x: &mut [u8], meter: Option<&Meter>) -> Result<()> {
        let (bits, period) = (self.vector_bits, self.period);
        if bits == 8 * period && x.len().is_multiple_of(period) {
            return self.accumulate_periods(op, x, meter);
        }
        // Each vector gets a period to itself. The first is for the result of the tile before.
        let tile = tile_bytes(self.step_for(op)?, period).min(x.len().max(1));
        let mut spaced = zeros(((8 * tile).div_ceil(bits) + 1) * period)?;
        for (index, x) in x.chunks_mut(tile).enumerate() {
            let end = ((8 * x.len()).div_ceil(bits) + 1) * period;
            spaced[period..].fill(0);
            for (vector, start) in spaced[period..end].chunks_mut(period).zip((0..).step_by(bits)) {
                self.layout.copy_bits(x, start, vector, 0, bits);
            }
            let first = if index == 0 { period } else { 0 };
            self.accumulate_periods(op, &mut spaced[first..end], meter)?;
            x.fill(0);
            for (vector, start) in spaced[period..end].chunks(period).zip((0..).step_by(bits)) {
                self.layout.copy_bits(vector, 0, x, start, bits);
            }
            spaced.copy_within(end - period..end, 0);
        }
        Ok(())
    }

    /// For one vector in each period.
    fn accumulate_periods(&self, op: Op, x: &mut [u8], meter: Option<&Meter>) -> Result<()> {
        let period = self.period;
        let tile = if self.regroups(op) { tile_bytes(self.step_for(op)?, period) } else { period };
        with_scratch(2 * tile.min(x.len()), |[scratch]| {
            for start in (0..x.len()).step_by(tile) {
                meter.map_or(Ok(()), |meter| meter.advance((tile / period) as u64))?;
                let (before, rest) = x.split_at_mut(start);
                if start > 0 {
                    let first = &mut scratch[..period];
                    first.copy_from_slice(&before[start - period..]);
                    self.step(op, first, &rest[..period])?;
                    rest[..period].copy_from_slice(first);
                }
                let len = tile.min(rest.len());
                self.scan(op, &mut rest[..len], scratch)?;
            }
            Ok(())
        })
    }

    /// Running results by halving: those of the pairs are the ones at odd places, and each at an
    /// even place is one step further. That takes two steps for each vector, all of them in bulk.
    fn scan(&self, op: Op, x: &mut [u8], scratch: &mut [u8]) -> Result<()> {
        let period = self.period;
        let half = x.len() / (2 * period) * period;
        if half == 0 {
            return Ok(());
        }
        let (pairs, last) = x.split_at_mut(2 * half);
        let (even, scratch) = scratch.split_at_mut(half);
        let (odd, scratch) = scratch.split_at_mut(half);
        deal::<true>(period, pairs, even, odd);
        self.step(op, odd, even)?;
        self.scan(op, odd, scratch)?;
        self.step(op, &mut even[period..], &odd[..half - period])?;
        self.step(op, last, &odd[half - last.len()..])?;
        deal::<false>(period, pairs, even, odd);
        Ok(())
    }
}

/// Deals vectors of `period` bytes `OUT` in turn, or gathers them again.
fn deal<const OUT: bool>(period: usize, pairs: &mut [u8], even: &mut [u8], odd: &mut [u8]) {
    #[inline(always)]
    fn each<const OUT: bool>(period: usize, pairs: &mut [u8], even: &mut [u8], odd: &mut [u8]) {
        let halves = even.chunks_exact_mut(period).zip(odd.chunks_exact_mut(period));
        for (pair, (even, odd)) in pairs.chunks_exact_mut(2 * period).zip(halves) {
            let (first, second) = pair.split_at_mut(period);
            for (in_pair, in_half) in [(first, even), (second, odd)] {
                if OUT {
                    in_half.copy_from_slice(in_pair)
                } else {
                    in_pair.copy_from_slice(in_half)
                }
            }
        }
    }
    // A known size turns the copies into shuffles.
    match period {
        1 => each::<OUT>(1, pairs, even, odd),
        2 => each::<OUT>(2, pairs, even, odd),
        4 => each::<OUT>(4, pairs, even, odd),
        8 => each::<OUT>(8, pairs, even, odd),
        _ => each::<OUT>(period, pairs, even, odd),
    }
}
