//! The Fourier transform of any law, the Walsh–Hadamard transform, and convolution.
//!
//! With x_i and k_i the blocks of x and k, the characters are χ_k(x) = exp(2πi Σ k_i·x_i / b^t_i),
//! and the transform is F\[k\] = Σ f\[x\]·conj(χ_k(x)). Both are indexed by value.
//!
//! ```
//! use carrywise::fourier::{Complex, Norm, Transform};
//!
//! let plan = Transform::<f64>::new(&"2+1".parse()?)?;
//! let mut data = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0].map(Complex::from);
//! plan.forward(&mut data, Norm::Backward)?;
//! assert_eq!(data[1], Complex::new(-4.0, 4.0));
//! # Ok::<(), carrywise::Error>(())
//! ```

mod butterflies;
mod characters;
mod convolve;
mod element;
mod exact;
mod grid;
mod hadamard;
mod long;
mod reorder;
mod stages;
mod sweep;
mod tiles;
mod transform;
mod walsh;

pub(crate) use characters::root;
pub use characters::{character, characters};
pub use element::{Float, Real};
pub use num_complex::{self, Complex};
pub use transform::Transform;
pub use walsh::{Order, Walsh};

use crate::Result;
use crate::error::ensure;

/// Which direction divides by the size n, under NumPy's names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Norm {
    /// The inverse transform divides by n.
    #[default]
    Backward,
    /// Both divide by √n.
    Ortho,
    /// The forward transform divides by n.
    Forward,
}

impl std::str::FromStr for Norm {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Self> {
        let names =
            [("backward", Self::Backward), ("ortho", Self::Ortho), ("forward", Self::Forward)];
        crate::error::named("norm", name, &names)
    }
}

impl Norm {
    fn factor(self, inverse: bool, size: usize) -> f64 {
        match (self, inverse) {
            (Self::Ortho, _) => 1.0 / (size as f64).sqrt(),
            (Self::Backward, true) | (Self::Forward, false) => 1.0 / size as f64,
            _ => 1.0,
        }
    }
}

/// The most entries of one signal.
const MAX_SIZE: u64 = 1 << 32;

/// The elements that one signal spans.
fn span(size: usize, stride: usize) -> Result<usize> {
    ensure!(stride > 0, Invalid, "the stride is 0: the least is 1");
    let span = size.checked_mul(stride).filter(|&span| span <= isize::MAX as usize / 16);
    span.ok_or_else(|| {
        crate::error::error!(Limit, "{size} entries with stride {stride} fit no memory")
    })
}

fn check_batch(len: usize, size: usize, stride: usize) -> Result<()> {
    ensure!(
        len.is_multiple_of(size * stride),
        Mismatch,
        "the data has length {len}, but the transform has size {size}{}",
        if stride > 1 { format!(" and stride {stride}") } else { String::new() }
    );
    Ok(())
}

fn copy<T: Copy>(from: &[T], to: &mut [T]) -> Result<()> {
    crate::law::check_output(from.len(), to.len()).map(|()| to.copy_from_slice(from))
}
