//! Running out of memory as an error, in work that makes very many small allocations.
//!
//! A failed `Vec::push` or `Arc::new` aborts, and a million coordinates make millions of them. So such
//! work counts what it may allocate, and at intervals checks that the next interval would fit.

use crate::Result;
use crate::error::{error, reserve};

/// The bytes that may be allocated between two checks.
const INTERVAL: usize = 16 << 20;
/// What a check asks for beyond that. glibc grows the heap of a thread by this much at once.
const SPARE: usize = 64 << 20;

/// The bytes counted since the last check.
#[derive(Default)]
pub(super) struct Room(usize);

impl Room {
    /// Counts an upper bound on an allocation. Too high a bound only makes checks more frequent,
    /// as long as it is below [`INTERVAL`].
    pub(super) fn take(&mut self, bytes: usize) -> Result<()> {
        self.0 = self.0.saturating_add(bytes);
        if self.0 < INTERVAL {
            return Ok(());
        }
        self.0 = 0;
        let (mut probe, wanted) = (Vec::<u8>::new(), bytes.max(INTERVAL).saturating_add(SPARE));
        probe.try_reserve_exact(wanted).map_err(|_| {
            error!(Memory, "no memory for {} MiB more of work on these points", wanted >> 20)
        })?;
        // The optimiser removes an allocation that nothing looks at.
        drop(std::hint::black_box(probe));
        Ok(())
    }
}

/// Collects items that each own at most so many `bytes` of small allocations.
pub(super) fn gather<T>(
    items: impl Iterator<Item = Result<T>>,
    bytes: impl Fn(&T) -> usize,
) -> Result<Vec<T>> {
    let (mut gathered, mut room) = (Vec::new(), Room::default());
    reserve(&mut gathered, items.size_hint().0)?;
    room.take(gathered.capacity() * size_of::<T>())?;
    for item in items {
        let item = item?;
        room.take(bytes(&item).min(INTERVAL))?;
        reserve(&mut gathered, 1)?;
        gathered.push(item);
    }
    Ok(gathered)
}
