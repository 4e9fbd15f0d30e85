//! The plan of a Walsh–Hadamard transform.

use super::Real;
use crate::Result;
use crate::error::ensure;
use crate::fourier::Norm;
use crate::fourier::permutations::{DigitSwap, gray};
use crate::fourier::sizes::{MAX_SIZE, check_batch, copy, span};

/// The order of the Walsh functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Hadamard's, which is that of the law `1xM`.
    #[default]
    Natural,
    /// Walsh's: function k changes sign k times.
    Sequency,
    /// Paley's: the natural order with the bits of k reversed.
    Dyadic,
}

/// A plan for the Walsh–Hadamard transform of real numbers.
///
/// A slice may hold any number of signals, one after another. Integer results are exact.
///
/// ```
/// use carrywise::fourier::{Norm, Order, Walsh};
///
/// let mut data = [1, 2, 3, 4];
/// Walsh::new(4, Order::Natural)?.forward(&mut data, Norm::Backward)?;
/// assert_eq!(data, [10, -2, -4, 0]);
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Walsh {
    size: usize,
    stride: usize,
    order: Order,
    reversal: Option<DigitSwap>,
}

impl Walsh {
    /// A plan for signals of `size` neighbouring entries.
    ///
    /// # Errors
    ///
    /// Unless `size` is a power of 2, at most 2^32.
    pub fn new(size: usize, order: Order) -> Result<Self> {
        Self::with_stride(size, order, 1)
    }

    /// A plan for the middle axis of an array of shape (any, `size`, `stride`) in C order. Fails as
    /// [`new`](Self::new) does, and for a stride of 0.
    pub fn with_stride(size: usize, order: Order, stride: usize) -> Result<Self> {
        ensure!(
            size.is_power_of_two(),
            Invalid,
            "the length is {size}, but a Walsh-Hadamard transform needs a power of 2"
        );
        ensure!(size as u64 <= MAX_SIZE, Limit, "size {size} is past the limit of {MAX_SIZE}");
        span(size, stride)?;
        let reversal = (order != Order::Natural)
            .then(|| DigitSwap::new(&Vec::from_iter((0..size.ilog2()).rev()), 2));
        Ok(Self { size, stride, order, reversal })
    }

    fn span(&self) -> usize {
        self.size * self.stride
    }

    /// Transforms in place.
    ///
    /// # Errors
    ///
    /// If `data` is no whole number of signals. For integers also, with `data` unchanged, if the
    /// result overflows or is not whole, or the norm is [`Ortho`](Norm::Ortho). A cancelled run
    /// leaves nothing of use.
    pub fn forward<T: Real>(&self, data: &mut [T], norm: Norm) -> Result<()> {
        self.run(data, norm, false)
    }

    /// Undoes [`forward`](Self::forward), and fails as it does.
    pub fn inverse<T: Real>(&self, data: &mut [T], norm: Norm) -> Result<()> {
        self.run(data, norm, true)
    }

    /// [`forward`](Self::forward), into an output of the same length.
    pub fn forward_into<T: Real>(&self, data: &[T], out: &mut [T], norm: Norm) -> Result<()> {
        copy(data, out).and_then(|()| self.forward(out, norm))
    }

    /// [`inverse`](Self::inverse), into an output of the same length.
    pub fn inverse_into<T: Real>(&self, data: &[T], out: &mut [T], norm: Norm) -> Result<()> {
        copy(data, out).and_then(|()| self.inverse(out, norm))
    }

    /// The matrix is symmetric in all three orders, so the directions differ only in their factor.
    pub(in crate::fourier) fn run<T: Real>(
        &self,
        data: &mut [T],
        norm: Norm,
        inverse: bool,
    ) -> Result<()> {
        check_batch(data.len(), self.size, self.stride)?;
        T::walsh(data, self.size, self.stride, norm, inverse)?;
        if let Some(reversal) = &self.reversal {
            reversal.apply(data, self.stride);
        }
        if self.order == Order::Sequency {
            data.chunks_exact_mut(self.span()).for_each(|signal| gray(signal, self.stride));
        }
        Ok(())
    }
}
