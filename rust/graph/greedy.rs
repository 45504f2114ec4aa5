//! The paper's Algorithm 3: add the leader that lowers R most, k times.

use std::ops::RangeInclusive;

use super::answer::{self, Answer};
use super::covariance::{Covariance, STEEP_FALL};
use super::exchange::Exchanges;
use super::model::Model;
use super::{bounds, chains};
use crate::{Control, Method, Problem, Result, Solution};

/// The work spent on tightening a bound: little, because greedy is chosen for speed.
const BOUND_WORK: f64 = 2e7;
/// A long run may spend this part of its own work instead.
pub(super) const BOUND_SHARE: f64 = 0.2;
/// Progress leaves room for this many steps, however few are certain to come.
const MIN_STEPS: usize = 10;

/// Three selected inversions, and two solves for each leader.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    answer::select(answers, problem, k, control)
}

/// Every k up to `k_max`, from one run.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    answer::curve(answers, problem, k_max, control)
}

fn answers(
    covariance: &mut Covariance,
    free: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<Answer>> {
    let model = covariance.model;
    let growth = work(model, *free.end());
    let bound_work = BOUND_WORK.max(BOUND_SHARE * growth);
    let split = growth / (growth + bound_work.max(model.inversion_work()));
    let mut answers = grow(covariance, free, &control.stage(0.0, split))?;
    chains::improve(covariance, &mut answers, &control.silent())?;
    bounds::tighten(
        covariance,
        &mut answers,
        bound_work,
        &control.stage(split, 1.0),
    )?;
    Ok(answers)
}

/// The counted work of choosing `free` leaders.
pub(super) fn work(model: &Model, free: usize) -> f64 {
    1.5 * model.inversion_work() + free as f64 * model.step_work()
}

/// The greedy answers, with only the bounds that come for nothing.
pub(super) fn grow(
    covariance: &mut Covariance,
    free: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<Answer>> {
    let control = start(covariance, *free.start(), control)?;
    let (mut answers, mut helping) = (Vec::new(), true);
    for count in free.clone() {
        while let done = covariance.chosen().len()
            && done < count
            && helping
        {
            helping = add_best(covariance, &control.share(done, *free.end()))?;
            control.share(done, *free.end()).report(1.0);
        }
        answers.push(answer(covariance, count));
    }
    Ok(answers)
}

/// Places the leaders that need no greedy step, on the way to at least `free`. Returns a handle
/// for the progress of the steps.
pub(super) fn start(
    covariance: &mut Covariance,
    free: usize,
    control: &Control,
) -> Result<Control> {
    let model = covariance.model;
    let split = work(model, 0) / work(model, free.max(MIN_STEPS));
    if free >= model.sites.len() {
        covariance.reset(Vec::from_iter(0..model.sites.len()), control)?;
    } else if model.problem.required.is_empty() {
        // Any start will do, and the row eliminated last tends to be central.
        covariance.reset_to_lone_leader(model.sites.len() - 1, &control.stage(0.0, split / 3.0))?;
        settle_newest(covariance, &control.stage(split / 3.0, split))?;
    } else {
        covariance.reset(Vec::new(), &control.stage(0.0, split))?;
    }
    Ok(control.stage(split, 1.0))
}

/// The current leaders, which are fewer than `free` only if no more would help.
pub(super) fn answer(covariance: &Covariance, free: usize) -> Answer {
    let (chosen, value) = (covariance.chosen().to_vec(), covariance.value());
    let is_best = free <= 1 || chosen.len() < free || free >= covariance.model.sites.len();
    Answer {
        free,
        chosen,
        value,
        bound: match is_best {
            true => value,
            false => covariance.cut().bound(free),
        },
        method: Method::Greedy,
    }
}

/// One step of the algorithm. It is false if no leader would help.
pub(super) fn add_best(covariance: &mut Covariance, control: &Control) -> Result<bool> {
    let Some(site) = covariance.best_addition(control)? else {
        return Ok(false);
    };
    let before = covariance.value();
    covariance.add(site, control)?;
    if covariance.value() * STEEP_FALL < before {
        settle_newest(covariance, control)?;
    }
    Ok(true)
}

/// Moves the newest leader to its best site. Sites are compared to within the rounding of the
/// current R, so after a steep fall they are compared again.
fn settle_newest(covariance: &mut Covariance, control: &Control) -> Result<()> {
    loop {
        let (mut chosen, before) = (covariance.chosen().to_vec(), covariance.value());
        if let Some(newest) = chosen.last_mut() {
            *newest = Exchanges::new(covariance).best(*newest).0;
        }
        covariance.reset(chosen, control)?;
        if covariance.value() * STEEP_FALL >= before {
            return Ok(());
        }
    }
}
