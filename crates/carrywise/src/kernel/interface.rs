//! What every kernel takes and gives. Kernels see bytes, so the code around them is compiled once.

use std::sync::Arc;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::Op;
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

/// Where a slice lies in its stream, in its own elements, and the carry that enters it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    pub(crate) position: u64,
    pub(crate) carry: bool,
}

/// A loop over slices, which are aligned as their elements are.
pub(crate) trait Kernel: Send + Sync {
    /// Returns the carry out of the last element. On meeting an element out of range, returns the
    /// number of bytes finished; the others have not been written.
    fn run(&self, op: Op, io: Operands<'_>, at: Cursor) -> Result<bool, usize>;

    /// Runs a kernel that looks at x alone. `None` for an element out of range.
    fn map(&self, x: &[u8], out: &mut [u8]) -> Option<()> {
        self.run(Op::Add, Operands::new(x, x, out), Cursor::default()).ok().map(drop)
    }

    /// Slices may be cut only between elements, and at multiples of this.
    fn grain(&self) -> usize {
        1
    }

    /// The multiple of the grain and of the element that runs without waste.
    fn batch(&self) -> usize {
        self.grain()
    }

    /// About how many times longer a byte takes than in the slowest vectorised kernel. Long jobs
    /// are cut into pieces by this, so that each is soon over and Ctrl-C is answered.
    fn slowness(&self) -> usize {
        1
    }

    /// Whether a carry passes from one element to the next.
    fn chains(&self) -> bool {
        false
    }
}

pub(crate) type Shared = Arc<dyn Kernel>;
