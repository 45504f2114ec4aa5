//! The exact method for any network: swap, and then a search that proves or improves its answer.

use std::ops::RangeInclusive;

use super::answer::{self, Answer, Budget};
use super::covariance::Covariance;
use super::search::{ensure_room, prove};
use super::swap;
use crate::{Control, Method, Problem, Result, Solution};

/// Runs until it has a proof, or until the time limit.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    answer::select(answers, problem, k, control)
}

/// Proves each k in turn.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    answer::curve(answers, problem, k_max, control)
}

fn answers(
    covariance: &mut Covariance,
    free: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<Answer>> {
    let mut answers = swap::answers(covariance, free, &control.stage(0.0, 0.05))?;
    let (count, control) = (answers.len(), control.stage(0.05, 1.0));
    for (done, answer) in answers.iter_mut().enumerate() {
        answer.method = Method::BranchAndBound;
        match ensure_room(covariance.model, answer) {
            Err(_) if control.has_time_limit() => continue,
            room => room?,
        }
        let stage = control.share(done, count);
        prove(
            covariance,
            answer,
            &mut Budget::new(f64::INFINITY),
            false,
            &stage,
        )?;
    }
    Ok(answers)
}
