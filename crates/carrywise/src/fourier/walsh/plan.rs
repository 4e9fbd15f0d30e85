//! The plan of a Walsh–Hadamard transform.

use super::Real;
use super::reorder;
use crate::Result;
use crate::error::{ensure, named};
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

impl std::str::FromStr for Order {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Self> {
        let names =
            [("natural", Self::Natural), ("sequency", Self::Sequency), ("dyadic", Self::Dyadic)];
        named("order", name, &names)
    }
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
        Ok(Self { size, stride, order })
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
    pub(crate) fn run<T: Real>(&self, data: &mut [T], norm: Norm, inverse: bool) -> Result<()> {
        check_batch(data.len(), self.size, self.stride)?;
        T::walsh(data, self.size, self.stride, norm, inverse)?;
        if self.order != Order::Natural {
            self.reorder(data);
        }
        Ok(())
    }

    fn reorder<T: Real>(&self, data: &mut [T]) {
        let (bytes, is_sequency) = (self.stride * size_of::<T>(), self.order == Order::Sequency);
        let signals = data.chunks_exact_mut(self.size * self.stride);
        if self.size >= reorder::MIN_ORDERED && [4, 8].contains(&bytes) {
            for signal in signals.map(bytemuck::cast_slice_mut) {
                reorder::reverse_bits(signal, bytes);
                if is_sequency {
                    reorder::take_gray_codes(signal, bytes);
                }
            }
        } else if self.size < reorder::MIN_ORDERED && self.stride == 1 {
            let code = |k: usize| if is_sequency { k ^ k >> 1 } else { k };
            let source = |k| code(k).reverse_bits().unbounded_shr(usize::BITS - self.size.ilog2());
            let (sources, copy) = (
                Vec::from_iter((0..self.size).map(source)),
                &mut [T::from(0); reorder::MIN_ORDERED],
            );
            for signal in signals {
                copy[..self.size].copy_from_slice(signal);
                signal
                    .iter_mut()
                    .zip(&sources)
                    .for_each(|(entry, source)| *entry = copy[source % copy.len()]);
            }
        } else {
            let reversal = DigitSwap::new(&Vec::from_iter((0..self.size.ilog2()).rev()), 2);
            for signal in signals {
                reversal.apply(signal, self.stride);
                if is_sequency {
                    gray(signal, self.stride);
                }
            }
        }
    }
}
