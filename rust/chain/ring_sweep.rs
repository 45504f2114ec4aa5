//! Algorithm 2: optimal leaders on a ring, by trying every first leader in parallel, in O(kn³).

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::bellman_ford::{Distances, first_least};
use super::path_solver;
use super::segment_costs::CostMatrix;
use crate::{Control, Result};

/// The best k sites; `None` at the time limit.
pub fn solve(costs: &CostMatrix, k: usize, control: &Control) -> Result<Option<Vec<usize>>> {
    let n = costs.sites();
    let (done, silent) = (AtomicUsize::new(0), control.silent());
    let weight_from = |start: usize| {
        let distances = Distances::new(costs, start, k, &silent)?;
        control.report(done.fetch_add(1, Relaxed) as f64 / n as f64);
        Ok(distances.map(|distances| distances.lightest().1))
    };
    // Below this size, starting threads takes longer than the sweep.
    let weights = match n < 64 {
        true => (0..n).map(weight_from).collect::<Result<_>>()?,
        false => control.map((0..n).collect(), weight_from)?,
    };
    match weights.into_iter().collect::<Option<Vec<f64>>>() {
        Some(weights) => path_solver::solve(costs, first_least(weights.into_iter()).0, k, &silent),
        None => Ok(None),
    }
}
