//! The checks of sizes that all plans share.

use crate::Result;
use crate::error::ensure;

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
