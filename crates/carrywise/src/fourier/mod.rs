//! The Fourier transform of any law, the Walsh–Hadamard transform, and convolution.
//!
//! With x_i and k_i the blocks of x and k, the characters are χ_k(x) = exp(2πi Σ k_i·x_i / n_i),
//! where n_i is the block's modulus, and the transform is F\[k\] = Σ f\[x\]·conj(χ_k(x)). Both are indexed by value.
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

mod characters;
mod convolution;
mod element;
mod mixed_radix;
mod norm;
mod permutations;
mod power_of_two;
mod rustfft_axis;
mod sharing;
mod sizes;
mod transform;
mod walsh;

pub(crate) use characters::root;
pub use characters::{character, characters};
pub use norm::Norm;
pub use num_complex::{self, Complex};
pub use sizes::law_for;
pub use transform::Transform;
pub use walsh::{Float, Order, Real, Walsh};
