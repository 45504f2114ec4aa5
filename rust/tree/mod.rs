//! Exact leader selection on paths and trees, with noiseless or noisy leaders.
//!
//! docs/algorithms/trees.md derives the method.

mod budget;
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

pub use variances::node_variances;

use crate::{Control, Problem, Result, Solution, memory};
use budget::{Budget, Halt};
use ledger::Ledger;
use plan::Plan;
use search::Search;

/// The work allowed without a time limit: several seconds' worth.
const WORK: u64 = 400_000_000;

/// The best k leaders of a path or tree, or the best found and a bound if the budget runs out.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    Ok(solve(problem, k..=k, control, WORK)?.remove(0))
}

/// As [`select`], for every k from `problem.min_leaders()` to `k_max`. The points share passes.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    solve(problem, problem.min_leaders()..=k_max, control, 2 * WORK)
}

fn solve(
    problem: &Problem,
    ks: RangeInclusive<usize>,
    control: &Control,
    work: u64,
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
    let plan = Plan::new(problem, &order);
    control.check()?;
    let required = problem.required.len();
    let counts = ks.start() - required..=ks.end() - required;
    let ledger = Ledger::new(problem, &order, &plan, counts);
    let mut search = Search::new(&plan, ledger, Budget::new(control, work));
    match search.run() {
        Err(Halt::Failed(error)) => Err(error),
        Ok(()) | Err(Halt::Spent) => search.ledger.close(control),
    }
}
