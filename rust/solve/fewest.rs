//! The smallest leader set that meets a target.

use super::{Objective, Plan, Request, evaluate};
use crate::{Control, Error, Problem, Result, Solution};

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
    let search = Search {
        plan: &plan,
        objective,
        target,
        most: everyone.len(),
        control,
    };
    match plan {
        Plan::Connected(_, solver) if solver.jumps_to_any_k() => search.by_probing(),
        _ => search.along_the_curve(),
    }
}

struct Search<'a> {
    plan: &'a Plan<'a>,
    objective: Objective,
    target: f64,
    /// This many leaders are known to meet the target.
    most: usize,
    control: &'a Control,
}

impl Search<'_> {
    /// For exact solvers: guess k from a power law through the last two answers.
    fn by_probing(&self) -> Result<Solution> {
        // The answer lies in `low..=high`.
        let (mut low, mut high) = (self.plan.min_leaders(), self.most);
        let (mut k, mut enough, mut previous) = (low, None, None);
        for round in 0.. {
            let found = self.plan.select(k, &self.control.round(round))?;
            let shortfall =
                (self.objective.loss(found.value) / self.objective.loss(self.target)).ln();
            if self.objective.meets(found.value, self.target) || k == self.most {
                high = found.leaders.len().clamp(low, k);
                enough = Some(found);
            } else {
                low = k + 1;
            }
            if low >= high && enough.is_some() {
                break;
            }
            let power = previous.map_or(1.0, |(other, its): (usize, f64)| {
                (its - shortfall) / (k as f64 / other as f64).ln()
            });
            previous = Some((k, shortfall));
            // No power law reaches a loss of 0, which tends to take nearly every candidate.
            let guess = match self.objective.loss(self.target) == 0.0 {
                true => (high - 1) as f64,
                false if power > 0.0 => k as f64 * (shortfall / power).exp(),
                false => f64::NAN,
            };
            // Every fourth round bisects, in case the curve is no power law.
            let trusted = guess.is_finite() && round % 4 != 3;
            let guess = if trusted {
                guess.ceil()
            } else {
                (low as f64 * high as f64).sqrt()
            };
            k = (guess as usize).clamp(low, high - usize::from(enough.is_some()));
        }
        enough.ok_or(Error::Cancelled)
    }

    /// For solvers that pass through every k anyway: lengthen the curve until it gets there.
    fn along_the_curve(&self) -> Result<Solution> {
        let meets = |value| self.objective.meets(value, self.target);
        let first = self.plan.min_leaders();
        let (mut spare, mut round) = (3, 0);
        loop {
            let k_max = self.most.min(first + spare);
            let mut points = self.plan.curve(k_max, &self.control.round(round))?;
            let enough = points.iter().position(|point| meets(point.value));
            if let Some(at) = enough.or((k_max == self.most).then_some(points.len() - 1)) {
                let fewer_cannot = at == 0 || !meets(points[at - 1].bound);
                let mut found = points.swap_remove(at);
                if found.leaders.is_empty() {
                    found = self
                        .plan
                        .select(first + at, &self.control.round(round + 1))?;
                }
                return Ok(Solution {
                    optimal: found.optimal && fewer_cannot,
                    ..found
                });
            }
            (spare, round) = (spare + spare / 2 + 1, round + 1);
        }
    }
}
