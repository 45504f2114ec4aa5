//! The exact rate on paths, rings and trees.
//!
//! One pass finds the fewest leaders whose rate exceeds a trial λ. That count never falls as λ
//! grows, so the best rate with k leaders is the λ at which it passes k.

mod frontier;
mod order;
mod ring;
mod search;
mod sweep;

use std::ops::RangeInclusive;

use super::merged::{Merged, Role};
use crate::{Control, Error, Method, Problem, Result, Solution, Topology};
use frontier::Frontier;
use order::Order;
use ring::Ring;
use search::{Cover, best_rates};
use sweep::Sweep;

/// The fastest rate with at most k leaders, and the fewest leaders that reach it.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let merged = Merged::new(problem)?;
    let (leaders, rate) = solve(&merged, k - merged.surplus, control)?;
    let leaders = merged.original_leaders(leaders);
    Ok(Solution::exact(leaders, rate, Method::Bisection))
}

/// The fastest rate for each k. The points hold no leaders: [`select`] gives each point's value
/// to the last bit, with its leaders.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    let merged = Merged::new(problem)?;
    let budgets = problem.min_leaders() - merged.surplus..=k_max - merged.surplus;
    let rates = optima(&merged, budgets, control)?;
    let point = |rate| Solution::exact(Vec::new(), rate, Method::Bisection);
    Ok(rates.into_iter().map(point).collect())
}

/// The values of [`curve`], for counts of merged nodes.
pub(super) fn optima(
    merged: &Merged,
    counts: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<f64>> {
    best_rates(&*cover(merged)?, counts, control)
}

/// [`select`] in terms of merged nodes.
pub(super) fn solve(merged: &Merged, k: usize, control: &Control) -> Result<(Vec<u32>, f64)> {
    let cover = cover(merged)?;
    let rate = best_rates(&*cover, k..=k, control)?[0];
    let leaders = cover.leaders(rate.next_down(), k, control)?;
    let out_of_range = || Error::Invalid("the rate is out of range; rescale the variances".into());
    Ok((leaders.ok_or_else(out_of_range)?, rate))
}

fn cover(merged: &Merged) -> Result<Box<dyn Cover>> {
    Ok(match merged.network.topology() {
        Topology::General => {
            return Err(Error::Invalid(
                "method \"bisection\" needs a path, ring or tree; use \"swap\" or \"greedy\""
                    .into(),
            ));
        }
        Topology::Ring if !merged.roles.contains(&Role::Required) => Box::new(Ring::new(merged)),
        _ if merged.roles.contains(&Role::Barred) => Box::new(Frontier(Order::new(merged))),
        _ => Box::new(Sweep(Order::new(merged))),
    })
}

#[cfg(test)]
mod tests;
