//! Exact leader selection on paths and trees, with noiseless or noisy leaders.
//!
//! docs/algorithms/trees.md derives the method.

mod budget;
mod exchange;
mod hubs;
mod ledger;
mod pass;
mod plan;
mod prune;
mod region;
mod rooted;
mod search;
mod sets;
mod state;
mod variances;

#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub use exchange::polish;
pub use variances::node_variances;

use crate::{Control, Problem, Result, Solution, memory};
use budget::{Budget, Halt};
use ledger::Ledger;
use plan::Plan;
use search::Search;

/// The work allowed for one k without a time limit, and what each node adds. A curve has double.
const WORK: u64 = 400_000_000;
const WORK_PER_NODE: u64 = 400;

/// The best k leaders of a path or tree, or the best found and a bound if the budget runs out.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    Ok(solve(problem, k..=k, None, control)?.remove(0))
}

/// As [`select`], for every k from `problem.min_leaders()` to `k_max`. The points share passes.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    solve(problem, problem.min_leaders()..=k_max, None, control)
}

/// One solution for each of `ks`. `work`, if given, replaces the usual budget.
pub fn solve(
    problem: &Problem,
    ks: RangeInclusive<usize>,
    work: Option<u64>,
    control: &Control,
) -> Result<Vec<Solution>> {
    let leaders: f64 = ks.clone().map(|k| k as f64).sum();
    let bytes = 200.0 * problem.network.nodes() as f64 + 8.0 * leaders;
    memory::ensure_fits(
        bytes,
        "the tree programme",
        "use a smaller network or fewer leaders",
    )?;
    let order = rooted::leaves_first(problem.network);
    control.check()?;
    let required = problem.required.len();
    let counts = ks.start() - required..=ks.end() - required;
    let plan = Plan::new(problem, &order, *counts.end());
    control.check()?;
    let usual = (WORK + WORK_PER_NODE * order.len() as u64) << u32::from(ks.start() < ks.end());
    let work = work.or((!control.has_time_limit()).then_some(usual));
    let ledger = Ledger::new(problem, &order, &plan, counts);
    let mut search = Search::new(&plan, ledger, Budget::new(control, work));
    match search.run() {
        Err(Halt::Failed(error)) => Err(error),
        Ok(()) | Err(Halt::Spent) => search.close(control),
    }
}
