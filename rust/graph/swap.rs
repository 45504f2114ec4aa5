//! Greedy, and then exchanges of one leader for one follower until none helps.

use std::ops::RangeInclusive;

use super::answer::{self, Answer, Budget};
use super::covariance::Covariance;
use super::exchange::Exchanges;
use super::{batch, bounds, chains, greedy};
use crate::{Control, Method, Problem, Result, Solution};

const BOUND_WORK: f64 = 6e8;
/// Exchanges get this much work, or enough for so many moves if that is more.
const WORK: f64 = 4e9;
const MIN_MOVES: f64 = 4.0;
/// What all the points of a curve share instead.
const CURVE_WORK: f64 = 2e9;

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
    let is_curve = free.start() < free.end();
    let work = if is_curve { CURVE_WORK } else { WORK };
    let mut budget = Budget::new(work.max(MIN_MOVES * model.inversion_work()));
    let bound_work = BOUND_WORK.max(greedy::BOUND_SHARE * greedy::work(model, *free.end()));
    let growth = control.stage(0.0, 0.3);
    let mut answers = match is_curve {
        false => vec![batch::grow(covariance, *free.end(), &growth)?],
        true => greedy::grow(covariance, free, &growth)?,
    };
    let count = answers.len();
    for answer in &mut answers {
        answer.method = Method::Swap;
    }
    chains::improve(covariance, &mut answers, &control.stage(0.3, 0.35))?;
    bounds::tighten(
        covariance,
        &mut answers,
        bound_work,
        &control.stage(0.35, 0.5),
    )?;

    let (control, silent) = (control.stage(0.5, 1.0), control.silent());
    let mut previous: Option<Vec<usize>> = None;
    for (done, answer) in answers.iter_mut().enumerate() {
        if answer.is_proved() {
            continue;
        }
        if let Some(chosen) = previous.take() {
            // The covariance may still be at these leaders; if it is, adding to them is cheap.
            if covariance.chosen() != chosen {
                covariance.reset(chosen, &silent)?;
            }
            greedy::add_best(covariance, &silent)?;
            if covariance.value() < answer.cutoff() {
                answer.adopt(covariance.chosen(), covariance.value());
            } else if budget.is_spent(&control) {
                continue;
            }
        } else if budget.is_spent(&control) {
            continue;
        }
        improve(covariance, answer, &mut budget, &control.share(done, count))?;
        control.share(done, count).report(1.0);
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
    let (mut turn, mut stayed) = (0, 0);
    let progress = |turn: usize, budget: &Budget| {
        (turn as f64 / (turn + 2 * leaders) as f64).max(budget.used(control))
    };
    let factor = |covariance: &mut Covariance, chosen, turn, budget: &mut Budget| {
        let from = progress(turn, budget);
        budget.spend(model.inversion_work());
        covariance.reset(chosen, &control.stage(from, progress(turn + 1, budget)))
    };
    factor(covariance, answer.chosen.clone(), turn, budget)?;
    loop {
        let exchanges = Exchanges::new(covariance);
        let moved = loop {
            control.check()?;
            if stayed == leaders || budget.is_spent(control) {
                answer.raise_bound(covariance.cut().bound(answer.free));
                return Ok(());
            }
            let slot = turn % leaders;
            let (site, value) = exchanges.best(answer.chosen[slot]);
            budget.spend(model.step_work());
            (turn, stayed) = (turn + 1, stayed + 1);
            control.report(progress(turn, budget));
            if value < answer.cutoff() {
                let mut moved = answer.chosen.clone();
                moved[slot] = site;
                break moved;
            }
        };
        factor(covariance, moved, turn, budget)?;
        // Only a confirmed fall counts, so rounding cannot send the search round in a circle.
        if covariance.value() < answer.value {
            answer.adopt(covariance.chosen(), covariance.value());
            stayed = 0;
        } else {
            factor(covariance, answer.chosen.clone(), turn, budget)?;
        }
    }
}
