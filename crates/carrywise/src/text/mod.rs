//! What people type and save: numerals, tables of text, and `.npy` files.
//!
//! Every reader takes a [`Source`]. Text may be in UTF-8, UTF-16 or Windows-1252, with any line
//! ending, comments after `#` or `//`, and cells parted by commas, semicolons, tabs or spaces.
//! Whatever a reader skips or assumes, it reports through [`Source::on_note`].

mod files;
#[cfg(feature = "cipher")]
mod keys;
mod lines;
#[cfg(feature = "cipher")]
mod masked;
#[cfg(feature = "qmc")]
mod nets;
mod npy;
mod numeral;
#[cfg(feature = "cipher")]
mod paste;
#[cfg(feature = "qmc")]
mod points;
mod rows;
#[cfg(feature = "fourier")]
mod signal;
mod source;
mod sums;
mod table;

pub use files::{Format, add_files, sub_files};
#[cfg(feature = "cipher")]
pub use keys::read_key;
#[cfg(feature = "cipher")]
pub use masked::{mask_file, unmask_file};
#[cfg(feature = "qmc")]
pub use nets::read_engine;
pub use numeral::{Form, parse_integer, parse_vector};
#[cfg(feature = "cipher")]
pub use paste::{Pasted, Reading, read_sbox};
#[cfg(feature = "qmc")]
pub use points::{PointRows, Precision, read_points, write_points};
#[cfg(feature = "fourier")]
pub use signal::{Signal, Values, read_signal, write_signal};
pub use source::Source;
pub use sums::{Sums, read_sums};
pub use table::{Table, read_table};
