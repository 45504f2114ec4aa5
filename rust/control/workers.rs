//! The threads of one request. Rayon's global pool is never touched, because it hangs in a child
//! forked after the parent used it.

use std::sync::OnceLock;
use std::thread::{self, JoinHandle};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::memory::ensure_room_for_threads;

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
    pub fn pool(&self) -> Option<&ThreadPool> {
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
            let is_shared = threads > 1 && ensure_room_for_threads(threads).is_ok();
            let pool = is_shared.then(|| builder.build().ok()).flatten();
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
