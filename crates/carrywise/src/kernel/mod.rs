//! The loops over slices. They know masks and moduli, and nothing of laws.

mod binary;
mod carry;
mod driver;
mod fields;
mod lanes;
pub(crate) mod level;
mod network;
mod pattern;
mod radix;
mod repack;
mod rows;

pub(crate) use carry::{BitChain, DigitChain};
pub(crate) use driver::{Stop, run};
pub(crate) use fields::{Field, Fields, Modulus};
pub(crate) use lanes::{Lane, Vectorised};
pub(crate) use network::Network;
pub(crate) use binary::{Adjacent, ByteTwist, Interleaved, Multiplier, Routed, packed};
pub(crate) use pattern::Pattern;
pub(crate) use radix::{FloatRadix, Widened};
pub(crate) use repack::Repacked;
pub(crate) use rows::{Factor, Rows, Twist, gather, scatter};

/// Whether to add or to subtract.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// Add.
    Plus,
    /// Subtract.
    Minus,
}

/// Three slices of one length.
#[derive(Debug)]
pub struct Operands<'a, T> {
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

    /// The elements before the output's first cache line boundary. A store across two lines
    /// costs about twice as much, so loops take these first.
    fn unaligned_head(&self) -> usize {
        (self.out.as_ptr().addr().wrapping_neg() % LINE / size_of::<T>()).min(self.len())
    }
}

/// Bytes in a cache line, and in the widest vector.
const LINE: usize = 64;

/// Where a slice lies in its stream, and the carry that enters it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    pub(crate) position: u64,
    pub(crate) carry: bool,
}

/// A loop that adds or subtracts slices.
pub trait Kernel<T>: Send + Sync {
    /// Returns the carry out of the last element. On meeting an element out of range, returns the
    /// number of elements finished; the others have not been written.
    fn run(&self, sign: Sign, io: Operands<'_, T>, at: Cursor) -> Result<bool, usize>;

    /// Slices may be cut only at multiples of this.
    fn grain(&self) -> usize {
        1
    }

    /// Whether a carry passes from one element to the next.
    fn chains(&self) -> bool {
        false
    }
}
