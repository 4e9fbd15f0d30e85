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

    /// Calls `turn` so many times. It is not generic, so that rayon is compiled once.
    fn repeat(times: usize, turn: &(dyn Fn() + Sync)) {
        let spread = || (0..times).into_par_iter().for_each(|_| turn());
        if inside_a_pool() {
            return spread();
        }
        match pool().filter(|pool| pool.current_num_threads() > 1) {
            Some(pool) => pool.install(spread),
            None => (0..times).for_each(|_| turn()),
        }
    }

    pub(crate) fn for_each<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
        let work: &(dyn Fn(&mut T) + Sync) = &work;
        if items.len() < 2 {
            return items.iter_mut().for_each(work);
        }
        let (times, waiting) = (items.len(), Mutex::new(items.iter_mut()));
        repeat(times, &|| {
            let next = waiting.lock().ok().and_then(|mut waiting| waiting.next());
            next.into_iter().for_each(work);
        });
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
