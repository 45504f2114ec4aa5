//! The better of two starts, then exchanges until none helps.

use super::bisection;
use super::bound::upper_bounds;
use super::exchange::{Allowance, improve};
use super::greedy::{self, Overtime};
use super::merged::Merged;
use super::skeleton::skeleton;
use super::system::{Rated, System};
use crate::{Control, Method, Problem, Result, Solution};

/// Starts from the greedy leaders or those of a spanning tree, so it is exact on trees and rings.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let system = System::new(Merged::new(problem)?, control)?;
    let count = system.leading_rows(k);
    // The tree's leaders are the quicker start, so they come first in case time runs out.
    let tree = skeleton(&system.merged, control)?;
    let mut best = from_tree(&system, &tree, count, &control.stage(0.0, 0.05))?;
    best = greedy::fill(&system, &best, count, &control.stage(0.05, 0.1))?;
    if !control.out_of_time() {
        let leaders = greedy::sequence(&system, count, Overtime::Pad, &control.stage(0.1, 0.35))?;
        best = system.rated(leaders, 0.0, control)?.or_faster(best);
    }
    let bound = upper_bounds(&system, k..=k, best.rate, &control.stage(0.35, 0.45))?[0];
    if best.rate < bound * (1.0 - Solution::TOLERANCE) {
        let allowance = Allowance::share(1, control);
        best = improve(&system, best, allowance, &control.stage(0.45, 1.0))?;
    }
    Ok(system.solution(&best, bound, Method::Swap))
}

/// Each point may also start from the point before, with one more leader.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    let system = System::new(Merged::new(problem)?, control)?;
    let tree = skeleton(&system.merged, control)?;
    let allowance = Allowance::share(k_max + 1 - problem.min_leaders(), control);
    let silent = control.silent();
    let refine = |mut start: Rated, previous: Option<&Rated>| {
        let count = start.leaders.len();
        if let Some(previous) = previous {
            start = start.or_faster(greedy::fill(&system, previous, count, &silent)?);
        }
        if !control.out_of_time() {
            let found = from_tree(&system, &tree, count, &silent)?;
            if found.rate > start.rate {
                start = greedy::fill(&system, &found, count, &silent)?;
            }
        }
        improve(&system, start, allowance, &silent)
    };
    greedy::trace(
        &system,
        problem.min_leaders()..=k_max,
        Method::Swap,
        control,
        refine,
    )
}

/// The best `count` leaders of `tree`, or fewer that do as well there, rated on the whole network.
fn from_tree(system: &System, tree: &Merged, count: usize, control: &Control) -> Result<Rated> {
    let (nodes, rate) = bisection::solve(tree, count, control)?;
    // The other links can only raise the rate.
    system.rated(system.rows(&nodes), rate * (1.0 - 1e-6), control)
}
