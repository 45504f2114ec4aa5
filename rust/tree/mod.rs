//! Exact leader selection on paths and trees, with noiseless or noisy leaders.
//!
//! docs/algorithms/trees.md derives the method.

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

pub use variances::node_variances;

use crate::search::{Answer, Task, answer};
use crate::{Control, Result};
use ledger::Ledger;
use plan::Plan;
use search::Search;

/// The step: the optimum for each k, or the best found and a bound if it is stopped. The points of
/// a curve share passes.
pub fn programme(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    answer::ensure_leaders_fit(answers)?;
    let (problem, ks) = (&task.problem, answer::ks(answers));
    let order = rooted::leaves_first(problem.network);
    let counts = ks.start() - problem.required.len()..=ks.end() - problem.required.len();
    let plan = Plan::new(problem, &order, *counts.end());
    let mut search = Search::new(&plan, Ledger::new(problem, &order, &plan, counts));
    control.within(f64::INFINITY, |control| search.run(control))?;
    search.close(answers, &control.regardless())
}
