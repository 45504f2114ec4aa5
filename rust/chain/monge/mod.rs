//! The optimum on a path or ring.

use std::ops::RangeInclusive;

use super::segment_costs::CostMatrix;
use super::{Sites, path_solver, ring_sweep};
use crate::{Control, Result};

pub fn solve(sites: &Sites, leaders: usize, _: &Control) -> Result<Vec<usize>> {
    let control = &Control::default();
    let costs = CostMatrix::new(sites, control)?;
    let mut chosen = match sites.required.last() {
        Some(&start) => path_solver::solve(&costs, start, leaders, control)?,
        None => ring_sweep::solve(&costs, leaders, control)?,
    }
    .unwrap_or_default();
    chosen.reverse();
    Ok(chosen)
}

pub fn costs(sites: &Sites, counts: RangeInclusive<usize>, control: &Control) -> Result<Vec<f64>> {
    counts
        .map(|leaders| Ok(sites.cost(&solve(sites, leaders, control)?)))
        .collect()
}
