//! The loop of every kernel that works in several passes: tile by tile, so that all passes but the
//! first find their data in cache.

use super::{Operands, Outcome, Refused};
use crate::simd::scratch::with_scratch;

/// Calls `work` on each `tile` bytes of the operands, the last time perhaps on fewer. It also gets
/// `N` buffers of `scratch` bytes, which hold whatever was last put there.
///
/// If `work` refuses a tile, it must not have written any of that tile's output.
#[inline]
pub(crate) fn for_each_tile<const N: usize>(
    mut io: Operands<'_>,
    tile: usize,
    scratch: usize,
    mut work: impl FnMut(Operands<'_>, [&mut [u8]; N]) -> Outcome,
) -> Outcome {
    debug_assert!(io.y.len() == io.len() && io.left().len() == io.len());
    with_scratch(scratch, |mut buffers: [&mut [u8]; N]| {
        for start in (0..io.len()).step_by(tile) {
            let part = io.part(start..io.len().min(start + tile));
            let buffers = buffers.each_mut().map(|buffer| &mut **buffer);
            work(part, buffers).map_err(|_| Refused { done: start })?;
        }
        Ok(())
    })
}

/// `bytes` as they are if they are as long as `buffer`, and else a copy there that zeros fill up.
#[inline]
pub(crate) fn padded_to<'a>(bytes: &'a [u8], buffer: &'a mut [u8]) -> &'a [u8] {
    if bytes.len() == buffer.len() {
        return bytes;
    }
    let (copy, rest) = buffer.split_at_mut(bytes.len());
    copy.copy_from_slice(bytes);
    rest.fill(0);
    buffer
}
