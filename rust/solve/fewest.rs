//! The smallest leader set that meets a target.

use super::evaluate::evaluate;
use super::plan::{Plan, Request};
use crate::{Control, Error, Objective, Problem, Result, Solution};

/// The best leaders of the least count whose value meets `target`.
///
/// The answer is `optimal` only if fewer leaders are proved not to do, too.
pub fn fewest(request: &Request, target: f64, control: &Control) -> Result<Solution> {
    let Request {
        problem, objective, ..
    } = *request;
    let plan = Plan::new(request, control)?;
    let everyone: Vec<u32> = (0..problem.network.nodes() as u32)
        .filter(|&node| problem.may_lead(node as usize))
        .collect();
    let limit = evaluate(
        &Problem {
            required: &everyone,
            ..problem
        },
        objective,
        control,
    )?;
    if !objective.meets(limit, target) {
        return Err(Error::Invalid(format!(
            "no leader set meets the target {target}: with all {} candidates leading, the value is {limit}",
            everyone.len()
        )));
    }
    // Where time grows with k, a guess far above the answer would cost more than the whole search.
    let jumps = matches!(&plan, Plan::Connected(_, solver) if solver.jumps_to_any_k());
    let stride = if jumps || objective.loss(target) == 0.0 {
        usize::MAX
    } else {
        4
    };
    // The answer lies in `low..=high`.
    let (mut low, mut high) = (plan.min_leaders(), everyone.len());
    let (mut k, mut enough, mut fewer_cannot) = (low, None, true);
    let mut trend = Trend {
        objective,
        target,
        previous: None,
    };
    for round in 0.. {
        // Each of an unknown number of rounds takes a quarter of what is left.
        let done = |rounds: i32| 1.0 - 0.75f64.powi(rounds);
        let found = plan.select(k, &control.part(done(round), done(round + 1)))?;
        let guess = trend.guess(k, found.value);
        if objective.meets(found.value, target) || k == everyone.len() {
            high = found.leaders.len().clamp(low, k);
            enough = Some(found);
        } else {
            (low, fewer_cannot) = (k + 1, !objective.meets(found.bound, target));
        }
        if let Some(found) = enough.take_if(|_| low >= high) {
            return Ok(Solution {
                optimal: found.optimal && fewer_cannot,
                ..found
            });
        }
        // Every fourth round bisects, in case the curve is no power law.
        let trusted = guess.filter(|_| round % 4 != 3);
        let next = trusted.unwrap_or((low as f64 * high as f64).sqrt() as usize);
        k = match enough {
            Some(_) => next.clamp(low, high - 1),
            None => next.min(k.saturating_mul(stride)).clamp(low, high),
        };
    }
    unreachable!("each round narrows the range")
}

/// A power law through the last two answers.
struct Trend {
    objective: Objective,
    target: f64,
    /// A count, and the logarithm of its loss over the target's.
    previous: Option<(usize, f64)>,
}

impl Trend {
    /// The count that would meet the target, given that `k` leaders reach `value`.
    fn guess(&mut self, k: usize, value: f64) -> Option<usize> {
        let wanted = self.objective.loss(self.target);
        if wanted == 0.0 {
            // No power law reaches a loss of 0, which tends to take nearly every candidate.
            return Some(usize::MAX);
        }
        let shortfall = (self.objective.loss(value) / wanted).ln();
        let power = self
            .previous
            .replace((k, shortfall))
            .map_or(1.0, |(other, its)| {
                (its - shortfall) / (k as f64 / other as f64).ln()
            });
        let guess = k as f64 * (shortfall / power).exp();
        (guess.is_finite() && power > 0.0).then_some(guess.ceil() as usize)
    }
}
