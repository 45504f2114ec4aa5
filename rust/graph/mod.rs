//! The variance objective on any connected network.
//!
//! Each method starts from the answers of the one before: greedy, then swap, then branch and bound.
//! Throughout, M is the inverse of the grounded Laplacian and W holds half of each node's
//! importance, so that R = tr(W M).

mod answer;
pub mod auto;
mod batch;
mod bounds;
pub mod branch_and_bound;
mod chains;
mod covariance;
mod exchange;
pub mod greedy;
mod model;
mod relaxation;
mod search;
mod sparse;
pub mod swap;
#[cfg(test)]
mod tests;

pub use sparse::{Factor, Laplacian};

use crate::{Control, Network, Result};

/// r_i for every node of a connected network with at least one leader.
pub fn node_variances(
    network: &Network,
    leaders: &[u32],
    gain: Option<&[f64]>,
    control: &Control,
) -> Result<Vec<f64>> {
    let laplacian = Laplacian::new(network, control)?;
    let mut factor = Factor::new(&laplacian);
    let ground = laplacian.ground(leaders, gain);
    let diagonals = factor.invert_with_progress(&ground, None, control)?;
    let variance = |node| diagonals.inverse[laplacian.row_of(node)] / 2.0;
    Ok((0..network.nodes()).map(variance).collect())
}
