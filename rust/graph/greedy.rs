//! The paper's Algorithm 3: add the leader that lowers R most, k times.

use std::ops::RangeInclusive;

use super::answer::{self, Answer};
use super::bounds;
use super::covariance::{Covariance, STEEP_FALL};
use super::exchange::Exchanges;
use crate::{Control, Method, Problem, Result, Solution};

/// The work spent on tightening a bound: little, because greedy is chosen for speed.
const BOUND_WORK: f64 = 2e7;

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
    let mut answers = grow(covariance, free, &control.stage(0.0, 0.8))?;
    bounds::tighten(covariance, &mut answers, BOUND_WORK, control)?;
    Ok(answers)
}

/// The greedy answers, with only the bounds that come for nothing.
pub(super) fn grow(
    covariance: &mut Covariance,
    free: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<Answer>> {
    let model = covariance.model;
    let first = usize::from(model.problem.required.is_empty());
    if first == 1 {
        // Any start will do, and the row eliminated last tends to be central.
        covariance.reset_to_lone_leader(model.sites.len() - 1, control)?;
        settle_newest(covariance, control)?;
    } else {
        covariance.reset(Vec::new(), control)?;
    }

    let (mut answers, mut helping) = (Vec::new(), true);
    for count in first..=*free.end() {
        if count > first && helping {
            helping = add_best(covariance, control)?;
        }
        control.report((count + 10) as f64 / (free.end() + 10) as f64);
        if free.contains(&count) {
            let value = covariance.value();
            answers.push(Answer {
                free: count,
                chosen: covariance.chosen().to_vec(),
                value,
                bound: match count <= 1 || count >= model.sites.len() || !helping {
                    true => value,
                    false => covariance.cut().bound(count),
                },
                method: Method::Greedy,
            });
        }
    }
    Ok(answers)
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
