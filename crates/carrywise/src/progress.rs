//! Watching and stopping long jobs.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::Result;
use crate::error::ensure;

/// A handle through which another thread watches a long job, or stops it.
///
/// ```
/// use carrywise::census::{Census, Kind};
/// use carrywise::{ErrorKind, Progress};
///
/// let progress = Progress::new();
/// progress.cancel(); // usually from another thread
/// let count = progress.run(|| Census::new(Kind::Wired, 50_000, 2)?.count());
/// assert_eq!(count.unwrap_err().kind(), ErrorKind::Cancelled);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<State>);

#[derive(Debug, Default)]
struct State {
    done: AtomicU64,
    total: AtomicU64,
    in_use: AtomicBool,
    cancelled: AtomicBool,
}

thread_local! {
    static WATCHER: RefCell<Option<Progress>> = const { RefCell::new(None) };
}

impl Progress {
    /// A handle that watches nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs `job` on this thread, with this crate's long calls reporting here.
    pub fn run<R>(&self, job: impl FnOnce() -> R) -> R {
        struct Restore(Option<Progress>);
        impl Drop for Restore {
            fn drop(&mut self) {
                WATCHER.set(self.0.take());
            }
        }
        let _restore = Restore(WATCHER.replace(Some(self.clone())));
        job()
    }

    /// How much of the job's current stage is done, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        (self.0.done.load(Relaxed) as f64 / self.0.total.load(Relaxed).max(1) as f64).min(1.0)
    }

    /// Makes the job soon return an error of kind [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }
}

/// One stage of a job. Only the outermost stage moves the fraction; all of them can be cancelled.
pub(crate) struct Meter {
    watcher: Option<Progress>,
    outermost: bool,
}

impl Meter {
    pub(crate) fn start(total: u64) -> Self {
        let watcher = WATCHER.with_borrow(Clone::clone);
        let owned = watcher.as_ref().filter(|watcher| !watcher.0.in_use.swap(true, Relaxed));
        if let Some(Progress(state)) = owned {
            state.done.store(0, Relaxed);
            state.total.store(total, Relaxed);
        }
        Self { outermost: owned.is_some(), watcher }
    }

    pub(crate) fn advance(&self, steps: u64) -> Result<()> {
        if let Some(Progress(state)) = &self.watcher {
            ensure!(!state.cancelled.load(Relaxed), Cancelled, "cancelled");
            if self.outermost {
                state.done.fetch_add(steps, Relaxed);
            }
        }
        Ok(())
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let (Some(Progress(state)), true) = (&self.watcher, self.outermost) {
            state.in_use.store(false, Relaxed);
        }
    }
}
