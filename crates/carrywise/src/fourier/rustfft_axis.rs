//! Axes that are too long for a tile, or have a large prime factor: RustFFT's work.

use std::sync::Arc;

use bytemuck::cast_slice_mut;
use rustfft::{Fft, FftPlanner};

use super::norm::Direction;
use super::sharing::{Grid, before_line};
use super::{Complex, Float};
use crate::Result;
use crate::error::check_room;

/// Columns copied out at a time: a cache line's worth of `f64`.
const COLUMNS: usize = 4;

pub(super) struct Long<T>(Arc<dyn Fft<T>>);

impl<T: Float> Long<T> {
    pub(super) fn new(length: usize) -> Result<Self> {
        // RustFFT aborts if its tables do not fit, so ask for the memory first.
        let smooth = super::mixed_radix::factors(length).is_some();
        check_room::<Complex<T>>(length.saturating_mul(if smooth { 2 } else { 12 }))?;
        #[cfg(target_arch = "x86_64")]
        if !matches!(crate::simd_level(), Ok("avx2" | "avx512")) {
            return Ok(Self(rustfft::FftPlannerScalar::new().plan_fft_forward(length)));
        }
        Ok(Self(FftPlanner::new().plan_fft_forward(length)))
    }

    /// In floats.
    pub(super) fn scratch_len(&self, stride: usize) -> usize {
        let copies = if stride > 1 { COLUMNS.min(stride) * self.0.len() } else { 0 };
        2 * (self.0.get_inplace_scratch_len() + copies) + 16
    }

    /// Transforms signals that lie one after another.
    pub(super) fn rows(&self, data: &mut [T], scratch: &mut [T], direction: Direction<T>) {
        let scratch = &mut scratch.split_at_mut(before_line(scratch)).1
            [..2 * self.0.get_inplace_scratch_len()];
        let signals: &mut [Complex<T>] = cast_slice_mut(data);
        self.0.process_with_scratch(signals, cast_slice_mut(scratch));
        // The inverse is the forward transform read backwards, which saves a second plan.
        if direction.inverse {
            signals.chunks_exact_mut(self.0.len()).for_each(|signal| signal[1..].reverse());
        }
        direction.scale(data);
    }

    pub(super) fn columns(
        &self,
        mut grid: Grid<'_, T>,
        scratch: &mut [T],
        direction: Direction<T>,
    ) {
        let (length, width) = (self.0.len(), grid.row(0).len() / 2);
        for start in (0..width).step_by(COLUMNS) {
            let count = COLUMNS.min(width - start);
            let (copies, scratch) = scratch.split_at_mut(2 * count * length);
            let signals = copies.as_chunks_mut::<2>().0;
            for i in 0..length {
                for (j, value) in grid.row(i).as_chunks().0[start..start + count].iter().enumerate()
                {
                    signals[j * length + i] = *value;
                }
            }
            self.rows(signals.as_flattened_mut(), scratch, direction);
            for i in 0..length {
                for (j, value) in
                    grid.row(i).as_chunks_mut().0[start..start + count].iter_mut().enumerate()
                {
                    *value = signals[j * length + i];
                }
            }
        }
    }
}
