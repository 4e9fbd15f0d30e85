//! The checks of sizes that all plans share.

use crate::error::ensure;
use crate::{Law, Result};

/// The most entries of one signal.
pub(super) const MAX_SIZE: u64 = 1 << 32;

/// The elements that one signal spans.
pub(super) fn span(size: usize, stride: usize) -> Result<usize> {
    ensure!(stride > 0, Invalid, "the stride is 0: the least is 1");
    let span = size.checked_mul(stride).filter(|&span| span <= isize::MAX as usize / 16);
    span.ok_or_else(|| {
        crate::error::error!(Limit, "{size} entries with stride {stride} fit no memory")
    })
}

pub(super) fn check_batch(len: usize, size: usize, stride: usize) -> Result<()> {
    ensure!(
        len.is_multiple_of(size * stride),
        Mismatch,
        "the data has length {len}, but the transform has size {size}{}",
        if stride > 1 { format!(" and stride {stride}") } else { String::new() }
    );
    Ok(())
}

pub(super) fn copy<T: Copy>(from: &[T], to: &mut [T]) -> Result<()> {
    crate::law::check_output(from.len(), to.len()).map(|()| to.copy_from_slice(from))
}

/// Reads a law for signals of `size` entries. `xor` and `carry` name the two extremes in base 2, and
/// any other text is notation, whose size is not checked here.
///
/// # Errors
///
/// For text that is no law, and for a name unless the size is a power of 2, from 2 up.
pub fn law_for(text: &str, size: u64) -> Result<Law> {
    let is_name = text.trim_start().starts_with(char::is_alphabetic);
    let law = Law::parse_sized(text, size.max(2).ilog2(), 2)?;
    ensure!(
        !is_name || size > 1 && size.is_power_of_two(),
        Mismatch,
        "the signal has length {size}, but `{}` needs a power of 2, from 2 up",
        text.trim()
    );
    Ok(law)
}
