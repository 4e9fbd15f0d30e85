//! The only place that starts threads.

pub(crate) use imp::{count, for_each};

#[cfg(feature = "threads")]
mod imp {
    use std::sync::Mutex;

    use rayon::prelude::*;
    use rayon::{ThreadPool, ThreadPoolBuilder};

    /// A pool's threads do not survive `fork`, so each process builds its own in place of rayon's
    /// global one. `None` means "work on this thread", which is always right.
    fn pool() -> Option<&'static ThreadPool> {
        static POOL: Mutex<(u32, Option<&'static ThreadPool>)> = Mutex::new((0, None));
        // A child may inherit the lock in its locked state, so never wait for it.
        let mut slot = POOL.try_lock().ok()?;
        if slot.0 != std::process::id() {
            let built = ThreadPoolBuilder::new().build().ok();
            *slot = (std::process::id(), built.map(|pool| &*Box::leak(Box::new(pool))));
        }
        slot.1
    }

    fn inside_a_pool() -> bool {
        rayon::current_thread_index().is_some()
    }

    pub(crate) fn count() -> usize {
        if inside_a_pool() {
            return rayon::current_num_threads();
        }
        pool().map_or(1, ThreadPool::current_num_threads)
    }

    pub(crate) fn for_each<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
        if items.len() > 1 {
            if inside_a_pool() {
                return items.par_iter_mut().for_each(&work);
            }
            if let Some(pool) = pool().filter(|pool| pool.current_num_threads() > 1) {
                return pool.install(|| items.par_iter_mut().for_each(&work));
            }
        }
        items.iter_mut().for_each(work);
    }
}

#[cfg(not(feature = "threads"))]
mod imp {
    pub(crate) fn count() -> usize {
        1
    }

    pub(crate) fn for_each<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
        items.iter_mut().for_each(work);
    }
}

/// Maps `work` over `items` on all threads. Results keep their order, so sums of them do not
/// depend on the number of threads.
#[cfg(feature = "fourier")]
pub(crate) fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut slots: Vec<_> = items.into_iter().map(|item| (Some(item), None)).collect();
    for_each(&mut slots, |(item, result)| *result = item.take().map(&work));
    slots.into_iter().filter_map(|(_, result)| result).collect()
}
