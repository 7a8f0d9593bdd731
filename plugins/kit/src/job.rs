//! Slow work on a thread of its own, or on every core.

use crate::instance::lock;
use atomic_float::AtomicF32;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use windharp_files::{Error, Result};

/// How far some work has come, what it has forgiven, and whether it is still wanted.
#[derive(Debug, Default)]
pub struct Progress {
    share: AtomicF32,
    cancelled: AtomicBool,
    warnings: Mutex<Vec<Error>>,
}

impl Progress {
    /// Records the share that is done, and tells whether to go on.
    pub fn report(&self, share: f32) -> bool {
        self.share.store(share, Relaxed);
        !self.cancelled.load(Relaxed)
    }

    /// The same for use with `?`: work that is no longer wanted fails.
    pub fn advance_to(&self, share: f32) -> Result<()> {
        if self.report(share) { Ok(()) } else { Err(Error::new("it was cancelled")) }
    }

    /// The share that is done, from 0 to 1.
    pub fn share(&self) -> f32 {
        self.share.load(Relaxed)
    }

    /// Records something that the user should know, although the work goes on.
    pub fn warn(&self, warning: Error) {
        lock(&self.warnings).push(warning);
    }

    /// Warns that the work goes on without one of its files.
    pub fn leave_out(&self, cause: &Error) {
        self.warn(Error::new(format!("{cause}; left it out")));
    }
}

/// Work in the background. Dropping it cancels it.
pub struct Job<T> {
    progress: Arc<Progress>,
    thread: Option<JoinHandle<Result<T>>>,
}

impl<T: Send + 'static> Job<T> {
    /// Starts `work`, which should report its progress often.
    pub fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let progress = Arc::<Progress>::default();
        let reported = progress.clone();
        Self { progress, thread: Some(thread::spawn(move || work(&reported))) }
    }

    /// The share that is done, from 0 to 1.
    pub fn share(&self) -> f32 {
        self.progress.share()
    }

    /// The warnings since the last call.
    pub fn take_warnings(&self) -> Vec<Error> {
        std::mem::take(&mut lock(&self.progress.warnings))
    }

    /// The result, once, when it is ready.
    pub fn poll(&mut self) -> Option<Result<T>> {
        let outcome = self.thread.take_if(|thread| thread.is_finished())?.join();
        Some(outcome.unwrap_or_else(|_| Err(Error::new("the work stopped on an internal error"))))
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancelled.store(true, Relaxed);
        // A host may unload the library next, and no thread may still be running its code.
        self.thread.take().map(JoinHandle::join);
    }
}

/// The result of `work` for each item, in their order. Without a count, each core gets a thread.
pub fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    threads: Option<NonZeroUsize>,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_items = || -> Vec<(usize, R)> {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect()
    };
    let threads = threads.or(thread::available_parallelism().ok()).map_or(1, usize::from);
    let mut done = thread::scope(|scope| {
        // If a thread cannot be had, the others do its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, take_items).ok();
        let others = Vec::from_iter((1..threads.min(items.len())).filter_map(spawn));
        let mut done = take_items();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
