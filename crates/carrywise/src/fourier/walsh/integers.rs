//! The Walsh–Hadamard transform of integers, which is exact or fails.

use num_traits::{PrimInt, Signed};

use super::loops;
use crate::Result;
use crate::error::{ensure, error};
use crate::fourier::Norm;
use crate::fourier::element::sealed::Real;
use crate::progress::Meter;
use crate::simd::level::dispatch;

fn double<T: PrimInt>(x: T, y: T) -> Option<(T, T)> {
    x.checked_add(&y).zip(x.checked_sub(&y))
}

/// Undoes [`double`], for numbers of equal parity.
fn halve<T: PrimInt>(x: T, y: T) -> Option<(T, T)> {
    let (half_x, half_y) = (x >> 1, y >> 1);
    ((x ^ y) & T::one()).is_zero().then(|| (half_x + half_y + (x & T::one()), half_x - half_y))
}

type Butterfly<T> = fn(T, T) -> Option<(T, T)>;

/// Applies `butterfly` to the first `count` pairs of a level. Returns how many went well.
#[inline(always)]
fn level<T: Copy>(data: &mut [T], width: usize, count: usize, butterfly: Butterfly<T>) -> usize {
    let mut done = 0;
    for pair in data.chunks_exact_mut(2 * width) {
        let (low, high) = pair.split_at_mut(width);
        for (x, y) in low.iter_mut().zip(high) {
            let Some(result) = butterfly(*x, *y).filter(|_| done < count) else { return done };
            ((*x, *y), done) = (result, done + 1);
        }
    }
    done
}

/// Runs all levels, or else undoes what it did and returns false. A level's values are averages
/// of the next level's, so a failure on the way is a failure of the result.
#[inline(always)]
fn checked<T: Copy>(
    data: &mut [T],
    size: usize,
    stride: usize,
    [forth, back]: [Butterfly<T>; 2],
) -> Result<bool> {
    let (levels, pairs) = (size.ilog2(), data.len() / 2);
    let meter = Meter::start(levels.into());
    for bit in 0..levels {
        meter.advance(1)?;
        let done = level(data, stride << bit, pairs, forth);
        if done < pairs {
            level(data, stride << bit, done, back);
            for bit in (0..bit).rev() {
                level(data, stride << bit, pairs, back);
            }
            return Ok(false);
        }
    }
    Ok(true)
}

#[inline(always)]
fn bits_used<T: PrimInt>(data: &[T], magnitudes: bool) -> T {
    let mut used = T::zero();
    for &x in data {
        used = used | if magnitudes { x ^ x >> (8 * size_of::<T>() - 1) } else { x };
    }
    used
}

pub(super) fn walsh<T: Real + PrimInt + Signed>(
    data: &mut [T],
    size: usize,
    stride: usize,
    norm: Norm,
    inverse: bool,
) -> Result<()> {
    ensure!(norm != Norm::Ortho, Invalid, "the `ortho` norm needs floats");
    let (divides, levels) = (inverse == (norm == Norm::Backward), size.ilog2());
    let fraction = || {
        error!(
            Invalid,
            "the result divided by {} is not all integers: transform floats instead", size
        )
    };
    if dispatch!(_simd => bits_used(data, true)).leading_zeros() < levels + 2 {
        let bits = 8 * size_of::<T>();
        return match divides {
            true => {
                checked(data, size, stride, [halve, double])?.then_some(()).ok_or_else(fraction)
            }
            false => checked(data, size, stride, [double, halve])?.then_some(()).ok_or_else(|| {
                error!(
                    Overflow,
                    "the result overflows {bits}-bit integers: use a wider type, or floats"
                )
            }),
        };
    }
    loops::run(data, stride, size * stride)?;
    if divides {
        if dispatch!(_simd => bits_used(data, false)).trailing_zeros() < levels {
            return checked(data, size, stride, [halve, double]).and(Err(fraction()));
        }
        data.iter_mut().for_each(|x| *x = *x >> levels as usize);
    }
    Ok(())
}
