//! Every way to add digit vectors, from XOR to integer addition.
//!
//! A [`Law`] cuts the m digits of a vector into blocks. Carries run inside a block and are dropped
//! at its end.
//!
//! ```
//! use carrywise::Law;
//!
//! let law: Law = "3+2+1+1+1".parse()?;
//! assert_eq!(law.add(189u8, 110)?, 195);
//!
//! // In bulk: plan once, run often.
//! let rgb565 = "5+6+5".parse::<Law>()?.words::<u16>()?;
//! let mut pixels = [0x7bff, 0xffff];
//! rgb565.add_assign(&mut pixels, &[0x0821, 0x0821])?;
//! assert_eq!(pixels, [0x8400, 0x0000]);
//! # Ok::<(), carrywise::Error>(())
//! ```
//!
//! # Features
//!
//! All are on by default, and none changes a result.
//!
//! | feature | adds |
//! |---|---|
//! | `threads` | all cores for large inputs |
//! | `random` | seeded sampling |
//! | `fourier` | characters, transforms and convolution |
//! | `qmc` | point sets, measures of uniformity, Gaussian paths and integrals |
//! | `cipher` | S-boxes, a law's diffusion, and the mask |
//! | `trails` | optimal differential and linear trails, by a SAT solver |
//! | `text` | numerals and files as people save them |

mod bases;
pub mod census;
#[cfg(feature = "cipher")]
pub mod cipher;
mod error;
#[cfg(feature = "fourier")]
pub mod fourier;
mod kernel;
mod law;
mod modular;
mod number;
mod plan;
mod progress;
#[cfg(feature = "qmc")]
pub mod qmc;
#[cfg(feature = "random")]
mod random;
mod simd;
#[cfg(feature = "text")]
pub mod text;
mod threads;
#[cfg(feature = "trails")]
pub mod trails;

pub use error::{Error, ErrorKind, Result};
pub use kernel::{Op, Operand};
pub use law::{Adder, Converter, Digit, Group, Integer, Law, Twisted, Value, Word};
pub use num_bigint::{self, BigInt, BigUint};
pub use plan::Layout;
pub use progress::Progress;
#[cfg(feature = "random")]
pub use random::Random;
pub use simd::level::simd_level;
