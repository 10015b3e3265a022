//! Read in order, work in parallel, write in order.
//!
//! No thread is set aside for reading or writing. Each takes its turn at the source, works on
//! what it read while that is still in its cache, and writes it if its turn has come. If not,
//! it leaves the job for whoever finishes the one before, and reads on.
//!
//! The threads are plain ones because they wait for files and for memory, as rayon's must not.
//! Rayon runs the parts of one picture, which only compute.

use std::{
    collections::BTreeMap,
    sync::{Condvar, Mutex, PoisonError},
    thread::{self, Scope},
};

use crate::Error;
use crate::resources::{Resources, lock};

/// What a read has found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Found {
    /// No job: the source has ended.
    End,
    /// A job that may be the last, so not worth another thread.
    One,
    /// A job, and more will follow.
    Several,
}

/// Runs every job through the three stages. The error of the earliest job wins.
pub(super) fn run<J: Default + Send>(
    resources: &Resources,
    read: impl FnMut(&mut J) -> Result<Found, Error> + Send,
    work: impl Fn(&mut J) -> Result<(), Error> + Sync,
    write: impl FnMut(&mut J) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let pipeline = Pipeline {
        resources,
        source: Mutex::new(Source {
            read,
            next: Some(0),
        }),
        work,
        write: Mutex::new(write),
        queue: Mutex::new(Queue {
            free: Vec::new(),
            // Two spare jobs let a thread run ahead of a slower one.
            unmade: 3,
            finished: BTreeMap::new(),
            next: 0,
            is_stopped: false,
            error: None,
        }),
        job_freed: Condvar::new(),
    };
    let _caller = resources.caller();
    thread::scope(|scope| pipeline.serve(scope));
    lock(&pipeline.queue).error.take().map_or(Ok(()), Err)
}

struct Pipeline<'a, J, R, F, W> {
    resources: &'a Resources,
    source: Mutex<Source<R>>,
    work: F,
    write: Mutex<W>,
    queue: Mutex<Queue<J>>,
    job_freed: Condvar,
}

struct Source<R> {
    read: R,
    /// The number of the next job; `None` after the end or an error.
    next: Option<u64>,
}

struct Queue<J> {
    /// Written jobs, kept for their buffers.
    free: Vec<J>,
    /// How many more jobs may exist. This bounds memory when the sink is slow.
    unmade: usize,
    finished: BTreeMap<u64, (J, Result<(), Error>)>,
    /// The number of the next job to write.
    next: u64,
    is_stopped: bool,
    error: Option<Error>,
}

impl<J, R, F, W> Pipeline<'_, J, R, F, W>
where
    J: Default + Send,
    R: FnMut(&mut J) -> Result<Found, Error> + Send,
    F: Fn(&mut J) -> Result<(), Error> + Sync,
    W: FnMut(&mut J) -> Result<(), Error> + Send,
{
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        // Leaving, by a panic too, means that nothing more is to be read.
        let _stop = OnDrop(|| self.stop());
        while let Some(mut job) = self.take_job() {
            let Some((number, found)) = self.read(&mut job) else {
                return;
            };
            if matches!(found, Ok(Found::Several)) {
                self.add_thread(scope);
            }
            let result = found.and_then(|_| (self.work)(&mut job));
            self.finish(number, job, result);
        }
    }

    fn stop(&self) {
        let mut queue = lock(&self.queue);
        queue.is_stopped = true;
        self.job_freed.notify_all();
    }

    fn take_job(&self) -> Option<J> {
        let must_wait =
            |queue: &mut Queue<J>| !queue.is_stopped && queue.free.is_empty() && queue.unmade == 0;
        let waited = self.job_freed.wait_while(lock(&self.queue), must_wait);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        if queue.is_stopped {
            return None;
        }
        queue.free.pop().or_else(|| {
            queue.unmade -= 1;
            Some(J::default())
        })
    }

    fn read(&self, job: &mut J) -> Option<(u64, Result<Found, Error>)> {
        let mut source = lock(&self.source);
        let number = source.next.take()?;
        let found = (source.read)(job);
        match found {
            Ok(Found::End) => return None,
            Ok(_) => source.next = Some(number + 1),
            Err(_) => {}
        }
        Some((number, found))
    }

    fn add_thread<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let Some(worker) = self.resources.spare_worker() else {
            return;
        };
        lock(&self.queue).unmade += 1;
        // If the system refuses a thread, those that run do the work.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let _worker = worker;
            self.serve(scope);
        });
    }

    /// Hands in a job, then writes all those whose turn has come.
    fn finish(&self, number: u64, job: J, result: Result<(), Error>) {
        let mut queue = lock(&self.queue);
        queue.finished.insert(number, (job, result));
        loop {
            // While one thread writes, `next` is not in the map, so no other starts to.
            let next = queue.next;
            let Some((mut job, result)) = queue.finished.remove(&next) else {
                return;
            };
            drop(queue);
            let result = result.and_then(|()| lock(&self.write)(&mut job));
            queue = lock(&self.queue);
            if let Err(error) = result {
                (queue.error, queue.is_stopped) = (Some(error), true);
                return;
            }
            queue.next += 1;
            queue.free.push(job);
            self.job_freed.notify_one();
        }
    }
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Passes the numbers below 300 through; those in `bad` fail.
    fn pass(threads: usize, bad: &[u8], panics: bool) -> (Vec<u32>, Result<(), Error>) {
        let (mut numbers, mut written) = (0..300, Vec::new());
        let read = |job: &mut u32| {
            let number = numbers.next().inspect(|&number| *job = number);
            Ok(number.map_or(Found::End, |_| Found::Several))
        };
        let work = |job: &mut u32| {
            (0..*job % 7).for_each(|_| thread::yield_now());
            let failure = bad.iter().find(|&&number| u32::from(number) == *job);
            assert!(!panics || failure.is_none());
            failure.map_or(Ok(()), |&number| Err(Error::NewerCodec(number)))
        };
        let result = run(&Resources::new(threads, 1), read, work, |job| {
            written.push(*job);
            Ok(())
        });
        (written, result)
    }

    #[test]
    fn order_is_kept_and_the_earliest_error_wins() {
        for threads in [1, 2, 9] {
            let (written, result) = pass(threads, &[], false);
            assert!(written.into_iter().eq(0..300) && result.is_ok());
            let (written, result) = pass(threads, &[97, 98], false);
            assert!(written.into_iter().eq(0..97));
            assert!(matches!(result, Err(Error::NewerCodec(97))));
        }
    }

    #[test]
    fn a_panic_leaves_no_thread_waiting() {
        assert!(std::panic::catch_unwind(|| pass(4, &[50], true)).is_err());
    }
}
