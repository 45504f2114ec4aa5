//! Paths and rings.
//!
//! Treat variance as length. A follower at distances a and b from the leaders on either side has
//! variance ½ ab/(a + b), so R is a sum of segment costs and needs no matrix inverse.

mod answers;
pub mod bellman_ford;
pub mod evaluate;
mod greedy;
mod monge;
pub mod path_solver;
pub mod ring_sweep;
mod run;
pub mod segment_costs;
mod sites;

pub use answers::*;
pub use sites::Sites;
