//! What people type and save: numerals, tables of text, and `.npy` files. Also the text that
//! shows a law: its [drawing](explain), and a [header for C](c_header()).
//!
//! Every reader takes a [`Source`]. Text may be in UTF-8, UTF-16 or Windows-1252, with any line
//! ending, comments after `#` or `//`, and cells parted by commas, semicolons, tabs or spaces.
//! Whatever a reader skips or assumes, it reports through [`Source::on_note`].
//!
//! Where a setting would settle a doubt, the error or note carries it as a [`Hint`], which a
//! program can put in the words that its own users type:
//!
//! ```
//! use carrywise::text::{Hint, Source, read_table};
//!
//! let doubtful = Source::from_reader("table", &b"0 0 1\n0 0 1\n1 1 0"[..]);
//! let message = read_table(doubtful, None).unwrap_err().message();
//! assert!(message.hints().eq(&[Hint::Header(true), Hint::Header(false)]));
//! assert!(message.worded(|_| "so in the menu".into()).ends_with("or so in the menu"));
//! ```

mod c_header;
mod decode;
mod drawing;
mod readers;
#[cfg(feature = "fourier")]
mod signal;
mod stream;

pub use crate::Layout;
pub use crate::error::{Hint, Message};
pub use c_header::c_header;
pub use decode::column::Column;
pub use decode::numeral::{Form, parse_integer};
pub use decode::source::Source;
pub use decode::vector::{note_on_vector, parse_packed, parse_signed, parse_vector};
pub use drawing::explain;
pub use readers::format::Format;
#[cfg(feature = "cipher")]
pub use readers::keys::read_key;
#[cfg(feature = "qmc")]
pub use readers::nets::{read_engine, read_lattice};
#[cfg(feature = "cipher")]
pub use readers::paste::{Pasted, Reading, read_sbox, read_sboxes, select_sbox, stream_sboxes};
#[cfg(feature = "qmc")]
pub use readers::points::{
    PointRows, Precision, read_point_sets, read_points, write_points, write_samples,
};
#[cfg(feature = "trails")]
pub use readers::round::read_round;
#[cfg(feature = "fourier")]
pub use readers::signal::{
    read_signal, read_signal_column, read_signal_column_pair, read_signal_pair,
    read_signal_pair_under, read_signal_under, write_signal,
};
pub use readers::sums::{Sums, read_sums};
pub use readers::table::{Table, read_table};
#[cfg(feature = "fourier")]
pub use signal::{Signal, Values};
pub use stream::conversion::{FileConversion, convert_file};
pub use stream::job::FileJob;
#[allow(deprecated)]
pub use stream::job::{add_files, sub_files};
#[allow(deprecated)]
#[cfg(feature = "cipher")]
pub use stream::job::{mask_file, unmask_file};
pub use stream::operand::Input;
