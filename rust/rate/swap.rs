//! Greedy leaders, then exchanges that lower the barrier as its shift closes in on the rate.

use super::barrier::Barrier;
use super::bound::upper_bounds;
use super::greedy;
use super::merged::Merged;
use super::system::{PRECISION, System};
use crate::{Control, Method, Problem, Result, Solution};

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
pub(super) enum Allowance {
    Work(f64),
    Clock,
}

impl Allowance {
    pub const FIRST_LEADER: Self = Self::Work(WORK / 10.0);

    /// For one of `searches` that share a request.
    fn share(searches: usize, control: &Control) -> Self {
        if control.has_time_limit() {
            Self::Clock
        } else {
            Self::Work(WORK / searches as f64)
        }
    }

    /// Whether `work` has used up the part that `stages` of the stages may use.
    fn is_spent(self, work: f64, stages: usize, control: &Control) -> bool {
        match self {
            Self::Work(limit) => work >= limit * stages as f64 / MARGINS.len() as f64,
            Self::Clock => control.out_of_time(),
        }
    }
}

pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let system = System::new(Merged::new(problem)?, control)?;
    let leaders = greedy::sequence(&system, system.leading_rows(k), &control.stage(0.0, 0.3))?;
    let rate = system.rate(&leaders, control)?;
    let allowance = Allowance::share(1, control);
    let (leaders, rate) = improve(&system, leaders, rate, allowance, &control.stage(0.3, 0.9))?;
    let bound = upper_bounds(&system, k..=k, rate, control)?[0];
    Ok(system.solution(&leaders, rate, bound, Method::Swap))
}

/// Each point starts from the greedy leaders or, if better, the point before with one more.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    let allowance = Allowance::share(k_max + 1 - problem.min_leaders(), control);
    let silent = control.stage(0.0, 0.0);
    let mut previous: (Vec<usize>, f64) = (Vec::new(), 0.0);
    greedy::trace(
        problem,
        k_max,
        Method::Swap,
        control,
        |system, leaders, rate| {
            let mut start = (leaders.to_vec(), rate);
            if previous.0.len() == leaders.len() {
                return Ok(previous.clone());
            }
            if !previous.0.is_empty() {
                let shift = 0.9 * previous.1;
                let grown = greedy::extend(system, previous.0.clone(), 1, shift, control)?;
                let rate = system.enclose(&grown, shift, PRECISION, control)?.high;
                if rate > start.1 {
                    start = (grown, rate);
                }
            }
            previous = improve(system, start.0, start.1, allowance, &silent)?;
            Ok(previous.clone())
        },
    )
}

/// The best leaders met while exchanging from these, whose `rate` is known, and their rate.
pub(super) fn improve(
    system: &System,
    leaders: Vec<usize>,
    rate: f64,
    allowance: Allowance,
    control: &Control,
) -> Result<(Vec<usize>, f64)> {
    let fixed = system.required.len();
    let mut best = (leaders, rate);
    if best.0.len() == fixed || best.0.len() == fixed + system.optional.len() {
        return Ok(best);
    }
    let mut work = 0.0;
    for (stage, margin) in (1..).zip(MARGINS) {
        let ((mut leaders, mut rate), mut shift) = (best.clone(), 0f64);
        for _ in 0..MOST_ROUNDS {
            if allowance.is_spent(work, stage, control) {
                break;
            }
            // The shift never falls within a stage, so the exchanges cannot cycle.
            shift = shift.max(rate * (1.0 - margin));
            let mut barrier = Barrier::new(system, leaders.clone(), shift, control)?;
            let mut moved = false;
            for &leader in &leaders[fixed..] {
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
            if rate >= best.1 * (1.0 - 2.0 * PRECISION) {
                best = (leaders.clone(), rate);
            }
            if rate <= shift {
                break;
            }
        }
        control.report(stage as f64 / MARGINS.len() as f64);
    }
    Ok(best)
}
