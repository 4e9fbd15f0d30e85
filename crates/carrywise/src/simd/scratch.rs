//! Buffers that each thread keeps, so that a short call neither allocates nor clears any.

use std::cell::RefCell;

use super::lanes::LINE;

/// Larger buffers go back to the allocator.
const KEPT_BYTES: usize = 1 << 20;

thread_local! {
    static SPARE: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

/// Lends `N` buffers of `len` arbitrary bytes, each on a cache line boundary.
#[inline]
pub(crate) fn with_scratch<const N: usize, R>(
    len: usize,
    work: impl FnOnce([&mut [u8]; N]) -> R,
) -> R {
    // The extra line keeps buffers of 4 KiB from falling on the same cache sets.
    let stride = len.next_multiple_of(LINE) + LINE;
    let mut memory = take(N * stride + LINE);
    let skip = memory.as_ptr().addr().wrapping_neg() % LINE;
    let mut buffers = memory[skip..].chunks_exact_mut(stride);
    let result = work([(); N].map(|()| &mut buffers.next().expect("there are N")[..len]));
    give_back(memory);
    result
}

fn take(len: usize) -> Vec<u8> {
    let kept = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
    kept.filter(|memory| memory.len() >= len).unwrap_or_else(|| vec![0; len])
}

fn give_back(memory: Vec<u8>) {
    if memory.len() <= KEPT_BYTES {
        // A thread that is ending has no list any more.
        _ = SPARE.try_with(|spare| spare.borrow_mut().push(memory));
    }
}
