//! Difference tables: DDT\[a\]\[c\] = #{x : S(x + a) − S(x) = c}.

use std::ops::AddAssign;

use super::SBox;
use super::sbox::up_to_sign;
use crate::error::zeros;
use crate::progress::Meter;
use crate::simd::level::dispatch;
use crate::{Adder, Law, Result, threads};

/// Inputs times rows that go through the adders at a time.
const BATCH: usize = 4096;
/// The same for one thread's turn.
const TURN: usize = 1 << 20;

/// An entry of a difference table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Differential {
    /// The difference a of the inputs.
    pub input: u32,
    /// The difference c of the outputs.
    pub output: u32,
    /// For how many x it holds.
    pub count: u32,
}

/// The adders of a pair of laws, and the rows worth looking at.
pub(super) struct Differences {
    source: Adder<u16>,
    pub(super) target: Adder<u16>,
    /// Row −a is row a with its columns negated, so half of the rows hold every count.
    pub(super) halves: Vec<u16>,
    pub(super) is_xor: bool,
}

impl Differences {
    pub(super) fn new(sbox: &SBox, source: &Law, target: &Law) -> Result<Self> {
        sbox.check_laws(source, target)?;
        Ok(Self {
            source: source.words()?,
            target: target.words()?,
            halves: up_to_sign(source, sbox.values.len())?,
            is_xor: source.is_xor() && target.is_xor(),
        })
    }

    /// Calls `visit` with each a of `rows`, and the output differences for all x.
    pub(super) fn each_row(
        &self,
        values: &[u16],
        rows: &[u16],
        mut visit: impl FnMut(u16, &[u16]) -> Result<()>,
    ) -> Result<()> {
        let (size, batch) = (values.len(), (BATCH / values.len()).clamp(1, rows.len().max(1)));
        let (inputs, outputs) =
            (Vec::from_iter((0..size).map(|x| x as u16)).repeat(batch), values.repeat(batch));
        let (mut shifted, mut work) = (vec![0; batch * size], vec![0; batch * size]);
        for rows in rows.chunks(batch) {
            let len = rows.len() * size;
            let (shifted, work) = (&mut shifted[..len], &mut work[..len]);
            shifted.chunks_exact_mut(size).zip(rows).for_each(|(row, &a)| row.fill(a));
            self.source.add_assign(shifted, &inputs[..len])?;
            look_up(values, shifted, work);
            self.target.sub_assign(work, &outputs[..len])?;
            work.chunks_exact(size)
                .zip(rows)
                .try_for_each(|(differences, &a)| visit(a, differences))?;
        }
        Ok(())
    }

    fn best_of(&self, sbox: &SBox, rows: &[u16]) -> Result<Differential> {
        let (mut best, mut counts) = (Differential::default(), vec![0u32; sbox.output_size()]);
        self.each_row(&sbox.values, rows, |a, differences| {
            tally(differences, &mut counts);
            let count = dispatch!(_simd => largest(&counts));
            if count > best.count {
                let output = counts.iter().take_while(|&&other| other != count).count() as u32;
                best = Differential { input: a.into(), output, count };
            }
            counts.fill(0);
            Ok(())
        })?;
        Ok(best)
    }

    /// Runs `work` on all threads, on a part of [`halves`](Self::halves) at a time.
    pub(super) fn in_turns<R: Send>(
        &self,
        sbox: &SBox,
        work: impl Fn(&[u16]) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let meter = Meter::start(self.halves.len() as u64);
        let turns = self.halves.chunks(TURN / sbox.values.len().max(sbox.output_size()));
        threads::map(turns, |rows| meter.advance(rows.len() as u64).and_then(|()| work(rows)))
            .into_iter()
            .collect()
    }

    pub(super) fn uniformity(&self, sbox: &SBox) -> Result<u32> {
        self.best_of(sbox, &self.halves).map(|best| best.count)
    }
}

#[inline(always)]
fn largest(counts: &[u32]) -> u32 {
    let mut largest = 0;
    for &count in counts {
        largest = largest.max(count);
    }
    largest
}

/// Indexed by a byte, a table of 256 needs no bounds checks.
fn look_up(values: &[u16], inputs: &[u16], outputs: &mut [u16]) {
    match <&[u16; 256]>::try_from(values) {
        Ok(values) => {
            for (inputs, outputs) in
                inputs.as_chunks::<8>().0.iter().zip(outputs.as_chunks_mut::<8>().0)
            {
                (0..8).for_each(|i| outputs[i] = values[usize::from(inputs[i] as u8)]);
            }
        }
        Err(_) => outputs.iter_mut().zip(inputs).for_each(|(y, &x)| *y = values[usize::from(x)]),
    }
}

pub(super) fn tally<T: AddAssign + From<u8>>(differences: &[u16], counts: &mut [T]) {
    match <&mut [T; 256]>::try_from(&mut *counts) {
        Ok(counts) => differences.iter().for_each(|&c| counts[usize::from(c as u8)] += 1.into()),
        Err(_) => differences.iter().for_each(|&c| counts[usize::from(c)] += 1.into()),
    }
}

/// Under XOR, x and x + a have the same difference, so half of the inputs tell all.
fn xor_row(values: &[u16], a: usize, row: &mut [u64]) {
    let Some(top) = a.checked_ilog2() else { return row[0] = values.len() as u64 };
    for block in values.chunks_exact(2 << top) {
        let (low, high) = block.split_at(1 << top);
        for (x, value) in low.iter().enumerate() {
            row[usize::from(value ^ high[(x ^ a) & (high.len() - 1)])] += 2;
        }
    }
}

impl SBox {
    /// The difference table, row by row: how many x have S(x + a) − S(x) = c is at
    /// `a * output_size + c`.
    ///
    /// # Errors
    ///
    /// For a law of the wrong size, and past 2^24 entries.
    pub fn ddt(&self, source: &Law, target: &Law) -> Result<Vec<u64>> {
        let (mut table, columns) = (zeros(self.cells()?)?, self.output_size());
        self.check_laws(source, target)?;
        if source.is_xor() && target.is_xor() {
            table
                .chunks_exact_mut(columns)
                .enumerate()
                .for_each(|(a, row)| xor_row(&self.values, a, row));
            return Ok(table);
        }
        let rows = Vec::from_iter((0..self.values.len()).map(|a| a as u16));
        Differences::new(self, source, target)?.each_row(
            &self.values,
            &rows,
            |a, differences| {
                tally(differences, &mut table[usize::from(a) * columns..][..columns]);
                Ok(())
            },
        )?;
        Ok(table)
    }

    /// The first of the largest entries of the difference table with a ≠ 0. Its count is the
    /// differential uniformity. The table is never held whole.
    ///
    /// # Errors
    ///
    /// For a law of the wrong size.
    pub fn best_differential(&self, source: &Law, target: &Law) -> Result<Differential> {
        let plan = Differences::new(self, source, target)?;
        let found = plan.in_turns(self, |rows| plan.best_of(self, rows))?;
        let larger = |best: Differential, next: Differential| {
            if next.count > best.count { next } else { best }
        };
        Ok(found.into_iter().fold(Differential::default(), larger))
    }
}
