//! Many solves on threads that never need the GIL, so that Python can go on building the next
//! questions, and making results of the first answers.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use super::questions::{Answer, Owned, Question, answer};
use super::waiting::{GRACE, Limits, TICK, internal_error};
use crate::control::memory::ensure_room_for_threads;
use crate::{Control, Result, Solution, solve};

/// The caller solves for so long before it takes the GIL back, since another Python thread may then
/// keep it waiting as long.
const SLICE: Duration = Duration::from_millis(5);

/// A question's place in the batch, the question, and k.
type Job = (usize, Arc<Owned>, usize);

/// A solution and the scale of its values, or `None` after a panic.
type Outcome = Option<Result<(Solution, f64)>>;

/// A question's place, and its outcome.
type Done = (usize, Outcome);

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What one thread needs to take its share of the jobs.
struct Worker {
    jobs: Arc<Mutex<Receiver<Job>>>,
    control: Control,
    time_limit: Option<Duration>,
}

impl Worker {
    /// Waits for a job and does it. `None` once there will be no more, or the batch is cancelled.
    fn solve_next(&self) -> Option<Done> {
        let (place, owned, k) = locked(&self.jobs).recv().ok()?;
        let control = self.control.restarted(self.time_limit);
        control.spend(0.0).ok()?;
        let work = || Ok((solve::select(&owned.request(), k, &control)?, owned.scale));
        Some((place, catch_unwind(AssertUnwindSafe(work)).ok()))
    }
}

/// All the questions are added, then all the answers are taken, and then it is closed.
#[pyclass(module = "leadersel._core")]
pub struct Batch {
    most_workers: usize,
    /// The threads and the time are for each solve. The progress is the whole batch's.
    limits: Limits,
    /// The caller is a worker itself unless some solve is too long to go without Ctrl-C.
    caller: Worker,
    is_caller_working: bool,
    threads: Vec<(JoinHandle<()>, Control)>,
    /// Dropped once all the questions are in, which lets the threads end.
    senders: Option<(Sender<Job>, Sender<Done>)>,
    outcomes: Mutex<Receiver<Done>>,
    /// Those that are waiting to be taken, by their places.
    ready: HashMap<usize, Outcome>,
    added: usize,
    taken: usize,
    next_tick: Instant,
}

#[pymethods]
impl Batch {
    #[new]
    fn new(most_workers: usize, limits: Limits) -> Self {
        let ((to_do, jobs), (done, outcomes)) = (channel(), channel());
        Self {
            most_workers,
            caller: Worker {
                jobs: Arc::new(Mutex::new(jobs)),
                control: limits.control(),
                time_limit: limits.time_limit(),
            },
            limits,
            is_caller_working: true,
            threads: Vec::new(),
            senders: Some((to_do, done)),
            outcomes: Mutex::new(outcomes),
            ready: HashMap::new(),
            added: 0,
            taken: 0,
            next_tick: Instant::now(),
        }
    }

    fn add(&mut self, question: &Question, k: usize) -> PyResult<()> {
        let (to_do, done) = self.senders.as_ref().ok_or_else(internal_error)?;
        let job = (self.added, Arc::clone(&question.0), k);
        to_do.send(job).map_err(|_| internal_error())?;
        self.added += 1;
        self.is_caller_working &= question.is_quick();
        let wanted = self.added.min(self.most_workers) - usize::from(self.is_caller_working);
        while self.threads.len() < wanted {
            ensure_room_for_threads(1)?;
            let (control, done) = (self.limits.control(), done.clone());
            let worker = Worker {
                jobs: Arc::clone(&self.caller.jobs),
                control: control.clone(),
                ..self.caller
            };
            let thread = thread::Builder::new().spawn(move || {
                while let Some(outcome) = worker.solve_next() {
                    drop(done.send(outcome));
                }
            })?;
            self.threads.push((thread, control));
        }
        Ok(())
    }

    /// The next answer, in the order of the questions.
    fn take<'py>(&mut self, py: Python<'py>) -> PyResult<Answer<'py>> {
        self.senders = None;
        loop {
            if let Some(outcome) = self.ready.remove(&self.taken) {
                self.taken += 1;
                let (found, scale) = outcome.ok_or_else(internal_error)??;
                return Ok(answer(py, &found, scale));
            }
            if Instant::now() >= self.next_tick {
                let done = (self.taken + self.ready.len()) as f64 / self.added as f64;
                self.limits.tick(py, done)?;
                self.next_tick = Instant::now() + TICK;
            }
            py.detach(|| self.work_or_wait())?;
        }
    }

    /// How many solves have given their answer or their error.
    #[getter]
    fn taken(&self) -> usize {
        self.taken
    }

    /// Stops any solves. No thread outlives this, unless it is inside a long library call.
    fn close(&mut self, py: Python) {
        self.senders = None;
        let threads = std::mem::take(&mut self.threads);
        threads.iter().for_each(|(_, control)| control.cancel());
        self.ready.clear();
        py.detach(|| {
            locked(&self.caller.jobs).try_iter().for_each(drop);
            let outcomes = locked(&self.outcomes);
            let end =
                std::iter::repeat_with(|| outcomes.recv_timeout(GRACE)).find_map(|next| next.err());
            if end == Some(RecvTimeoutError::Disconnected) {
                threads
                    .into_iter()
                    .for_each(|(thread, _)| drop(thread.join()));
            }
        });
    }
}

impl Batch {
    /// Makes more outcomes ready, in a tick at most.
    fn work_or_wait(&mut self) -> PyResult<()> {
        let (before, end) = (self.ready.len(), Instant::now() + SLICE);
        while self.is_caller_working
            && let Some((place, outcome)) = self.caller.solve_next()
        {
            self.ready.insert(place, outcome);
            if Instant::now() >= end {
                break;
            }
        }
        let outcomes = locked(&self.outcomes);
        if self.ready.len() == before {
            match outcomes.recv_timeout(TICK) {
                // Every job is done, and so the answer that is awaited has been lost.
                Err(RecvTimeoutError::Disconnected) => return Err(internal_error()),
                received => self.ready.extend(received),
            }
        }
        self.ready.extend(outcomes.try_iter());
        Ok(())
    }
}
