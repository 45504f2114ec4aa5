//! The one count of work, and the clock and progress that it drives.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The clock is read, and progress moved, each time the count passes a multiple of 2 to this
/// power: some 65 µs of work, beside which a reading costs nothing.
const TICK_BITS: u32 = 16;
/// Progress follows the count up to this part of the expected work, and then slows without end.
const STEADY: f64 = 0.8;

/// What ends a step that has not finished.
#[derive(Clone, Copy, PartialEq)]
pub enum Limit {
    /// Nothing: its work is only an estimate, for the progress bar.
    Finish,
    /// The time limit, if there is one. Its work is only an estimate.
    Clock,
    /// Its work or the time limit, whichever comes first.
    WorkAndClock,
    /// The time limit if there is one, and otherwise its work.
    WorkOrClock,
}

pub struct Meter {
    spent: AtomicU64,
    expected: f64,
    /// The part of the whole request's progress that this meter moves through.
    span: (f64, f64),
    /// When it started, and when it must end.
    window: Option<(Instant, Instant)>,
    late: AtomicBool,
}

impl Meter {
    fn new(expected: f64, span: (f64, f64), window: Option<(Instant, Instant)>) -> Self {
        Self {
            spent: AtomicU64::new(0),
            expected,
            span,
            window,
            late: AtomicBool::new(false),
        }
    }

    pub fn whole(time_limit: Option<Duration>) -> Self {
        let window = time_limit.and_then(|limit| {
            let now = Instant::now();
            Some((now, now.checked_add(limit)?))
        });
        Self::new(f64::INFINITY, (0.0, 1.0), window)
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        let share = if to < 1.0 {
            (to - from) / (1.0 - from)
        } else {
            1.0
        };
        let window = self.window.map(|(_, deadline)| {
            let now = Instant::now();
            let time = deadline.saturating_duration_since(now).mul_f64(share);
            (now, now.checked_add(time).unwrap_or(deadline))
        });
        Self::new(f64::INFINITY, (self.at(from), self.at(to)), window)
    }

    /// The step's meter, and the count at which it stops.
    pub fn step(&self, work: f64, limit: Limit) -> (Self, Option<u64>) {
        let until = match limit {
            Limit::Finish => None,
            Limit::Clock => Some(u64::MAX),
            Limit::WorkOrClock if self.window.is_some() => Some(u64::MAX),
            Limit::WorkAndClock | Limit::WorkOrClock => Some(work as u64),
        };
        (Self::new(work, self.span, until.and(self.window)), until)
    }

    pub fn is_timed(&self) -> bool {
        self.window.is_some()
    }

    /// The bits of the progress at which it starts.
    pub fn start(&self) -> u64 {
        self.span.0.to_bits()
    }

    /// Counts `work`, and returns the total.
    #[inline]
    pub fn add(&self, work: u64, progress: &AtomicU64) -> u64 {
        let before = self.spent.fetch_add(work, Relaxed);
        let after = before.saturating_add(work);
        if before >> TICK_BITS != after >> TICK_BITS {
            self.check_clock();
            progress.fetch_max(self.at(self.fraction(after)).to_bits(), Relaxed);
        }
        after
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    pub fn rewind_to(&self, count: u64) {
        self.spent.fetch_min(count, Relaxed);
    }

    /// Whether time had run out when the clock was last read.
    #[inline]
    pub fn is_late(&self) -> bool {
        self.late.load(Relaxed)
    }

    /// Whether time has run out now.
    pub fn check_clock(&self) -> bool {
        if self.window.is_some_and(|(_, end)| Instant::now() >= end) {
            self.late.store(true, Relaxed);
        }
        self.is_late()
    }

    /// The part of the work or of the time that is gone, whichever is more. It stays below 1.
    fn fraction(&self, spent: u64) -> f64 {
        let by_work = spent as f64 / self.expected.max(1.0);
        let by_clock = match self.window {
            Some((start, end)) if self.expected.is_finite() && start < end => {
                start.elapsed().div_duration_f64(end - start)
            }
            _ => 0.0,
        };
        match by_work.max(by_clock) {
            done if done <= STEADY => done,
            done => 1.0 - (1.0 - STEADY) * STEADY / done,
        }
    }

    fn at(&self, fraction: f64) -> f64 {
        self.span.0 + fraction * (self.span.1 - self.span.0)
    }
}
