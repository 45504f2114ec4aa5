//! From a problem to sites, through one of the chain methods, and back to a solution.

use super::evaluate::total_variance;
use super::segment_costs::CostMatrix;
use super::{Sites, greedy, monge, path_solver, ring_sweep};
use crate::{Control, Method, Problem, Result, Solution};

fn optimum(problem: &Problem, sites: &Sites, chosen: &[usize], method: Method) -> Solution {
    let leaders = sites.nodes(problem, chosen);
    let value = total_variance(problem, &leaders);
    Solution::exact(leaders, value, method)
}

pub fn monge_select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let sites = Sites::new(problem);
    let chosen = monge::solve(&sites, k + sites.phantoms, control)?;
    Ok(optimum(problem, &sites, &chosen, Method::Monge))
}

/// Its points carry no leaders, which would take quadratic memory.
pub fn monge_curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    let sites = Sites::new(problem);
    let counts = problem.min_leaders() + sites.phantoms..=k_max + sites.phantoms;
    let point = |cost| Solution::exact(Vec::new(), sites.variance(cost), Method::Monge);
    Ok(monge::costs(&sites, counts, control)?
        .into_iter()
        .map(point)
        .collect())
}

/// The paper's algorithms on a finished cost matrix. At the time limit, `monge` takes over.
fn sweep(
    problem: &Problem,
    sites: &Sites,
    costs: &CostMatrix,
    k: usize,
    control: &Control,
) -> Result<Solution> {
    let chosen = match sites.required.last() {
        Some(&start) => path_solver::solve(costs, start, k + sites.phantoms, control)?,
        None => ring_sweep::solve(costs, k, control)?,
    };
    match chosen {
        Some(chosen) => Ok(optimum(problem, sites, &chosen, Method::BellmanFord)),
        None => monge_select(problem, k, control),
    }
}

pub fn bellman_ford_select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let sites = Sites::new(problem);
    sweep(
        problem,
        &sites,
        &CostMatrix::new(&sites, control)?,
        k,
        control,
    )
}

pub fn bellman_ford_curve(
    problem: &Problem,
    k_max: usize,
    control: &Control,
) -> Result<Vec<Solution>> {
    let sites = Sites::new(problem);
    let costs = CostMatrix::new(&sites, control)?;
    let done = |k: usize| (k as f64 / k_max as f64).powi(2);
    let point = |k| {
        sweep(
            problem,
            &sites,
            &costs,
            k,
            &control.stage(done(k - 1), done(k)),
        )
    };
    (problem.min_leaders()..=k_max).map(point).collect()
}

/// Its bound is the optimum itself, which costs about as much as greedy does.
pub fn greedy_select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let sites = Sites::new(problem);
    let picks = greedy::picks(&sites, k + sites.phantoms, &control.stage(0.0, 0.5))?;
    let leaders = sites.nodes(
        problem,
        &picks.iter().map(|pick| pick.0).collect::<Vec<_>>(),
    );
    let value = total_variance(problem, &leaders);
    let best = monge_select(problem, k, &control.stage(0.5, 1.0))?;
    Ok(Solution::bounded(
        leaders,
        value,
        best.value.min(value),
        Method::Greedy,
    ))
}

/// Its points carry no leaders.
pub fn greedy_curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    let sites = Sites::new(problem);
    let picks = greedy::picks(&sites, k_max + sites.phantoms, &control.stage(0.0, 0.2))?;
    let last = sites.nodes(
        problem,
        &picks.iter().map(|pick| pick.0).collect::<Vec<_>>(),
    );
    let mut points = monge_curve(problem, k_max, &control.stage(0.2, 1.0))?;
    // Adding gains back from the last value cancels no digits.
    let mut value = total_variance(problem, &last);
    for (point, k) in points.iter_mut().rev().zip((1..=k_max).rev()) {
        *point = Solution::bounded(Vec::new(), value, point.value.min(value), Method::Greedy);
        value += picks
            .get(k + sites.phantoms - 1)
            .map_or(0.0, |pick| sites.variance(pick.1));
    }
    Ok(points)
}
