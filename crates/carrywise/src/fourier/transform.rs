//! The plan of a law's transform: which axes share a pass over memory.
//!
//! Each block of the law is an axis, and XOR goes to [`Walsh`]. The others are taken in passes that
//! nest, so that a part of the data gets all its lower passes while it is in cache. For `3+5+4+2`:
//!
//! ```text
//! bits of the index    13 12 | 11 10  9  8 |  7  6  5  4  3 |  2  1  0
//! sweeps in place      [--------] [-------]  [-------] [---]              power_of_two::Levels
//! rows reordered               [----------]  [-------------]
//! through a tile                                              [-------]   power_of_two::Transposed
//! ```
//!
//! In other bases every pass goes through a tile of [`mixed_radix`](super::mixed_radix): the lowest
//! axes as transposed stretches, and the others as columns. An axis that is too long for a tile, or has
//! a large prime factor, is RustFFT's.

use std::fmt;
use std::sync::{Mutex, OnceLock};

use bytemuck::cast_slice_mut;

use super::mixed_radix::{NEAR, Stages, TILE, factors, sweep_count};
use super::norm::Direction;
use super::permutations::DigitSwap;
use super::power_of_two::{Levels, Transposed, WIDE};
use super::rustfft_axis::Long;
use super::sizes::{MAX_SIZE, check_batch, copy, span};
use super::{Complex, Float, Norm, Order, Walsh, sharing};
use crate::error::{error, zeros};
use crate::plan::constants::largest_value;
use crate::progress::Meter;
use crate::{Law, Result};

/// Entries this close do not fill enough vectors to be taken as columns.
const NARROW: usize = 32;
/// The most entries of a tile.
const MAX_TILE: usize = 1024;

enum Method<T> {
    Stretches(Stages<T>),
    Columns(Stages<T>),
    Long(Long<T>),
    Transposed(Transposed<T>),
}

struct Pass<T> {
    method: Method<T>,
    stride: usize,
    span: usize,
}

impl<T: Float> Pass<T> {
    /// Takes as many of the lowest axes as are best done together.
    fn new(axes: &mut &[usize], stride: usize) -> Result<Self> {
        if let Some(method) = Transposed::take(axes, stride)? {
            return Ok(Self { stride, span: method.span, method: Method::Transposed(method) });
        }
        let fits = |length: usize| length <= MAX_TILE && factors(length).is_some();
        let (first, mut taken) = (axes[0], 1);
        let stretched = stride < NARROW && first * stride <= MAX_TILE;
        let mut span = first * stride;
        let method = if !fits(first) || stride == 1 && first > TILE {
            Method::Long(Long::new(first)?)
        } else {
            while let Some(&next) = axes.get(taken).filter(|&&next| fits(next)) {
                let tile = if stretched { span * next } else { span / stride * next };
                // Through scratch, a third sweep costs as much as in a pass of its own.
                let is_long_enough =
                    !stretched && sweep_count(&axes[..=taken]) > sweep_count(&axes[..taken]).max(2);
                let leaves_cache = span <= NEAR && span * next > NEAR;
                if tile > if span < NARROW { MAX_TILE } else { TILE }
                    || leaves_cache
                    || is_long_enough
                {
                    break;
                }
                (span, taken) = (span * next, taken + 1);
            }
            match stretched {
                true => Method::Stretches(Stages::new(&axes[..taken], stride)),
                false => Method::Columns(Stages::new(&axes[..taken], 1)),
            }
        };
        *axes = &axes[taken..];
        Ok(Self { method, stride, span })
    }

    fn scratch_len(&self) -> usize {
        match &self.method {
            Method::Stretches(stages) | Method::Columns(stages) => stages.scratch_len(self.stride),
            Method::Long(long) => long.scratch_len(self.stride),
            Method::Transposed(_) => Transposed::<T>::SCRATCH,
        }
    }
}

/// The plan for signals whose neighbouring entries are taken in pairs, as complex numbers.
pub(super) struct Halved<T> {
    pub(super) plan: Transform<T>,
    /// For many short signals: the plan for a batch of them, transposed.
    pub(super) side_by_side: Option<Transform<T>>,
    /// For each row along the lowest axis, the one whose index is its negative.
    pub(super) mirrors: Vec<u32>,
    /// A factor for each entry of such a row.
    pub(super) weights: Vec<Complex<T>>,
}

