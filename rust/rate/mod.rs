//! The convergence rate: the smallest eigenvalue of L_ff, to be maximised.
//!
//! Nodes that noiseless links hold together move as one, with their summed mass. So the rate is
//! the largest λ for which L_ff − λM is positive semidefinite, M being the diagonal of masses.

mod barrier;
pub mod bisection;
mod bound;
mod exchange;
pub mod greedy;
mod merged;
mod skeleton;
pub mod swap;
mod system;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

use crate::{Control, Network, Problem, Result, Topology};
use merged::Merged;
use system::System;

/// The rate of these leaders on a connected network: 0 without leaders, infinite without followers.
pub fn evaluate(network: &Network, leaders: &[u32], control: &Control) -> Result<f64> {
    if leaders.is_empty() {
        return Ok(0.0);
    }
    let merged = Merged::new(&Problem {
        required: leaders,
        ..Problem::new(network)
    })?;
    if merged.network.topology() != Topology::General {
        // An evaluation is a step of some longer request, whose progress it must not use up.
        let silent = control.silent();
        return Ok(bisection::solve(&merged, leaders.len() - merged.surplus, &silent)?.1);
    }
    let system = System::new(merged, control)?;
    system.rate(&system.required, control)
}
