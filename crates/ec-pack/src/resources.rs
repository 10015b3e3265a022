//! The threads and the memory that all streams with clones of one `Options` share.
//!
//! A caller that is itself on a rayon thread has its own plan for both, and blocking such a
//! thread can deadlock its pool. There, a stream starts no thread and waits for no memory.

use std::sync::{
    Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A picture in progress takes about this many times the bytes of its file: the original, the
/// payload and its parts, and what verifying restores.
pub(crate) const COPIES_OF_A_PICTURE: u64 = 5;

#[derive(Debug)]
pub(crate) struct Resources {
    /// 0 leaves the number to rayon.
    pub(crate) threads: usize,
    pub(crate) memory_bytes: u64,
    /// Built for the first picture; `None` if that failed.
    pool: OnceLock<Option<ThreadPool>>,
    workers: AtomicUsize,
    memory: Mutex<Memory>,
    memory_changed: Condvar,
}

/// Reservations are served in order of arrival, so a large one is not starved.
#[derive(Debug, Default)]
struct Memory {
    in_use: u64,
    next_ticket: u64,
    serving: u64,
}

/// Counts one thread as busy until it is dropped.
pub(crate) struct Worker<'a>(&'a Resources);

/// Counts some memory as taken until it is dropped.
pub(crate) struct Reservation(Arc<Resources>, u64);

/// A panic has already been reported where it happened; the counters stay valid.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn on_rayon_thread() -> bool {
    rayon::current_thread_index().is_some()
}

impl Resources {
    pub(crate) fn new(threads: usize, memory_bytes: u64) -> Arc<Self> {
        Arc::new(Self {
            threads,
            memory_bytes,
            pool: OnceLock::new(),
            workers: AtomicUsize::new(0),
            memory: Mutex::default(),
            memory_changed: Condvar::new(),
        })
    }

    /// Runs a job whose parallel iterators may use all the threads.
    pub(crate) fn run_parallel<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        if self.threads == 0 {
            return job();
        }
        let build = || {
            ThreadPoolBuilder::new()
                .num_threads(self.threads)
                .build()
                .ok()
        };
        match self.pool.get_or_init(build) {
            Some(pool) => pool.install(job),
            None => job(),
        }
    }

    /// Counts the calling thread.
    pub(crate) fn caller(&self) -> Worker<'_> {
        self.workers.fetch_add(1, Relaxed);
        Worker(self)
    }

    /// The right to start one more thread, if there are fewer than allowed.
    pub(crate) fn spare_worker(&self) -> Option<Worker<'_>> {
        if on_rayon_thread() {
            return None;
        }
        let allowed = match self.threads {
            0 => rayon::current_num_threads(),
            threads => threads,
        };
        let add_one = |busy| (busy < allowed).then_some(busy + 1);
        let claimed = self.workers.fetch_update(Relaxed, Relaxed, add_one);
        claimed.is_ok().then(|| Worker(self))
    }

    /// Waits until `bytes` fit the budget. More than all of it waits until nothing else runs.
    pub(crate) fn reserve(self: &Arc<Self>, bytes: u64) -> Option<Reservation> {
        if bytes == 0 || on_rayon_thread() {
            return None;
        }
        let bytes = bytes.min(self.memory_bytes);
        let mut memory = lock(&self.memory);
        let ticket = memory.next_ticket;
        memory.next_ticket += 1;
        let must_wait = |memory: &mut Memory| {
            memory.serving != ticket || bytes > self.memory_bytes - memory.in_use
        };
        let waited = self.memory_changed.wait_while(memory, must_wait);
        memory = waited.unwrap_or_else(PoisonError::into_inner);
        memory.in_use += bytes;
        memory.serving += 1;
        self.memory_changed.notify_all();
        Some(Reservation(Arc::clone(self), bytes))
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        self.0.workers.fetch_sub(1, Relaxed);
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        lock(&self.0.memory).in_use -= self.1;
        self.0.memory_changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::{sync::atomic::AtomicU64, thread};

    use super::*;

    #[test]
    fn reservations_never_add_up_to_more_than_the_budget() {
        let resources = Resources::new(1, 100);
        let held = AtomicU64::new(0);
        thread::scope(|scope| {
            for bytes in [10, 30, 45, 60, 70, 5000] {
                let (resources, held) = (&resources, &held);
                scope.spawn(move || {
                    for _ in 0..50 {
                        let _reservation = resources.reserve(bytes);
                        let bytes = bytes.min(100);
                        assert!(held.fetch_add(bytes, Relaxed) + bytes <= 100);
                        thread::yield_now();
                        held.fetch_sub(bytes, Relaxed);
                    }
                });
            }
        });
    }

    #[test]
    fn callers_count_against_the_threads() {
        let resources = Resources::new(2, 1);
        let _first = resources.caller();
        let second = resources.caller();
        assert!(resources.spare_worker().is_none());
        drop(second);
        let spare = resources.spare_worker();
        assert!(spare.is_some() && resources.spare_worker().is_none());
    }
}
