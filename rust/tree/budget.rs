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
    /// `None` leaves it to the time limit.
    allowed: Option<u64>,
    /// An earlier stop, for a step that is only worth so much.
    pub trial_ends: u64,
    pub spent: u64,
    next_check: u64,
}

impl<'a> Budget<'a> {
    const BETWEEN_CHECKS: u64 = 1 << 16;
    /// With no count to run out of, progress is one half after this much work.
    const HALFWAY: u64 = 1 << 27;

    pub fn new(control: &'a Control, allowed: Option<u64>) -> Self {
        Self {
            control,
            allowed,
            trial_ends: u64::MAX,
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
        let whole = self.allowed.unwrap_or(self.spent + Self::HALFWAY);
        self.control.report(self.spent as f64 / whole as f64);
        self.check()
    }

    pub fn check(&self) -> Result<(), Halt> {
        self.control.check().map_err(Halt::Failed)?;
        if self.spent > self.trial_ends.min(self.allowed.unwrap_or(u64::MAX))
            || self.control.out_of_time()
        {
            return Err(Halt::Spent);
        }
        Ok(())
    }
}
