//! `auto` on a tree: the exact programme, and `swap` where that runs out of budget.

use super::{Objective, evaluate};
use crate::{Control, Problem, Result, Solution, Topology, chain, graph, tree};

/// Greedy takes time n · k and cannot stop early, so `swap` is left out above these products:
/// with no time limit, with time left, and with none left.
const SWAP_SIZES: [f64; 3] = [2e8, 1e7, 1e6];
/// Under a time limit, `swap` has its turn after this much work and this much more for each n · k.
const HEAD_START: [f64; 2] = [1e7, 30.0];

pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    Ok(solve(problem, k, k, control)?.remove(0))
}

pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    solve(problem, problem.min_leaders(), k_max, control)
}

fn solve(problem: &Problem, first: usize, last: usize, control: &Control) -> Result<Vec<Solution>> {
    let size = problem.network.nodes() as f64 * (last + 1 - problem.min_leaders()) as f64;
    let swap_fits = || {
        size <= SWAP_SIZES
            [usize::from(control.has_time_limit()) + usize::from(control.out_of_time())]
    };
    let is_proved = |points: &[Solution]| points.iter().all(|point| point.optimal);
    // The programme would take all of a time limit, so it is interrupted to let `swap` run.
    let head_start = (control.has_time_limit() && swap_fits())
        .then_some((HEAD_START[0] + HEAD_START[1] * size) as u64);
    let split = if head_start.is_some() { 0.1 } else { 0.6 };

    let mut points = tree::solve(
        problem,
        first..=last,
        head_start,
        &control.stage(0.0, split),
    )?;
    if !is_proved(&points) && first == last && problem.network.topology() == Topology::Path {
        let rival = as_if_noiseless(problem, last, &control.stage(split, split))?;
        keep_better(&mut points, vec![rival]);
    }
    if !is_proved(&points) && swap_fits() {
        let stage = control.stage(split, split + 0.3);
        let rivals = match first == last {
            true => vec![graph::swap::select(problem, last, &stage)?],
            false => graph::swap::curve(problem, last, &stage)?,
        };
        keep_better(&mut points, rivals);
    }
    if !is_proved(&points) {
        tree::polish(
            problem,
            &mut points,
            &control.stage(split + 0.3, split + 0.4),
        )?;
    }
    if !is_proved(&points) && head_start.is_some() && !control.out_of_time() {
        let rest = control.stage(split + 0.4, 1.0);
        keep_better(
            &mut points,
            tree::solve(problem, first..=last, None, &rest)?,
        );
    }
    Ok(points)
}

/// The best noiseless leaders of a path, made noisy. Their noiseless value is a bound, and a close
/// one on the long paths where the programme's is not.
fn as_if_noiseless(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let noiseless = chain::monge_select(
        &Problem {
            gain: None,
            ..*problem
        },
        k,
        control,
    )?;
    let chosen = Problem {
        required: &noiseless.leaders,
        ..*problem
    };
    // Noisy leaders always help, so a set with fewer than k is of use only for its bound.
    let value = match noiseless.leaders.len() == k {
        true => evaluate(&chosen, Objective::Variance, control)?,
        false => f64::INFINITY,
    };
    Ok(Solution::bounded(
        noiseless.leaders,
        value,
        noiseless.bound.min(value),
        noiseless.method,
    ))
}

/// Gives each point the better leaders of the two, under the better bound.
fn keep_better(points: &mut [Solution], rivals: Vec<Solution>) {
    for (point, rival) in points.iter_mut().zip(rivals) {
        if point.optimal {
            continue;
        }
        let bound = point.bound.max(rival.bound);
        let is_better = rival.optimal || rival.value <= point.value;
        let best = if is_better { rival } else { point.clone() };
        *point = Solution::bounded(best.leaders, best.value, bound.min(best.value), best.method);
    }
}
