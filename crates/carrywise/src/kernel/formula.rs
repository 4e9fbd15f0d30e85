//! The loop shared by all kernels whose elements are independent of each other.

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::{Cursor, Kernel, Op, Operands, Shared, unaligned_head};
use crate::simd::lanes::{GROUP, Group, LINE, Lane, load_group, store_group};
use crate::simd::level::{dispatch, register_bytes};

/// Bytes in a group of the widest vectors.
pub(crate) const STEP: usize = GROUP * LINE;

/// Arithmetic on words, lane by lane. The operation is chosen anew for each group, which costs a
/// predictable branch and saves a copy of the loop for each.
pub(crate) trait Formula: Send + Sync + Sized {
    type Lane: Lane;

    /// A small formula gives a copy. No store can change that, so its constants stay in registers.
    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        None
    }

    #[inline(always)]
    fn in_range<S: Simd>(&self, _x: &Group<Self::Lane, S>, _y: &Group<Self::Lane, S>) -> bool {
        true
    }

    fn apply<S: Simd>(
        &self,
        op: Op,
        x: Group<Self::Lane, S>,
        y: Group<Self::Lane, S>,
    ) -> Group<Self::Lane, S>;
}

struct Vectorised<F> {
    formula: F,
    size: usize,
}

/// Makes a kernel of a formula for words of `size` bytes.
pub(crate) fn vectorised(size: usize, formula: impl Formula + 'static) -> Shared {
    Arc::new(Vectorised { formula, size })
}

#[inline(always)]
fn sweep<S: Simd>(
    simd: S,
    formula: &impl Formula,
    op: Op,
    io: Operands<'_>,
) -> Result<usize, usize> {
    let (width, len) = (GROUP * S::u8s::LEN, io.len());
    let (x, y) = (io.x.map(|x| &x[..len]), &io.y[..len]);
    let copy = formula.copied();
    let (formula, mut done) = (copy.as_ref().unwrap_or(formula), 0);
    while done + width <= len {
        let left = load_group(simd, &x.unwrap_or(io.out)[done..]);
        let right = load_group(simd, &y[done..]);
        if !formula.in_range::<S>(&left, &right) {
            return Err(done);
        }
        store_group(formula.apply::<S>(op, left, right), &mut io.out[done..]);
        done += width;
    }
    Ok(done)
}

/// Runs as many whole groups as there are, and returns their bytes.
type Sweep<'a> = &'a dyn Fn(Operands<'_>) -> Result<usize, usize>;

/// Runs less than a step, padded with zeros.
fn padded(sweep: Sweep<'_>, io: Operands<'_>) -> Result<(), ()> {
    let len = io.len();
    if len > 0 {
        let [mut x, mut y] = [[0; STEP]; 2];
        x[..len].copy_from_slice(io.left());
        y[..len].copy_from_slice(io.y);
        let used = len.next_multiple_of(GROUP * register_bytes());
        sweep(Operands::in_place(&mut x[..used], &y[..used])).map_err(drop)?;
        io.out.copy_from_slice(&x[..len]);
    }
    Ok(())
}

fn run(sweep: Sweep<'_>, size: usize, mut io: Operands<'_>) -> Result<bool, usize> {
    let len = io.len();
    let head = if len > 16 * STEP { unaligned_head(io.out) & !(size - 1) } else { 0 };
    padded(sweep, io.part(0..head)).map_err(|()| 0usize)?;
    let tail = head + sweep(io.part(head..len)).map_err(|done| head + done)?;
    padded(sweep, io.part(tail..len)).map_err(|()| tail)?;
    Ok(false)
}

impl<F: Formula> Kernel for Vectorised<F> {
    fn run(&self, op: Op, io: Operands<'_>, _: Cursor) -> Result<bool, usize> {
        run(&|io| dispatch!(simd => sweep(simd, &self.formula, op, io)), self.size, io)
    }

    fn grain(&self) -> usize {
        self.size
    }

    fn batch(&self) -> usize {
        STEP
    }
}
