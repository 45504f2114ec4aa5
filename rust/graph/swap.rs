//! Greedy, and then exchanges of one leader for one follower until none helps.

use std::ops::RangeInclusive;

use super::answer::{self, Answer, Budget};
use super::covariance::Covariance;
use super::exchange::Exchanges;
use super::{bounds, greedy};
use crate::{Control, Method, Problem, Result, Solution};

const BOUND_WORK: f64 = 2e8;
/// Exchanges get this much work, or this multiple of greedy's if that is more.
const WORK: f64 = 5e9;
const GREEDY_MULTIPLE: f64 = 2.0;

/// Trying all moves of one leader costs two solves, and making one a selected inversion.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    answer::select(answers, problem, k, control)
}

/// Each k starts from the answer for k − 1, and all share one budget.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    answer::curve(answers, problem, k_max, control)
}

pub(super) fn answers(
    covariance: &mut Covariance,
    free: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<Answer>> {
    let model = covariance.model;
    let solves = 2.0 * *free.end() as f64 * model.laplacian.solve_work();
    let mut budget = Budget(WORK.max(GREEDY_MULTIPLE * (solves + 3.0 * model.inversion_work())));
    let mut answers = greedy::grow(covariance, free, &control.stage(0.0, 0.2))?;
    bounds::tighten(covariance, &mut answers, BOUND_WORK, control)?;

    let (count, control) = (answers.len() as f64, control.stage(0.3, 1.0));
    let mut previous: Option<Vec<usize>> = None;
    for (done, answer) in answers.iter_mut().enumerate() {
        answer.method = Method::Swap;
        if answer.is_proved() {
            continue;
        }
        if let Some(chosen) = previous.take() {
            // The covariance may still be at these leaders; if it is, adding to them is cheap.
            if covariance.chosen() != chosen {
                covariance.reset(chosen, &control)?;
            }
            greedy::add_best(covariance, &control)?;
            if covariance.value() < answer.cutoff() {
                answer.adopt(covariance.chosen(), covariance.value());
            } else if budget.is_spent(&control) {
                continue;
            }
        } else if budget.is_spent(&control) {
            continue;
        }
        let stage = control.stage(done as f64 / count, (done + 1) as f64 / count);
        improve(covariance, answer, &mut budget, &stage)?;
        previous = Some(answer.chosen.clone());
    }
    Ok(answers)
}

/// Moves each leader in turn to its best site, until all stay or the budget is spent.
pub(super) fn improve(
    covariance: &mut Covariance,
    answer: &mut Answer,
    budget: &mut Budget,
    control: &Control,
) -> Result<()> {
    if budget.is_spent(control) {
        return Ok(());
    }
    let (model, leaders) = (covariance.model, answer.chosen.len());
    covariance.reset(answer.chosen.clone(), control)?;
    let (mut turn, mut stayed) = (0, 0);
    loop {
        budget.spend(model.inversion_work());
        let exchanges = Exchanges::new(covariance);
        let moved = loop {
            control.check()?;
            if stayed == leaders || budget.is_spent(control) {
                answer.raise_bound(covariance.cut().bound(answer.free));
                return Ok(());
            }
            let slot = turn % leaders;
            let (site, value) = exchanges.best(answer.chosen[slot]);
            budget.spend(2.0 * model.laplacian.solve_work() + 8.0 * model.weights.len() as f64);
            (turn, stayed) = (turn + 1, stayed + 1);
            control.report(turn as f64 / (turn + 2 * leaders) as f64);
            if value < answer.cutoff() {
                let mut moved = answer.chosen.clone();
                moved[slot] = site;
                break moved;
            }
        };
        covariance.reset(moved, control)?;
        // Only a confirmed fall counts, so rounding cannot send the search round in a circle.
        if covariance.value() < answer.value {
            answer.adopt(covariance.chosen(), covariance.value());
            stayed = 0;
        } else {
            covariance.reset(answer.chosen.clone(), control)?;
        }
    }
}
