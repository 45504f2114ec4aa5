//! `auto` on a tree: the exact programme, and `swap` where that runs out of budget.

use crate::{Control, Problem, Result, Solution, graph, tree};

/// The better leaders of the two, under the better bound.
fn better(exact: Solution, swapped: Solution) -> Solution {
    if exact.optimal {
        return exact;
    }
    let bound = exact.bound.max(swapped.bound);
    let best = if exact.value < swapped.value {
        exact
    } else {
        swapped
    };
    Solution::bounded(best.leaders, best.value, bound, best.method)
}

pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let exact = tree::select(problem, k, &control.stage(0.0, 0.7))?;
    if exact.optimal {
        return Ok(exact);
    }
    Ok(better(
        exact,
        graph::swap::select(problem, k, &control.stage(0.7, 1.0))?,
    ))
}

pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    let exact = tree::curve(problem, k_max, &control.stage(0.0, 0.7))?;
    if exact.iter().all(|point| point.optimal) {
        return Ok(exact);
    }
    let swapped = graph::swap::curve(problem, k_max, &control.stage(0.7, 1.0))?;
    Ok(exact
        .into_iter()
        .zip(swapped)
        .map(|(exact, swapped)| better(exact, swapped))
        .collect())
}
