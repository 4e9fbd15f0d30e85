//! The tables that an engine keeps between calls, so that small batches do not pay for them again.

use std::sync::{Arc, RwLock};

use super::binary::{BinaryRows, Finish};
use super::coordinate::Coordinate;
use crate::Result;
use crate::error::check_room;

/// Larger tables are made for each call.
const MAX_BYTES: usize = 16 << 20;

/// Nobody waits for the lock, which a forked child may find taken for good.
#[derive(Default)]
pub(super) struct Kept(RwLock<Option<Arc<BinaryRows>>>);

impl Clone for Kept {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Kept {
    /// Tables that reach index `last`, if the engine's `coordinates` are all one band in base 2.
    pub(super) fn rows(
        &self,
        coordinates: &[Coordinate],
        last: u64,
    ) -> Result<Option<Arc<BinaryRows>>> {
        let kept = self.0.try_read().ok().and_then(|kept| kept.clone());
        if let Some(rows) = kept.filter(|rows| rows.last >= last) {
            return Ok(Some(rows));
        }
        // Growing by 8 bits at a time, the tables are made again only a few times.
        let last = u64::MAX >> ((last | 0xffff).leading_zeros() / 8 * 8);
        let bytes = BinaryRows::bytes(coordinates.len(), last);
        let is_shared = |&finish: &Finish| {
            bytes <= MAX_BYTES
                && coordinates[1..]
                    .iter()
                    .all(|other| Finish::for_coordinate(other) == Some(finish))
        };
        let Some(finish) = Finish::for_coordinate(&coordinates[0]).filter(is_shared) else {
            return Ok(None);
        };
        check_room::<u8>(bytes)?;
        let rows = Arc::new(BinaryRows::new(coordinates, finish, last));
        if let Ok(mut kept) = self.0.try_write() {
            *kept = Some(rows.clone());
        }
        Ok(Some(rows))
    }
}
