//! Solves with a grounded Laplacian whose exact factor would be too dense. It knows nothing of
//! leaders.
//!
//! Rows with few links, the *fringe*, are eliminated exactly. Conjugate gradients solve what is
//! left, the *core*, for eight right-hand sides at once.

mod basis;
mod descent;
mod eliminate;
mod forecast;
mod graph;
mod lanes;
mod peel;
mod rows;
mod solver;

pub use basis::{Basis, add_mixed, overlaps};
pub use descent::no_convergence;
pub use forecast::inversion_forecast;
pub use graph::Graph;
pub use lanes::{Block, LANES, Lanes};
pub use peel::{Order, peel};
pub use solver::Solver;
