//! Slices that `out` overlaps without being them, as in `add(a[1:], a[:-1], out=a[:-1])`.
//!
//! The result is that of copying the operands first, without the copies. Each tile is computed into
//! a buffer, and stored only after the next tile has been computed. No operand starts more than a
//! tile before `out`, so a store changes only elements that have been read.

use bytemuck::{cast_slice, cast_slice_mut};
use carrywise::Operand;
use pyo3::exceptions::PyMemoryError;

use super::slices::{Input, Job, word};
use crate::arrays::{self, Array};
use crate::jobs::{self, Result};
use crate::plans::Element;
use crate::raw::{self, Overlapping};

/// Long enough to hide a call of the library, and short enough to stay in cache.
const TILE_BYTES: usize = 16 << 10;

pub fn run<T: Element>(
    job: &Job<'_, T>,
    inputs: &[Input<'_, '_>; 2],
    out: &Array<'_>,
) -> Result<()> {
    let constants = [constant::<T>(&inputs[0])?, constant(&inputs[1])?];
    let (slices, target) = (inputs.each_ref().map(Input::array), arrays::span(out)?);
    let mut tile_bytes = TILE_BYTES;
    for array in slices.into_iter().flatten() {
        let place = arrays::span(array)?;
        if raw::overlap(&place, &target) {
            tile_bytes = tile_bytes.max(target.start.saturating_sub(place.start));
        }
    }
    let len = target.len() / size_of::<T>();
    let tile = (tile_bytes / size_of::<T>()).next_multiple_of(job.grain).min(len);
    let mut buffers = Vec::new();
    buffers.try_reserve_exact(2 * tile).map_err(|_| {
        PyMemoryError::new_err("no memory to keep an operand apart from the out that overlaps it")
    })?;
    buffers.resize(2 * tile, T::default());
    raw::share(slices, out, |memory| {
        let work = target.len().saturating_mul(job.cost);
        jobs::run(out.py(), work, || by_tiles(job, &constants, memory, &mut buffers))
    })
    .map_err(arrays::refusal)?
}

/// A copy of an input that stands for every vector.
fn constant<T: Element>(input: &Input<'_, '_>) -> Result<Option<Vec<T>>> {
    match input {
        Input::Array(_) => Ok(None),
        Input::Row(row) => arrays::read_as(row, |row| Ok(Some(row.to_vec()))),
        Input::Word(value) => Ok(Some(vec![word(value)?])),
    }
}

fn by_tiles<T: Element>(
    job: &Job<'_, T>,
    constants: &[Option<Vec<T>>; 2],
    memory: &mut Overlapping<'_>,
    buffers: &mut [T],
) -> carrywise::Result<()> {
    // A bad value must be found before an operand is overwritten.
    for input in [0, 1] {
        job.adder.check(cast_slice(memory.input(input)))?;
    }
    let (tile, len) = (buffers.len() / 2, memory.out().len() / size_of::<T>());
    let (mut computed, mut waiting) = buffers.split_at_mut(tile);
    let mut unstored = 0..0;
    while unstored.start < len {
        let next = unstored.end..len.min(unstored.end + tile);
        let [x, y] = [0, 1].map(|input| match &constants[input] {
            Some(vector) => Operand::Constant(vector),
            None => Operand::Slice(&cast_slice(memory.input(input))[next.clone()]),
        });
        if !next.is_empty() {
            job.adder.apply(job.op, x, y, &mut computed[..next.len()])?;
        }
        cast_slice_mut(memory.out())[unstored.clone()].copy_from_slice(&waiting[..unstored.len()]);
        (computed, waiting, unstored) = (waiting, computed, next);
    }
    Ok(())
}
