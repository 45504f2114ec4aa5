//! How every bench asks its question.

use leadersel::solve::{self, Request};
use leadersel::{Control, Method, Objective, Problem, Solution};

pub fn select(problem: Problem, objective: Objective, method: Method, k: usize) -> Solution {
    let request = Request {
        problem,
        objective,
        method,
    };
    solve::select(&request, k, &Control::default()).unwrap()
}
