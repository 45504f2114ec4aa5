//! When to stop searching.

use crate::{Control, Error};

/// Why a pass ended early.
pub enum Halt {
    /// Work, time or memory ran out; the best so far stands.
    Spent,
    Failed(Error),
}

/// Counted work. One unit is about one comparison of two states.
pub struct Budget<'a> {
    control: &'a Control,
    pub allowed: u64,
    pub spent: u64,
    next_check: u64,
}

impl<'a> Budget<'a> {
    const BETWEEN_CHECKS: u64 = 1 << 16;

    /// `allowed` applies only without a time limit.
    pub fn new(control: &'a Control, allowed: u64) -> Self {
        Self {
            control,
            allowed,
            spent: 0,
            next_check: Self::BETWEEN_CHECKS,
        }
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.spent += work as u64;
        if self.spent < self.next_check {
            return Ok(());
        }
        self.next_check = self.spent + Self::BETWEEN_CHECKS;
        self.control.check().map_err(Halt::Failed)?;
        let exhausted = if self.control.has_time_limit() {
            self.control.out_of_time()
        } else {
            self.control.report(self.spent as f64 / self.allowed as f64);
            self.spent > self.allowed
        };
        if exhausted { Err(Halt::Spent) } else { Ok(()) }
    }
}
