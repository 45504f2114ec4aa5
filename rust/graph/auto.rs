//! Branch and bound where a small budget gives a proof, and otherwise swap.

use std::ops::RangeInclusive;

use super::answer::{self, Answer, Budget};
use super::covariance::Covariance;
use super::{search, swap};
use crate::{Control, Method, Problem, Result, Solution};

const WORK: f64 = 1.5e9;
/// Without room for this many selected inversions, a search is not worth starting.
const MIN_INVERSIONS: f64 = 500.0;

/// The method of the result is swap unless the search finished.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    answer::select(answers, problem, k, control)
}

/// The searches share one budget, smallest k first, and end with the first that fails.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    answer::curve(answers, problem, k_max, control)
}

fn answers(
    covariance: &mut Covariance,
    free: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<Answer>> {
    let model = covariance.model;
    if !control.has_time_limit() && model.inversion_work() * MIN_INVERSIONS > WORK {
        return swap::answers(covariance, free, control);
    }
    let mut answers = swap::answers(covariance, free, &control.stage(0.0, 0.3))?;
    let (mut budget, control) = (Budget::new(WORK), control.stage(0.3, 1.0));
    let (count, silent) = (answers.len(), control.silent());
    for (done, answer) in answers.iter_mut().enumerate() {
        if search::ensure_room(model, answer).is_err() {
            break;
        }
        let before = answer.value;
        let (may_give_up, stage) = (!control.has_time_limit(), control.share(done, count));
        search::prove(covariance, answer, &mut budget, may_give_up, &stage)?;
        control.report(budget.used(&control));
        if answer.is_proved() {
            answer.method = Method::BranchAndBound;
            continue;
        }
        if answer.value < before {
            swap::improve(covariance, answer, &mut Budget::new(WORK), &silent)?;
        }
        break;
    }
    Ok(answers)
}
