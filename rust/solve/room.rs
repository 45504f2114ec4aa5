//! The memory that a request needs in proportion to its input.

use super::step::Scope;
use crate::control::memory::ensure_room;
use crate::{Objective, Problem, Result};

/// The most that solvers hold for each node and link, beside what they ask room for themselves.
const CHAIN_BYTES: f64 = 48.0;
const BYTES: f64 = 200.0;
/// The same for each point of a curve.
const POINT_BYTES: f64 = 200.0;

/// Fails unless there is room for the arrays, as long as the input, that any solver allocates.
pub fn ensure_room_for(problem: &Problem, objective: Objective, points: usize) -> Result<()> {
    let is_plain = objective == Objective::Variance && problem.candidates.is_none();
    let each = if is_plain && Scope::Chains.covers(problem) {
        CHAIN_BYTES
    } else {
        BYTES
    };
    let items = problem.network.nodes() + problem.network.variances().len();
    ensure_room(
        each * items as f64 + POINT_BYTES * points as f64,
        "solving this network",
    )
}
