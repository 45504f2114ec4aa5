//! Algorithm 2: optimal leaders on a ring, by trying every first leader in parallel, in O(kn³).

use super::bellman_ford::{Distances, first_least};
use super::path_solver;
use super::segment_costs::CostMatrix;
use crate::{Control, Result};

/// The best k sites.
pub fn solve(costs: &CostMatrix, k: usize, control: &Control) -> Result<Vec<usize>> {
    let n = costs.sites();
    let weight_from = |start: usize| Ok(Distances::new(costs, start, k, control)?.lightest().1);
    // Below this size, starting threads takes longer than the sweep.
    let weights: Vec<f64> = match n < 64 {
        true => (0..n).map(weight_from).collect::<Result<_>>()?,
        false => control.map((0..n).collect(), weight_from)?,
    };
    path_solver::solve(costs, first_least(weights.into_iter()).0, k, control)
}
