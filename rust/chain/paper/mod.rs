//! The paper's Algorithms 1 to 4, and the cost matrix that they work on.

mod bellman_ford;
pub(super) mod greedy;
pub mod path_solver;
pub mod ring_sweep;
pub mod segment_costs;