/// A plan for the Fourier transform of one law.
///
/// A slice may hold any number of signals, one after another. The plan keeps its scratch memory
/// between runs: for each thread, 260 KiB or at most 14 times the largest block's modulus in entries.
pub struct Transform<T> {
    /// The blocks' moduli, the lowest first.
    pub(super) axes: Vec<usize>,
    pub(super) size: usize,
    pub(super) stride: usize,
    /// For XOR, whose transform treats real and imaginary parts alike.
    pub(super) walsh: Option<Walsh>,
    /// Brings the blocks of a wired law side by side.
    pub(super) wiring: Vec<DigitSwap>,
    passes: Vec<Pass<T>>,
    /// The axes above those passes, if all are powers of 2.
    upper: Option<Levels<T>>,
    /// Made for the first convolution of real signals.
    pub(super) halved: OnceLock<Box<Halved<T>>>,
    scratch: Mutex<Vec<Vec<T>>>,
}

impl<T: Float> Transform<T> {
    /// A plan for signals of b^m neighbouring entries.
    ///
    /// # Errors
    ///
    /// Past 2^32 entries.
    pub fn new(law: &Law) -> Result<Self> {
        Self::with_stride(law, 1)
    }

    /// A plan for the middle axis of an array of shape (any, b^m, `stride`) in C order. Fails as
    /// [`new`](Self::new) does, and for a stride of 0.
    pub fn with_stride(law: &Law, stride: usize) -> Result<Self> {
        Self::size_of(law)?;
        let axes = law.shape.blocks().map(|block| largest_value(block) as usize + 1);
        let (plan, base) = (Self::of_axes(axes.collect(), stride)?, law.shape.bases.at(0) as usize);
        let wiring = law.wiring().into_iter().flat_map(|order| DigitSwap::pair(order, base));
        Ok(Self { wiring: wiring.collect(), ..plan })
    }

    pub(super) fn of_axes(axes: Vec<usize>, stride: usize) -> Result<Self> {
        let size: usize = axes.iter().product();
        span(size, stride)?;
        let is_xor = axes.iter().all(|&length| length == 2);
        let walsh =
            is_xor.then(|| Walsh::with_stride(size, Order::Natural, 2 * stride)).transpose()?;
        let (mut rest, mut passes) = (if is_xor { &[] } else { &axes[..] }, Vec::<Pass<T>>::new());
        let mut below = stride;
        while !(rest.is_empty() || below >= WIDE && size.is_power_of_two()) {
            passes.push(Pass::new(&mut rest, below)?);
            below = passes[passes.len() - 1].span;
        }
        let upper = (!rest.is_empty()).then(|| Levels::new(rest)).transpose()?;
        let (wiring, halved, scratch) = Default::default();
        Ok(Self { axes, size, stride, walsh, wiring, passes, upper, halved, scratch })
    }

    fn size_of(law: &Law) -> Result<usize> {
        let largest = law.shape.largest().filter(|&largest| largest < MAX_SIZE.into());
        largest.and_then(|largest| (largest + 1).try_into().ok()).ok_or_else(|| {
            error!(
                Limit,
                "a transform of size {} is past the limit of {MAX_SIZE}",
                law.shape.describe_size()
            )
        })
    }

    /// Transforms in place.
    ///
    /// # Errors
    ///
    /// If `data` is no whole number of signals. A cancelled run leaves nothing of use.
    pub fn forward(&self, data: &mut [Complex<T>], norm: Norm) -> Result<()> {
        self.run(data, norm, false)
    }

    /// Undoes [`forward`](Self::forward), and fails as it does.
    pub fn inverse(&self, data: &mut [Complex<T>], norm: Norm) -> Result<()> {
        self.run(data, norm, true)
    }

    /// [`forward`](Self::forward), into an output of the same length.
    pub fn forward_into(
        &self,
        data: &[Complex<T>],
        out: &mut [Complex<T>],
        norm: Norm,
    ) -> Result<()> {
        copy(data, out).and_then(|()| self.forward(out, norm))
    }

