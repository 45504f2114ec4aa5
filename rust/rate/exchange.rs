//! Exchanges that lower the barrier as its shift closes in on the rate.

use super::barrier::Barrier;
use super::system::{PRECISION, Rated, System};
use crate::{Control, Result};

/// How far below the rate the shift stands in each stage, as a share of the rate. Wide margins let
/// the leaders spread out; under the last, any exchange that raises the rate lowers the barrier.
const MARGINS: [f64; 5] = [1.0, 0.3, 0.1, 0.01, 1e-6];
/// An exchange must lower the barrier by this share of the slowest mode's term.
const LEAST_FALL: f64 = 1e-4;
/// Rounds over all leaders in one stage. Only rounding could make a stage go on for longer.
const MOST_ROUNDS: usize = 100;
/// Counted work for one request without a time limit.
const WORK: f64 = 1e10;

/// When a search must stop, if it has not settled by then.
#[derive(Clone, Copy)]
pub enum Allowance {
    Work(f64),
    Clock,
}

impl Allowance {
    pub const FIRST_LEADER: Self = Self::Work(WORK / 10.0);

    /// For one of `searches` that share a request.
    pub fn share(searches: usize, control: &Control) -> Self {
        if control.has_time_limit() {
            Self::Clock
        } else {
            Self::Work(WORK / searches as f64)
        }
    }

    /// Whether `work` has used up the part that `stages` of the stages may use.
    fn is_spent(self, work: f64, stages: usize, control: &Control) -> bool {
        let share = stages as f64 / MARGINS.len() as f64;
        control.out_of_time() || matches!(self, Self::Work(limit) if work >= limit * share)
    }
}

/// The best leaders met while exchanging from these.
pub fn improve(
    system: &System,
    mut best: Rated,
    allowance: Allowance,
    control: &Control,
) -> Result<Rated> {
    let fixed = system.required.len();
    if best.leaders.len() == fixed || best.leaders.len() == fixed + system.optional.len() {
        return Ok(best);
    }
    let mut work = 0.0;
    for (stage, margin) in (1..).zip(MARGINS) {
        let (mut leaders, mut rate, mut shift) = (best.leaders.clone(), best.rate, 0f64);
        let progress = control.share(stage - 1, MARGINS.len());
        for round in 0..MOST_ROUNDS {
            if allowance.is_spent(work, stage, control) {
                break;
            }
            // The shift never falls within a stage, so the exchanges cannot cycle.
            shift = shift.max(rate * (1.0 - margin));
            let mut barrier = Barrier::new(system, leaders.clone(), shift, control)?;
            let (mut moved, progress) = (false, progress.round(round));
            for (place, &leader) in leaders[fixed..].iter().enumerate() {
                progress.report(place as f64 / (leaders.len() - fixed) as f64);
                moved |= barrier.exchange(leader, LEAST_FALL / (rate - shift))?;
                if allowance.is_spent(work + barrier.work, stage, control) {
                    break;
                }
            }
            work += barrier.work;
            if !moved {
                break;
            }
            leaders = barrier.leaders;
            let found = system.enclose(&leaders, shift, PRECISION, control)?;
            (rate, work) = (found.high, work + found.work);
            if rate >= best.rate * (1.0 - 2.0 * PRECISION) {
                best.leaders.clone_from(&leaders);
                best.rate = rate;
            }
            // Rounding misled an exchange, so the stage cannot go on.
            if rate <= shift {
                break;
            }
        }
        progress.report(1.0);
    }
    Ok(best)
}
