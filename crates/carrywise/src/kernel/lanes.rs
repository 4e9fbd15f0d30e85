//! The loop shared by all kernels whose elements are independent of each other.

use fearless_simd::{SimdIntElement, prelude::*};
use num_traits::{PrimInt, WrappingAdd, WrappingSub};

use super::level::dispatch;
use super::{Cursor, Kernel, LINE, Operands, Sign};

/// An unsigned integer that vectors can hold.
pub(crate) trait Lane:
    SimdIntElement + PrimInt + WrappingAdd + WrappingSub + Into<u64> + bytemuck::Pod + Send + Sync
{
    fn truncate(value: u64) -> Self;
}

macro_rules! lanes {
    ($($type:ty),*) => {$(
        impl Lane for $type {
            #[inline(always)]
            fn truncate(value: u64) -> Self {
                value as Self
            }
        }
    )*};
}
lanes!(u8, u16, u32, u64);

pub(super) type Vector<T, S> = <T as SimdIntElement>::Native<S>;

/// Vectors per step: enough to pay for a range check, and for loading each block's constants.
pub(super) const GROUP: usize = 4;
pub(super) type Group<T, S> = [Vector<T, S>; GROUP];

/// A sum of words, lane by lane.
pub(crate) trait Formula<T: Lane>: Send + Sync {
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool;
    fn apply<S: Simd, const SUB: bool>(&self, x: Group<T, S>, y: Group<T, S>) -> Group<T, S>;
}

/// Makes a kernel of a formula.
pub(crate) struct Vectorised<F>(pub(crate) F);

#[inline(always)]
pub(super) fn load<T: Lane, S: Simd, const N: usize>(simd: S, slice: &[T]) -> [Vector<T, S>; N] {
    let lanes = Vector::<T, S>::LEN;
    let mut group = [Vector::<T, S>::splat(simd, T::zero()); N];
    for (i, vector) in group.iter_mut().enumerate() {
        *vector = Vector::<T, S>::from_slice(simd, &slice[i * lanes..][..lanes]);
    }
    group
}

#[inline(always)]
fn step<T: Lane, S: Simd, const SUB: bool>(
    formula: &impl Formula<T>,
    x: Group<T, S>,
    y: Group<T, S>,
    out: &mut [T],
) -> bool {
    if !formula.in_range::<S>(&x, &y) {
        return false;
    }
    let lanes = Vector::<T, S>::LEN;
    for (i, vector) in formula.apply::<S, SUB>(x, y).iter().enumerate() {
        vector.store_slice(&mut out[i * lanes..][..lanes]);
    }
    true
}

#[inline(always)]
fn sweep<T: Lane, S: Simd, const SUB: bool>(
    simd: S,
    formula: &impl Formula<T>,
    io: Operands<'_, T>,
) -> Result<(), usize> {
    let width = GROUP * Vector::<T, S>::LEN;
    let steps = io.out.chunks_exact_mut(width).zip(io.y.chunks_exact(width));
    let mut done = 0;
    if let Some(x) = io.x {
        for ((out, y), x) in steps.zip(x.chunks_exact(width)) {
            if !step::<T, S, SUB>(formula, load(simd, x), load(simd, y), out) {
                return Err(done);
            }
            done += width;
        }
    } else {
        for (out, y) in steps {
            if !step::<T, S, SUB>(formula, load(simd, out), load(simd, y), out) {
                return Err(done);
            }
            done += width;
        }
    }
    Ok(())
}

impl<F> Vectorised<F> {
    /// The length must be a multiple of `GROUP` cache lines.
    #[inline(never)]
    fn whole<T: Lane>(&self, sign: Sign, io: Operands<'_, T>) -> Result<(), usize>
    where
        F: Formula<T>,
    {
        match sign {
            Sign::Plus => dispatch!(simd => sweep::<T, _, false>(simd, &self.0, io)),
            Sign::Minus => dispatch!(simd => sweep::<T, _, true>(simd, &self.0, io)),
        }
    }

    /// Runs fewer elements than one step takes, padded with zeros.
    fn padded<T: Lane>(&self, sign: Sign, io: Operands<'_, T>) -> Result<(), usize>
    where
        F: Formula<T>,
    {
        let (len, width) = (io.len(), GROUP * LINE / size_of::<T>());
        if len > 0 {
            let [mut x, mut y] = [[T::zero(); GROUP * LINE]; 2];
            x[..len].copy_from_slice(io.left());
            y[..len].copy_from_slice(io.y);
            self.whole(sign, Operands::in_place(&mut x[..width], &y[..width]))
                .map_err(|_| 0usize)?;
            io.out.copy_from_slice(&x[..len]);
        }
        Ok(())
    }
}

impl<T: Lane, F: Formula<T>> Kernel<T> for Vectorised<F> {
    fn run(&self, sign: Sign, mut io: Operands<'_, T>, _: Cursor) -> Result<bool, usize> {
        let (len, width) = (io.len(), GROUP * LINE / size_of::<T>());
        let head = if len > 8 * width { io.unaligned_head() } else { 0 };
        let tail = len - (len - head) % width;
        self.padded(sign, io.part(0..head))?;
        self.whole(sign, io.part(head..tail)).map_err(|done| head + done)?;
        self.padded(sign, io.part(tail..len)).map_err(|_| tail)?;
        Ok(false)
    }
}
