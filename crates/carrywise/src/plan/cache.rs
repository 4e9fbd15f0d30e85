//! The plans that a shape keeps, since they take longer to make than a short call takes to run.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, OnceLock};

use super::conversion::Conversion;
use crate::kernel::permute::pipeline::Pipeline;
use crate::kernel::radix::scalar::Fields;

/// A program that cycles through more conversions than this plans some of them anew.
const KEPT_CONVERSIONS: usize = 32;

#[derive(Default)]
pub(crate) struct Plans {
    /// For single words.
    pub(crate) scalar: OnceLock<Option<Fields>>,
    pipelines: Mutex<Vec<(Conversion, Arc<Pipeline>)>>,
}

impl Plans {
    /// It never waits for the lock, which a `fork` may have left locked.
    pub(crate) fn pipeline(
        &self,
        asked: Conversion,
        build: impl FnOnce() -> Pipeline,
    ) -> Arc<Pipeline> {
        let find = |kept: &[(Conversion, Arc<Pipeline>)]| {
            kept.iter().find(|entry| entry.0 == asked).map(|entry| entry.1.clone())
        };
        self.pipelines.try_lock().ok().and_then(|kept| find(&kept)).unwrap_or_else(|| {
            let pipeline = Arc::new(build());
            if let Ok(mut kept) = self.pipelines.try_lock() {
                kept.truncate(KEPT_CONVERSIONS - 1);
                kept.insert(0, (asked, pipeline.clone()));
            }
            pipeline
        })
    }
}

/// Hides the cells of [`Plans`], for which clippy would warn everyone who uses a law as a key.
pub(crate) trait Cache: Send + Sync + RefUnwindSafe + UnwindSafe {
    fn get(&self) -> &Plans;
}

impl Cache for Plans {
    fn get(&self) -> &Self {
        self
    }
}

impl fmt::Debug for dyn Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
