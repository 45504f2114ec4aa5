//! Sharing work among a request's threads.

use rayon::prelude::*;

use super::Control;
use crate::Result;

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
