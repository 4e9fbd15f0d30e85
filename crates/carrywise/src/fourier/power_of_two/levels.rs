//! Axes that are transformed where they lie.
//!
//! The bits of the index are taken from the top, up to three in a sweep, and each part of the data is
//! finished before the next is touched. An axis that takes several sweeps is left with its digits
//! reversed, and its rows are moved into order while they are still in cache.

use fearless_simd::prelude::*;

use super::sweep::{Rows, Sweep};
use super::{LEAF, WIDE};
use crate::error::{collect, reserve};
use crate::fourier::element::Vector;
use crate::fourier::element::sealed::Float;
use crate::fourier::root;
use crate::fourier::sharing::{self, Grid};
use crate::simd::level::dispatch_narrow;
use crate::simd::unroll::unrolled;
use crate::{Result, threads};

/// Lengths count the entries of the lowest axis.
struct Level<T> {
    sweep: Sweep<T>,
    /// Between the rows of a butterfly, and between neighbours along its lowest axis.
    width: usize,
    unit: usize,
    /// If that axis starts here and goes on below, the cycles that put its rows in order.
    cycles: Vec<u32>,
}

/// Ends a cycle.
const END: u32 = u32::MAX;

/// For steps with these radices, which leave the digits of a frequency in the opposite order. Each
/// row of a cycle is to be replaced by the next.
fn cycles(radices: &[usize]) -> Result<Vec<u32>> {
    let length: usize = radices.iter().product();
    let place = |k| {
        radices
            .iter()
            .fold((0, k), |(place, rest), radix| (place * radix + rest % radix, rest / radix))
            .0
    };
    let (mut places, mut cycles) = (collect((0..length).map(|k| place(k) as u32))?, Vec::new());
    reserve(&mut cycles, length + length / 2)?;
    for mut row in 0..length as u32 {
        while places[row as usize] != row {
            cycles.push(row);
            row = std::mem::replace(&mut places[row as usize], row);
        }
        cycles.extend(cycles.last().is_some_and(|&last| last != END).then_some(END));
    }
    Ok(cycles)
}

pub(in crate::fourier) struct Levels<T>(Vec<Level<T>>);

impl<T: Float> Levels<T> {
    /// The lowest axis comes first.
    pub(in crate::fourier) fn new(axes: &[usize]) -> Result<Self> {
        let (mut levels, mut room) = (Vec::<Level<T>>::new(), 0);
        let mut unit: usize = axes.iter().product();
        for &length in axes.iter().rev() {
            unit /= length;
            // An axis joins the sweep above it if that spares it a sweep of its own.
            let bits = length.ilog2();
            let joins = bits <= room || bits > 3 && (bits - room).div_ceil(3) < bits.div_ceil(3);
            room = if joins { room } else { 0 };
            let (mut gap, mut radices, first) =
                (length, Vec::new(), levels.len() - usize::from(joins));
            while gap > 1 {
                if room == 0 {
                    let sweep = Sweep { radices: Vec::new(), twiddles: Vec::new() };
                    levels.push(Level { sweep, width: 0, unit, cycles: Vec::new() });
                    room = 3;
                }
                let (radix, last) = (gap.min(1 << room), levels.len() - 1);
                (gap, room) = (gap / radix, room - radix.ilog2());
                let twiddle =
                    |i: usize| root((i / radix * (i % radix)) as u128, (gap * radix) as u128);
                let twiddles = (0..if gap > 1 { gap * radix } else { 0 }).map(twiddle);
                let level = &mut levels[last];
                level.sweep.twiddles = collect(twiddles.map(|w| [w.re, w.im].map(T::narrow)))?;
                level.sweep.radices.insert(0, radix);
                (level.width, level.unit) = (gap * unit, unit);
                radices.push(radix);
            }
            if radices.len() > 1 {
                levels[first].cycles = cycles(&radices)?;
            }
        }
        Ok(Self(levels))
    }

    /// Transforms data whose lowest axis has `stride` entries between neighbours, which must be
    /// [`WIDE`] or more. Then `finish` gets each part, while it is in cache.
    pub(in crate::fourier) fn run(
        &self,
        data: &mut [T],
        stride: usize,
        inverse: bool,
        finish: Finish<'_, T>,
    ) -> Result<()> {
        descend(&self.0, data, 2 * stride, inverse, finish)
    }
}

type Finish<'a, T> = &'a (dyn Fn(&mut [T]) -> Result<()> + Sync);

fn descend<T: Float>(
    levels: &[Level<T>],
    data: &mut [T],
    floats: usize,
    inverse: bool,
    finish: Finish<'_, T>,
) -> Result<()> {
    let [level, lower @ ..] = levels else { return finish(data) };
    let span = level.sweep.radices.iter().product::<usize>() * level.width * floats;
    sharing::pieces(data, (2 * LEAF / span).max(1) * span, |piece| {
        level.apply(piece, floats, inverse);
        descend(lower, piece, floats, inverse, finish)?;
        level.reorder(piece, floats);
        Ok(())
    })
}

impl<T: Float> Level<T> {
    fn apply(&self, data: &mut [T], floats: usize, inverse: bool) {
        let (width, run) = (self.width * floats, self.unit * floats);
        if !sharing::is_shared(data) {
            let grid = Grid::Whole { data, width };
            return self.sweep.apply(Rows { grid, run, first_place: 0, inverse });
        }
        // A band has whole runs, or else lies within the only one.
        let bands = sharing::bands(data, width, if run < width { run } else { 64 });
        let step = bands[0][0].len() / run;
        threads::map(bands.into_iter().enumerate(), |(i, band)| {
            self.sweep.apply(Rows { grid: Grid::Band(band), run, first_place: i * step, inverse })
        });
    }

    fn reorder(&self, data: &mut [T], floats: usize) {
        let (row, length) = (self.unit * floats, self.sweep.twiddles.len());
        if !self.cycles.is_empty() {
            dispatch_narrow!(simd => for axis in data.chunks_exact_mut(length * row) {
                for cycle in self.cycles[..self.cycles.len() - 1].split(|&row| row == END) {
                    rotate(simd, axis, row, cycle);
                }
            });
        }
    }
}

/// Replaces each of these rows by the next, a few vectors at a time.
#[inline(always)]
fn rotate<T: Float, S: Simd>(simd: S, axis: &mut [T], row: usize, cycle: &[u32]) {
    const STEP: usize = 2 * WIDE;
    let (lanes, whole) = (Vector::<T, S>::LEN, row / STEP * STEP);
    let mut carried = [Vector::<T, S>::splat(simd, T::zero()); WIDE];
    for start in (0..whole).step_by(STEP) {
        let part = &axis[cycle[0] as usize * row + start..][..STEP];
        unrolled!(i < STEP / Vector::<T, S>::LEN => carried[i] = SimdBase::from_slice(simd, &part[i * lanes..][..lanes]));
        for &index in cycle.iter().rev() {
            let part = &mut axis[index as usize * row + start..][..STEP];
            unrolled!(i < STEP / Vector::<T, S>::LEN => {
                let own = SimdBase::from_slice(simd, &part[i * lanes..][..lanes]);
                std::mem::replace(&mut carried[i], own).store_slice(&mut part[i * lanes..][..lanes]);
            });
        }
    }
    for column in whole..row {
        cycle.windows(2).for_each(|pair| {
            axis.swap(pair[0] as usize * row + column, pair[1] as usize * row + column)
        });
    }
}
