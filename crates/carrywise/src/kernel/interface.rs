//! What every kernel takes and gives. Kernels see bytes, so the code around them is compiled once.

use std::sync::Arc;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::weighted::Weighted;
use super::{Blockwise, Scale, Sum};
use crate::simd::lanes::LINE;

/// Three slices of one length.
#[derive(Debug)]
pub(crate) struct Operands<'a, T = u8> {
    /// `None` when the left operand is `out` itself.
    pub(crate) x: Option<&'a [T]>,
    pub(crate) y: &'a [T],
    pub(crate) out: &'a mut [T],
}

impl<'a, T> Operands<'a, T> {
    pub(crate) fn new(x: &'a [T], y: &'a [T], out: &'a mut [T]) -> Self {
        Self { x: Some(x), y, out }
    }

    pub(crate) fn in_place(x: &'a mut [T], y: &'a [T]) -> Self {
        Self { x: None, y, out: x }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.out.len()
    }

    #[inline(always)]
    pub(crate) fn left(&self) -> &[T] {
        self.x.unwrap_or(self.out)
    }

    #[inline(always)]
    pub(crate) fn part(&mut self, range: std::ops::Range<usize>) -> Operands<'_, T> {
        let x = self.x.map(|x| &x[range.clone()]);
        Operands { x, y: &self.y[range.clone()], out: &mut self.out[range] }
    }

    pub(crate) fn cast<U: Pod>(self) -> Operands<'a, U>
    where
        T: Pod,
    {
        Operands { x: self.x.map(cast_slice), y: cast_slice(self.y), out: cast_slice_mut(self.out) }
    }
}

/// The elements before the first cache line boundary. A store across two lines costs about twice
/// as much, so loops take these first.
pub(crate) fn unaligned_head<T>(out: &[T]) -> usize {
    (out.as_ptr().addr().wrapping_neg() % LINE / size_of::<T>()).min(out.len())
}

/// A kernel met an element out of range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refused {
    /// The bytes of output that are finished. The others have not been written.
    pub(crate) done: usize,
}

impl Refused {
    pub(crate) const AT_ONCE: Self = Self { done: 0 };

    /// For a part of the output that has so many finished bytes before it.
    #[inline(always)]
    pub(crate) fn after(self, bytes: usize) -> Self {
        Self { done: bytes + self.done }
    }
}

pub(crate) type Outcome<T = ()> = Result<T, Refused>;

/// How the work of a kernel may be cut up, in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// A stream may be cut at multiples of this, as it may between any two vectors.
    pub(crate) grain: usize,
    /// The multiple of the grain that runs without waste.
    pub(crate) batch: usize,
    /// About how many times longer a byte takes than in the slowest vectorised kernel. Long jobs
    /// are cut into pieces by this, so that each is soon over and Ctrl-C is answered.
    pub(crate) slowness: usize,
}

impl Pace {
    pub(crate) fn by(grain: usize) -> Self {
        Self { grain, batch: grain, slowness: 1 }
    }
}

/// A loop over two slices, for one family `O` of operations.
pub(crate) trait Kernel<O>: Send + Sync {
    /// The slices start with a vector, and are aligned as their elements are.
    fn run(&self, op: O, io: Operands<'_>) -> Outcome;

    fn pace(&self) -> Pace;

    /// Set if the grain cuts blocks, so that a carry must be handed from one piece to the next.
    fn chain(&self) -> Option<&dyn Chain> {
        None
    }
}

/// Where a slice lies in its stream, and the carry that enters it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    /// In bytes for a kernel, and in elements for an adder.
    pub(crate) position: u64,
    pub(crate) carry: bool,
}

/// A sum that can start inside a vector. A [`Kernel`] itself is not told where its slices lie, so it
/// cannot hand a wrong position to a kernel inside it.
pub(crate) trait Chain: Send + Sync {
    /// Returns the carry out of the last element.
    fn resume(&self, op: Sum, io: Operands<'_>, at: Cursor) -> Outcome<bool>;
}

/// A loop over one slice, whose result is as long.
pub(crate) trait Map: Send + Sync {
    fn map(&self, from: &[u8], to: &mut [u8]) -> Outcome;

    fn pace(&self) -> Pace;
}

/// One step of a conversion. The two slices hold the same vectors, in different formats.
pub(crate) trait Stage: Send + Sync {
    fn convert(&self, from: &[u8], to: &mut [u8]) -> Outcome;
}

impl Stage for SharedMap {
    fn convert(&self, from: &[u8], to: &mut [u8]) -> Outcome {
        self.map(from, to)
    }
}

pub(crate) type Shared<O> = Arc<dyn Kernel<O>>;
pub(crate) type SharedMap = Arc<dyn Map>;

/// A kernel together with the operation to run.
#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    Sum(&'a dyn Kernel<Sum>, Sum),
    Blockwise(&'a dyn Kernel<Blockwise>, Blockwise),
    Scale(&'a dyn Kernel<Scale>),
    Weighted(&'a Weighted<'a>),
}

impl<'a> Step<'a> {
    #[inline]
    pub(crate) fn run(self, io: Operands<'_>) -> Outcome {
        match self {
            Self::Sum(kernel, op) => kernel.run(op, io),
            Self::Blockwise(kernel, op) => kernel.run(op, io),
            Self::Scale(kernel) => kernel.run(Scale, io),
            Self::Weighted(kernel) => kernel.run(io, 0),
        }
    }

    /// Runs a piece of a stream that was cut as the [`Pace`] allows. Returns the carry out.
    #[inline]
    pub(crate) fn resume(self, io: Operands<'_>, at: Cursor) -> Outcome<bool> {
        if let Self::Weighted(kernel) = self {
            return kernel.run(io, at.position as usize).map(|()| false);
        }
        let Some((chain, op)) = self.chain() else {
            debug_assert!(!at.carry, "only a chain is cut inside a block");
            return self.run(io).map(|()| false);
        };
        chain.resume(op, io, at)
    }

    #[inline]
    pub(crate) fn chain(self) -> Option<(&'a dyn Chain, Sum)> {
        match self {
            Self::Sum(kernel, op) => Some((kernel.chain()?, op)),
            Self::Blockwise(..) | Self::Scale(_) | Self::Weighted(_) => None,
        }
    }

    #[inline]
    pub(crate) fn pace(self) -> Pace {
        match self {
            Self::Sum(kernel, _) => kernel.pace(),
            Self::Blockwise(kernel, _) => kernel.pace(),
            Self::Scale(kernel) => kernel.pace(),
            Self::Weighted(kernel) => kernel.pace(),
        }
    }

    /// The step that gives the left operand back, if there is one.
    pub(crate) fn inverse(self) -> Option<Self> {
        match self {
            Self::Sum(kernel, op) => Some(Self::Sum(kernel, op.inverse())),
            Self::Blockwise(..) | Self::Scale(_) | Self::Weighted(_) => None,
        }
    }
}
