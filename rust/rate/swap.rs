//! The better of two starts, then exchanges until none helps.

use super::bound::upper_bounds;
use super::exchange::{Allowance, improve};
use super::merged::Merged;
use super::skeleton::skeleton;
use super::system::{Rated, System};
use super::{bisection, greedy};
use crate::{Control, Method, Problem, Result, Solution};

/// Starts from the greedy leaders or those of a spanning tree, so it is exact on trees and rings.
pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let system = System::new(Merged::new(problem)?, control)?;
    let leaders = greedy::sequence(&system, system.leading_rows(k), &control.stage(0.0, 0.3))?;
    let start = system.rated(leaders, 0.0, control)?;
    let start = or_from_skeleton(&system, &skeleton(&system.merged, control)?, start, control)?;
    let allowance = Allowance::share(1, control);
    let best = improve(&system, start, allowance, &control.stage(0.3, 0.9))?;
    let bound = upper_bounds(&system, k..=k, best.rate, control)?[0];
    Ok(system.solution(&best, bound, Method::Swap))
}

/// Each point may also start from the point before, with one more leader.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    let system = System::new(Merged::new(problem)?, control)?;
    let tree = skeleton(&system.merged, control)?;
    let allowance = Allowance::share(k_max + 1 - problem.min_leaders(), control);
    let refine = |mut start: Rated, previous: Option<&Rated>| {
        if let Some(previous) = previous {
            let grown = greedy::fill(&system, previous, start.leaders.len(), control)?;
            start = start.or_faster(grown);
        }
        let start = or_from_skeleton(&system, &tree, start, control)?;
        improve(&system, start, allowance, &control.stage(0.0, 0.0))
    };
    greedy::trace(
        &system,
        problem.min_leaders()..=k_max,
        Method::Swap,
        control,
        refine,
    )
}

/// `start`, unless as many leaders chosen for `tree` are faster on the whole network.
fn or_from_skeleton(
    system: &System,
    tree: &Merged,
    start: Rated,
    control: &Control,
) -> Result<Rated> {
    if control.out_of_time() {
        return Ok(start);
    }
    let count = start.leaders.len();
    let (nodes, _) = bisection::solve(tree, count, &control.stage(0.0, 0.0))?;
    let found = system.rated(system.rows(&nodes), 0.0, control)?;
    if found.rate <= start.rate {
        return Ok(start);
    }
    greedy::fill(system, &found, count, control)
}
