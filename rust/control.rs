//! Cancellation, progress, the time limit and the threads of one request.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result};

struct Shared {
    cancelled: AtomicBool,
    /// Bits of a fraction in [0, 1]; such floats sort as their bits do.
    progress: AtomicU64,
    deadline: Option<Instant>,
    threads: Option<usize>,
    /// Built on first use and dropped with the request. Rayon's global pool is never touched,
    /// because it hangs in a child forked after the parent used it.
    pool: OnceLock<Option<ThreadPool>>,
}

/// A handle shared by a solver and whoever waits for it. Clones refer to the same request.
#[derive(Clone)]
pub struct Control {
    shared: Arc<Shared>,
    /// The part of the whole request's progress that this handle reports on.
    span: (f64, f64),
}

impl Default for Control {
    fn default() -> Self {
        Self::new(None, None)
    }
}

impl Control {
    /// At most `threads` workers (default: one per core), with the clock starting now.
    pub fn new(threads: Option<usize>, time_limit: Option<Duration>) -> Self {
        let shared = Shared {
            cancelled: AtomicBool::new(false),
            progress: AtomicU64::new(0),
            deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            threads,
            pool: OnceLock::new(),
        };
        Self {
            shared: Arc::new(shared),
            span: (0.0, 1.0),
        }
    }

    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Fails once cancelled. It costs one load; solvers call it at least every few milliseconds.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.shared.cancelled.load(Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// With a time limit the clock ends a search; without one, counted work does.
    pub fn has_time_limit(&self) -> bool {
        self.shared.deadline.is_some()
    }

    /// Whether a search should stop and return the best it has.
    pub fn out_of_time(&self) -> bool {
        self.shared
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Records that `fraction` of this handle's work is done. Progress never moves back.
    pub fn report(&self, fraction: f64) {
        if fraction > 0.0 {
            self.shared
                .progress
                .fetch_max(self.overall(fraction).to_bits(), Relaxed);
        }
    }

    /// The fraction of the whole request that is done.
    pub fn progress(&self) -> f64 {
        f64::from_bits(self.shared.progress.load(Relaxed))
    }

    /// A handle for a step that takes this handle's progress `from` one fraction `to` another.
    pub fn stage(&self, from: f64, to: f64) -> Self {
        Self {
            shared: Arc::clone(&self.shared),
            span: (self.overall(from), self.overall(to)),
        }
    }

    /// A handle for a step whose progress is not reported.
    pub fn silent(&self) -> Self {
        self.stage(0.0, 0.0)
    }

    /// A handle for step `index` of `count` equal ones.
    pub fn share(&self, index: usize, count: usize) -> Self {
        self.stage(
            index as f64 / count as f64,
            (index + 1) as f64 / count as f64,
        )
    }

    /// A handle for one of an unknown number of rounds: each takes a part of what is left.
    pub fn round(&self, round: usize) -> Self {
        let done = |round: usize| 1.0 - 0.75f64.powi(round as i32);
        self.stage(done(round), done(round + 1))
    }

    fn overall(&self, fraction: f64) -> f64 {
        self.span.0 + fraction.clamp(0.0, 1.0) * (self.span.1 - self.span.0)
    }

    /// `None` when there is one worker, or when the system refuses more threads.
    fn pool(&self) -> Option<&ThreadPool> {
        let build = || {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let threads = self.shared.threads.map_or(cores, |cap| cap.min(cores));
            let builder = ThreadPoolBuilder::new().num_threads(threads);
            (threads > 1).then(|| builder.build().ok()).flatten()
        };
        self.shared.pool.get_or_init(build).as_ref()
    }

    /// Whether there is more than one worker.
    pub fn is_parallel(&self) -> bool {
        self.pool().is_some()
    }

    /// Runs both closures, at the same time if there are workers for it.
    pub fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self.pool() {
            Some(pool) => pool.join(first, second),
            None => (first(), second()),
        }
    }

    /// As [`Self::join`] if the work is `large` enough to repay waking a worker, else in turn.
    pub fn join_if<A: Send, B: Send>(
        &self,
        large: bool,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if large {
            self.join(first, second)
        } else {
            (first(), second())
        }
    }

    /// Applies `work` to every item on the workers, and keeps the order.
    pub fn map<T: Send, U: Send>(
        &self,
        items: Vec<T>,
        work: impl Fn(T) -> Result<U> + Send + Sync,
    ) -> Result<Vec<U>> {
        match (items.len() > 1).then(|| self.pool()).flatten() {
            Some(pool) => pool.install(|| items.into_par_iter().map(work).collect()),
            None => items.into_iter().map(work).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stages_nest_and_progress_never_moves_back() {
        let control = Control::default();
        control.stage(0.5, 1.0).stage(0.0, 0.5).report(0.5);
        control.report(0.1);
        assert_eq!(control.progress(), 0.625);
    }

    #[test]
    fn cancelling_reaches_every_handle() {
        let control = Control::default();
        let stage = control.stage(0.0, 0.5);
        control.cancel();
        assert_eq!(stage.check(), Err(Error::Cancelled));
    }
}
