//! The plan of a law's transform: which axes share a pass over memory.

use std::fmt;
use std::sync::Mutex;

use bytemuck::cast_slice_mut;

use super::mixed_radix::{NEAR, Stages, TILE, factors, sweep_count};
use super::norm::Direction;
use super::permutations::DigitSwap;
use super::rustfft_axis::Long;
use super::sizes::{MAX_SIZE, check_batch, copy, span};
use super::{Complex, Float, Norm, Order, Walsh, sharing};
use crate::error::{error, zeros};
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
}

struct Pass<T> {
    method: Method<T>,
    stride: usize,
    span: usize,
}

impl<T: Float> Pass<T> {
    /// Takes as many of the lowest axes as are best done together.
    fn new(axes: &mut &[usize], stride: usize) -> Result<Self> {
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
        }
    }
}

/// A plan for the Fourier transform of one law.
///
/// A slice may hold any number of signals, one after another. The plan keeps its scratch memory
/// between runs: for each thread, 260 KiB or at most 14 times the longest block's b^t entries.
pub struct Transform<T> {
    pub(super) law: Law,
    pub(super) size: usize,
    pub(super) stride: usize,
    /// For XOR, whose transform treats real and imaginary parts alike.
    pub(super) walsh: Option<Walsh>,
    /// Brings the blocks of a wired law side by side.
    wiring: Vec<DigitSwap>,
    passes: Vec<Pass<T>>,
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
        let (size, base) = (Self::size_of(law)?, law.base() as usize);
        span(size, stride)?;
        let axes: Vec<_> = law.blocks().map(|width| base.pow(width)).collect();
        let walsh = axes
            .iter()
            .all(|&length| length == 2)
            .then(|| Walsh::with_stride(size, Order::Natural, 2 * stride));
        let (mut rest, mut passes) = (&axes[..], Vec::<Pass<T>>::new());
        while walsh.is_none() && !rest.is_empty() {
            passes.push(Pass::new(&mut rest, passes.last().map_or(stride, |pass| pass.span))?);
        }
        let wiring =
            law.wiring().into_iter().flat_map(|order| DigitSwap::pair(order, base)).collect();
        Ok(Self {
            law: law.clone(),
            size,
            stride,
            walsh: walsh.transpose()?,
            wiring,
            passes,
            scratch: Mutex::default(),
        })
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

    fn run(&self, data: &mut [Complex<T>], norm: Norm, inverse: bool) -> Result<()> {
        check_batch(data.len(), self.size, self.stride)?;
        if let Some(walsh) = &self.walsh {
            return walsh.run::<T>(cast_slice_mut(data), norm, inverse);
        }
        self.wiring.iter().for_each(|swap| swap.apply(data, self.stride));
        let meter = Meter::start((data.len() * self.passes.len()) as u64);
        let direction = Direction { inverse, factor: T::narrow(norm.factor(inverse, self.size)) };
        self.descend(&self.passes, cast_slice_mut(data), direction, &meter)?;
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
    fn with_scratch(&self, pass: &Pass<T>, work: impl FnOnce(&mut [T])) -> Result<()> {
        let kept = self.scratch.try_lock().ok().and_then(|mut kept| kept.pop());
        let mut scratch = kept
            .filter(|kept| kept.len() >= pass.scratch_len())
            .map_or_else(|| zeros(pass.scratch_len()), Ok)?;
        work(&mut scratch);
        if let Ok(mut kept) = self.scratch.try_lock() {
            kept.push(scratch);
        }
        Ok(())
    }
}

impl<T> fmt::Debug for Transform<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transform")
            .field("law", &self.law)
            .field("stride", &self.stride)
            .finish_non_exhaustive()
    }
}
