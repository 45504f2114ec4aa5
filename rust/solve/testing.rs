//! Shorthand for the solvers' tests.

use super::Request;
use crate::search::{Answer, Cache, Task};
use crate::{Control, Method, Objective, Problem, Result, Solution};

/// An objective and a method, asked on one thread.
#[derive(Clone, Copy)]
pub struct Way(pub Objective, pub Method);

impl Way {
    fn request<'a>(self, problem: &Problem<'a>) -> Request<'a> {
        Request {
            problem: *problem,
            objective: self.0,
            method: self.1,
        }
    }

    pub fn select(self, problem: &Problem, k: usize) -> Solution {
        super::select(&self.request(problem), k, &Control::new(Some(1), None)).unwrap()
    }

    /// The points for every feasible k.
    pub fn curve(self, problem: &Problem) -> Vec<Solution> {
        let (request, control) = (self.request(problem), Control::new(Some(1), None));
        super::tradeoff(&request, problem.max_leaders(), &control)
            .unwrap()
            .points
    }
}

/// Takes one step with so much work, and returns what it made of the answer for the variance.
pub fn after_step(
    step: impl Fn(&Task, &mut [Answer], &Control) -> Result<()>,
    problem: &Problem,
    answer: Answer,
    work: f64,
) -> Solution {
    let task = Task {
        problem: *problem,
        objective: Objective::Variance,
        cache: &Cache::default(),
    };
    let mut answers = [answer];
    let outcome = Control::default().within(work, |control| step(&task, &mut answers, control));
    outcome.unwrap();
    let [answer] = answers;
    let (value, bound) = (answer.value(), answer.bound());
    Solution::bounded(answer.into_leaders(), value, bound, Method::Auto)
}
