//! Optimal leader selection in noisy consensus networks.
//!
//! A link with noise variance ν conducts 1/ν. With the leaders removed from the Laplacian L,
//! follower i has steady-state variance ½ (L_ff⁻¹)_ii, and the solvers choose the leaders that
//! minimise the sum R, or that maximise the convergence rate λ_min(L_ff).

pub mod chain;
pub mod control;
pub mod error;
pub mod graph;
pub mod memory;
pub mod network;
pub mod problem;
#[cfg(feature = "python")]
mod python;
pub mod rate;
pub mod solution;
pub mod solve;
pub mod table;
pub mod tree;

pub use control::Control;
pub use error::{Error, Result};
pub use network::{Link, Network, Topology};
pub use problem::Problem;
pub use solution::{Method, Solution};
