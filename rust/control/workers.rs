//! The threads of one request. Rayon's global pool is never touched, because it hangs in a child
//! forked after the parent used it.

use std::sync::OnceLock;
use std::thread::{self, JoinHandle};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Control;
use crate::Result;

/// Started on first use, and joined when the request is dropped.
pub struct Workers {
    most: Option<usize>,
    started: OnceLock<(Option<ThreadPool>, Vec<JoinHandle<()>>)>,
}

impl Workers {
    pub fn new(most: Option<usize>) -> Self {
        Self {
            most,
            started: OnceLock::new(),
        }
    }

    /// `None` when there is one worker, or when the system refuses more threads.
    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            let threads = self.most.map_or(cores, |most| most.min(cores));
            let mut handles = Vec::new();
            let builder = ThreadPoolBuilder::new()
                .num_threads(threads)
                .spawn_handler(|worker| {
                    handles.push(thread::Builder::new().spawn(|| worker.run())?);
                    Ok(())
                });
            let pool = (threads > 1).then(|| builder.build().ok()).flatten();
            (pool, handles)
        };
        self.started.get_or_init(start).0.as_ref()
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        if let Some((pool, handles)) = self.started.take() {
            drop(pool);
            handles.into_iter().for_each(|handle| drop(handle.join()));
        }
    }
}

impl Control {
    /// Runs both closures, at the same time if there are workers for it.
    pub(crate) fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self.shared.workers.pool() {
            Some(pool) => pool.join(first, second),
            None => (first(), second()),
        }
    }

    /// As [`Self::join`] if the work is `large` enough to repay waking a worker, else in turn.
    pub(crate) fn join_if<A: Send, B: Send>(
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
    pub(crate) fn map<T: Send, U: Send>(
        &self,
        items: Vec<T>,
        work: impl Fn(T) -> Result<U> + Send + Sync,
    ) -> Result<Vec<U>> {
        let pool = (items.len() > 1).then(|| self.shared.workers.pool());
        match pool.flatten() {
            Some(pool) => pool.install(|| items.into_par_iter().map(work).collect()),
            None => items.into_iter().map(work).collect(),
        }
    }
}
