//! Sharing files out among threads.
//!
//! These are plain threads, not rayon's: a file waits for its disk and for the memory budget, and
//! a rayon thread that waits can starve the parts of the pictures in progress.

use std::{
    num::NonZero,
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

use crate::error::Result;

/// Beyond this, threads only cost memory.
const MAX_THREADS: usize = 256;

/// The number that `-T` stands for.
pub(crate) fn count(requested: usize) -> usize {
    let cores = || thread::available_parallelism().map_or(1, NonZero::get);
    NonZero::new(requested)
        .map_or_else(cores, NonZero::get)
        .min(MAX_THREADS)
}

/// Gives each thread one item at a time. None is started after an error, and the first is returned.
pub(crate) fn try_for_each<T: Sync>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> Result<()> + Sync,
) -> Result<()> {
    let (next, failure) = (AtomicUsize::new(0), OnceLock::new());
    let serve = || {
        while failure.get().is_none()
            && let Some(item) = items.get(next.fetch_add(1, Relaxed))
        {
            if let Err(error) = work(item) {
                failure.get_or_init(|| error);
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            // If the system refuses a thread, those that run do the work.
            let _ = thread::Builder::new().spawn_scoped(scope, serve);
        }
        serve();
    });
    failure.into_inner().map_or(Ok(()), Err)
}
