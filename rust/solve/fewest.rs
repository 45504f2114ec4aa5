//! The smallest leader set that meets a target.

use super::evaluate::{evaluate, worst_node};
use super::parts::Part;
use super::plan::{Plan, Request};
use crate::{Control, Error, Objective, Problem, Result, Solution};

/// The best leaders found of the least count found.
struct Fewest {
    best: Solution,
    /// Whether fewer leaders are proved not to meet the target.
    fewer_cannot: bool,
}

/// The best leaders of the least count whose value meets `target`.
///
/// The answer is `optimal` only if fewer leaders are proved not to do, too.
pub fn fewest(request: &Request, target: f64, control: &Control) -> Result<Solution> {
    let Fewest { best, fewer_cannot } = find(request, target, control)?;
    Ok(Solution {
        optimal: best.optimal && fewer_cannot,
        ..best
    })
}

fn find(request: &Request, target: f64, control: &Control) -> Result<Fewest> {
    let plan = Plan::new(request, control)?;
    if let Plan::Connected(problem, solver) = &plan
        && let Some(best) = solver.fewest_by_threshold(problem, target, &control.part(0.0, 0.9))?
    {
        return Ok(Fewest {
            best,
            fewer_cannot: true,
        });
    }
    ensure_reachable(request, target, control)?;
    match plan {
        Plan::Parts(_) if request.objective == Objective::Worst => {
            in_each_part(request, target, control)
        }
        _ => search_counts(&plan, request, target, control),
    }
}

/// Fails unless the target is met when every candidate leads.
fn ensure_reachable(request: &Request, target: f64, control: &Control) -> Result<()> {
    let (problem, objective) = (request.problem, request.objective);
    let everyone: Vec<u32> = (0..problem.network.nodes() as u32)
        .filter(|&node| problem.may_lead(node as usize))
        .collect();
    let all_leading = Problem {
        required: &everyone,
        ..problem
    };
    let limit = evaluate(&all_leading, objective, control)?;
    if objective.meets(limit, target) {
        return Ok(());
    }
    let refusal = format!(
        "no leader set meets the target {target}: with all {} candidates leading",
        everyone.len()
    );
    if objective != Objective::Worst {
        return Err(Error::Invalid(format!("{refusal}, the value is {limit}")));
    }
    let what = match problem.importance {
        Some(_) => "weighted variance",
        None => "variance",
    };
    Err(Error::AtNode {
        node: worst_node(&all_leading, control)?.0,
        message: format!(
            "{refusal}, the {what} of {{node}} is still {limit}; \
             raise the target, or allow a better leader near that node"
        ),
    })
}

/// Every component must meet a tolerance by itself, and none has a leader to spare.
fn in_each_part(request: &Request, target: f64, control: &Control) -> Result<Fewest> {
    let nodes = request.problem.network.nodes() as f64;
    let (mut leaders, mut value, mut bound) = (Vec::new(), 0.0, 0.0);
    let (mut fewer_cannot, mut done) = (true, 0.0);
    // The method is that of the largest component, preferring those left unproved.
    let (mut method, mut rank) = (request.method, (false, 0));
    for part in Part::split(&request.problem, control)? {
        let (problem, from) = (part.problem(), done);
        done = f64::min(done + part.nodes.len() as f64 / nodes, 1.0);
        let own = Request {
            problem,
            ..*request
        };
        let found = find(&own, target, &control.part(from, done))?;
        let best = found.best;
        leaders.extend(best.leaders.iter().map(|&node| part.nodes[node as usize]));
        (value, bound) = (best.value.max(value), best.bound.max(bound));
        fewer_cannot &= found.fewer_cannot;
        if (!best.optimal, part.nodes.len()) > rank {
            (method, rank) = (best.method, (!best.optimal, part.nodes.len()));
        }
    }
    // If one component could do with fewer, another could have more, and beat its own bound.
    let bound = if fewer_cannot { bound } else { 0.0 };
    Ok(Fewest {
        best: Solution::bounded(leaders, value, bound, method),
        fewer_cannot,
    })
}

/// Selects for one count after another, steered by the trend of their values.
fn search_counts(plan: &Plan, request: &Request, target: f64, control: &Control) -> Result<Fewest> {
    let (objective, most) = (request.objective, request.problem.max_leaders());
    // Where time grows with k, a guess far above the answer would cost more than the whole search.
    let jumps = matches!(plan, Plan::Connected(_, solver) if solver.jumps_to_any_k());
    let stride = if jumps || objective.loss(target) == 0.0 {
        usize::MAX
    } else {
        4
    };
    // The answer lies in `low..=high`.
    let (mut low, mut high) = (plan.min_leaders(), most);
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
        if objective.meets(found.value, target) || k == most {
            high = found.leaders.len().clamp(low, k);
            enough = Some(found);
        } else {
            (low, fewer_cannot) = (k + 1, !objective.meets(found.bound, target));
        }
        if let Some(best) = enough.take_if(|_| low >= high) {
            return Ok(Fewest { best, fewer_cannot });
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