    /// [`inverse`](Self::inverse), into an output of the same length.
    pub fn inverse_into(
        &self,
        data: &[Complex<T>],
        out: &mut [Complex<T>],
        norm: Norm,
    ) -> Result<()> {
        copy(data, out).and_then(|()| self.inverse(out, norm))
    }

    pub(crate) fn run(&self, data: &mut [Complex<T>], norm: Norm, inverse: bool) -> Result<()> {
        check_batch(data.len(), self.size, self.stride)?;
        if let Some(walsh) = &self.walsh {
            return walsh.run::<T>(cast_slice_mut(data), norm, inverse);
        }
        self.wiring.iter().for_each(|swap| swap.apply(data, self.stride));
        let meter = Meter::start((data.len() * self.passes.len().max(1)) as u64);
        let direction = Direction { inverse, factor: T::narrow(norm.factor(inverse, self.size)) };
        let lower = |part: &mut [T]| match self.passes.is_empty() {
            true => meter.advance(part.len() as u64 / 2).map(|()| direction.scale(part)),
            false => self.descend(&self.passes, part, direction, &meter),
        };
        let stride = self.passes.last().map_or(self.stride, |pass| pass.span);
        match &self.upper {
            Some(levels) => levels.run(cast_slice_mut(data), stride, inverse, &lower),
            None => lower(cast_slice_mut(data)),
        }?;
        self.wiring.iter().rev().for_each(|swap| swap.apply(data, self.stride));
        Ok(())
    }

    /// Finishes each piece of the data before it touches the next. The last pass has the factor.
    fn descend(
        &self,
        passes: &[Pass<T>],
        data: &mut [T],
        direction: Direction<T>,
        meter: &Meter,
    ) -> Result<()> {
        let [lower @ .., pass] = passes else { return Ok(()) };
        sharing::pieces(data, 2 * (NEAR / pass.span).max(1) * pass.span, |piece| {
            self.descend(lower, piece, Direction { factor: T::one(), ..direction }, meter)?;
            meter.advance(piece.len() as u64 / 2)?;
            self.apply(pass, piece, direction)
        })
    }

    fn apply(&self, pass: &Pass<T>, data: &mut [T], direction: Direction<T>) -> Result<()> {
        let by_columns =
            |data: &mut [T], work: &(dyn Fn(sharing::Grid<'_, T>, &mut [T]) + Sync)| {
                data.chunks_exact_mut(2 * pass.span).try_for_each(|matrix| {
                    sharing::columns(matrix, 2 * pass.stride, |grid| {
                        self.with_scratch(pass, |scratch| work(grid, scratch))
                    })
                })
            };
        match &pass.method {
            Method::Transposed(method) => {
                self.with_scratch(pass, |scratch| method.run(data, scratch, direction))?
            }
            Method::Stretches(stages) => {
                self.with_scratch(pass, |scratch| stages.stretches(data, scratch, direction))
            }
            Method::Long(long) if pass.stride == 1 => {
                self.with_scratch(pass, |scratch| long.rows(data, scratch, direction))
            }
            Method::Columns(stages) => by_columns(data, &|grid, scratch| {
                stages.columns(grid, pass.stride, scratch, direction)
            }),
            Method::Long(long) => {
                by_columns(data, &|grid, scratch| long.columns(grid, scratch, direction))
            }
        }
    }

    /// Never waits for the lock, which a forked child may find taken for good.
    fn with_scratch<R>(&self, pass: &Pass<T>, work: impl FnOnce(&mut [T]) -> R) -> Result<R> {
        let kept = self.scratch.try_lock().ok().and_then(|mut kept| kept.pop());
        let mut scratch = kept
            .filter(|kept| kept.len() >= pass.scratch_len())
            .map_or_else(|| zeros(pass.scratch_len()), Ok)?;
        let result = work(&mut scratch);
        if let Ok(mut kept) = self.scratch.try_lock() {
            kept.push(scratch);
        }
        Ok(result)
    }
}

impl<T> fmt::Debug for Transform<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transform")
            .field("axes", &self.axes)
            .field("stride", &self.stride)
            .finish_non_exhaustive()
    }
}
