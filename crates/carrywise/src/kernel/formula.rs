//! The loop shared by all kernels whose words are independent of each other. Such a kernel is only a
//! formula on a group of registers; this loop loads, checks the range, applies it and stores.

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::{
    Kernel, Map, Operands, Outcome, Pace, Refused, Shared, SharedMap, padded_to, unaligned_head,
};
use crate::simd::lanes::{GROUP, Group, LINE, Lane, load_group, store_group};
use crate::simd::level::{dispatch, register_bytes};

/// Bytes in a group of the widest registers.
pub(crate) const STEP: usize = GROUP * LINE;

/// Arithmetic on words, lane by lane. The operation is matched anew for each group, which costs a
/// predictable branch and saves compiling the loop once for each operation.
pub(crate) trait Formula: Send + Sync + Sized {
    type Lane: Lane;
    type Op: Copy;

    /// A small formula gives a copy of itself. The compiler knows that no store changes a local
    /// copy, and so keeps its constants in registers.
    #[inline(always)]
    fn copied(&self) -> Option<Self> {
        None
    }

    fn in_range<S: Simd>(&self, x: &Group<Self::Lane, S>, y: &Group<Self::Lane, S>) -> bool;

    fn apply<S: Simd>(
        &self,
        op: Self::Op,
        x: Group<Self::Lane, S>,
        y: Group<Self::Lane, S>,
    ) -> Group<Self::Lane, S>;
}

/// A function of one word, lane by lane.
pub(crate) trait MapFormula: Send + Sync {
    type Lane: Lane;

    #[inline(always)]
    fn in_range<S: Simd>(&self, _x: &Group<Self::Lane, S>) -> bool {
        true
    }

    fn apply<S: Simd>(&self, x: Group<Self::Lane, S>) -> Group<Self::Lane, S>;
}

struct Vectorised<F> {
    formula: F,
    /// Bytes in a word.
    size: usize,
}

/// Makes a kernel of a formula for words of `size` bytes.
pub(crate) fn vectorised<F: Formula + 'static, O: Into<F::Op>>(
    size: usize,
    formula: F,
) -> Shared<O> {
    Arc::new(Vectorised { formula, size })
}

pub(crate) fn vectorised_map(size: usize, formula: impl MapFormula + 'static) -> SharedMap {
    Arc::new(Vectorised { formula, size })
}

/// Runs as many whole groups as there are, and returns their bytes.
#[inline(always)]
fn sweep<S: Simd, F: Formula>(simd: S, formula: &F, op: F::Op, io: Operands<'_>) -> Outcome<usize> {
    let (width, len) = (GROUP * S::u8s::LEN, io.len());
    let (x, y) = (io.x.map(|x| &x[..len]), &io.y[..len]);
    let copy = formula.copied();
    let (formula, mut done) = (copy.as_ref().unwrap_or(formula), 0);
    while done + width <= len {
        let left = load_group(simd, &x.unwrap_or(io.out)[done..]);
        let right = load_group(simd, &y[done..]);
        if !formula.in_range::<S>(&left, &right) {
            return Err(Refused { done });
        }
        store_group(formula.apply::<S>(op, left, right), &mut io.out[done..]);
        done += width;
    }
    Ok(done)
}

/// As [`sweep`], for one operand.
#[inline(always)]
fn sweep_map<S: Simd>(
    simd: S,
    formula: &impl MapFormula,
    from: &[u8],
    to: &mut [u8],
) -> Outcome<usize> {
    let (width, mut done) = (GROUP * S::u8s::LEN, 0);
    for (from, to) in from.chunks_exact(width).zip(to.chunks_exact_mut(width)) {
        let words = load_group(simd, from);
        if !formula.in_range::<S>(&words) {
            return Err(Refused { done });
        }
        store_group(formula.apply::<S>(words), to);
        done += width;
    }
    Ok(done)
}

type Sweep<'a> = &'a dyn Fn(Operands<'_>) -> Outcome<usize>;

/// Runs less than a group, filled up with zeros.
fn run_short(sweep: Sweep<'_>, io: Operands<'_>) -> Outcome {
    let len = io.len();
    if len > 0 {
        let [mut x, mut y] = [[0; STEP]; 2];
        x[..len].copy_from_slice(io.left());
        y[..len].copy_from_slice(io.y);
        let used = len.next_multiple_of(GROUP * register_bytes());
        sweep(Operands::in_place(&mut x[..used], &y[..used])).map_err(|_| Refused::AT_ONCE)?;
        io.out.copy_from_slice(&x[..len]);
    }
    Ok(())
}

/// Runs the words before the output's first cache line, the whole groups, and the rest.
fn run(sweep: Sweep<'_>, size: usize, mut io: Operands<'_>) -> Outcome {
    let len = io.len();
    let head = if len > 16 * STEP { unaligned_head(io.out) & !(size - 1) } else { 0 };
    run_short(sweep, io.part(0..head))?;
    let tail = head + sweep(io.part(head..len)).map_err(|stop| stop.after(head))?;
    run_short(sweep, io.part(tail..len)).map_err(|stop| stop.after(tail))
}

impl<F: Formula> Vectorised<F> {
    /// Not generic over the family, so that a formula for both is compiled once.
    fn run_op(&self, op: F::Op, io: Operands<'_>) -> Outcome {
        run(&|io| dispatch!(simd => sweep(simd, &self.formula, op, io)), self.size, io)
    }
}

impl<F: Formula, O: Into<F::Op>> Kernel<O> for Vectorised<F> {
    fn run(&self, op: O, io: Operands<'_>) -> Outcome {
        self.run_op(op.into(), io)
    }

    fn pace(&self) -> Pace {
        Pace { batch: STEP, ..Pace::by(self.size) }
    }
}

impl<F: MapFormula> Map for Vectorised<F> {
    fn map(&self, from: &[u8], to: &mut [u8]) -> Outcome {
        debug_assert_eq!(from.len(), to.len());
        let sweep: &dyn Fn(&[u8], &mut [u8]) -> _ =
            &|from, to| dispatch!(simd => sweep_map(simd, &self.formula, from, to));
        let done = sweep(from, to)?;
        if done < from.len() {
            let ([mut words, mut mapped], rest) = ([[0; STEP]; 2], from.len() - done);
            let used = GROUP * register_bytes();
            sweep(padded_to(&from[done..], &mut words[..used]), &mut mapped[..used])
                .map_err(|_| Refused { done })?;
            to[done..].copy_from_slice(&mapped[..rest]);
        }
        Ok(())
    }

    fn pace(&self) -> Pace {
        Pace { batch: STEP, ..Pace::by(self.size) }
    }
}
