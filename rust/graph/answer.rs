//! What the methods hand to each other.

use std::ops::RangeInclusive;

use super::covariance::Covariance;
use super::model::Model;
use crate::memory::ensure_fits;
use crate::{Control, Method, Problem, Result, Solution};

/// The best known choice of at most `free` leaders besides the required ones, in the model's units.
#[derive(Clone)]
pub struct Answer {
    pub free: usize,
    pub chosen: Vec<usize>,
    pub value: f64,
    pub bound: f64,
    pub method: Method,
}

impl Answer {
    /// A choice has to come in under this to count as better.
    pub fn cutoff(&self) -> f64 {
        self.value * (1.0 - Solution::TOLERANCE / 2.0)
    }

    pub fn is_proved(&self) -> bool {
        self.bound >= self.cutoff()
    }

    pub fn adopt(&mut self, chosen: &[usize], value: f64) {
        (self.chosen, self.value) = (chosen.to_vec(), value);
    }

    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }
}

/// Counted work, about a nanosecond to the unit. A time limit takes its place.
pub struct Budget {
    allowed: f64,
    spent: f64,
}

impl Budget {
    /// A search with no end in sight reports half way after this much work.
    const LONG: f64 = 2e10;

    pub fn new(allowed: f64) -> Self {
        Self {
            allowed,
            spent: 0.0,
        }
    }

    pub fn spend(&mut self, work: f64) {
        self.spent += work;
    }

    pub fn is_spent(&self, control: &Control) -> bool {
        match control.has_time_limit() {
            true => control.out_of_time(),
            false => self.spent >= self.allowed,
        }
    }

    /// The part of the budget that is gone.
    pub fn used(&self, control: &Control) -> f64 {
        match control.has_time_limit() || self.allowed.is_infinite() {
            true => self.spent / (self.spent + Self::LONG),
            false => self.spent / self.allowed,
        }
    }
}

/// A method: it gives one answer for each number of free leaders in the range.
type Solver = fn(&mut Covariance, RangeInclusive<usize>, &Control) -> Result<Vec<Answer>>;

pub fn select(solver: Solver, problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    Ok(solve(solver, problem, k..=k, control)?.remove(0))
}

pub fn curve(
    solver: Solver,
    problem: &Problem,
    k_max: usize,
    control: &Control,
) -> Result<Vec<Solution>> {
    let bytes = 6.0 * (k_max as f64).powi(2);
    let what = format!("keeping the leaders for every k up to {k_max}");
    ensure_fits(bytes, &what, "call select for the k you need")?;
    solve(solver, problem, problem.min_leaders()..=k_max, control)
}

fn solve(
    solver: Solver,
    problem: &Problem,
    ks: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<Solution>> {
    let model = Model::new(problem, control)?;
    control.report(0.02);
    let free = ks.start() - problem.required.len()..=ks.end() - problem.required.len();
    let mut answers = solver(
        &mut Covariance::new(&model),
        free,
        &control.stage(0.02, 1.0),
    )?;
    // More leaders never hurt, so bounds carry over to smaller k, and leaders to larger k.
    for i in (1..answers.len()).rev() {
        let bound = answers[i].bound;
        answers[i - 1].raise_bound(bound);
    }
    for i in 1..answers.len() {
        if answers[i].value > answers[i - 1].value {
            answers[i].value = answers[i - 1].value;
            answers[i].chosen = answers[i - 1].chosen.clone();
        }
    }
    let solution = |answer: Answer| {
        let [value, bound] = [answer.value, answer.bound.min(answer.value)];
        let leaders = model.leaders(&answer.chosen);
        Solution::bounded(
            leaders,
            value * model.unit,
            bound * model.unit,
            answer.method,
        )
    };
    Ok(answers.into_iter().map(solution).collect())
}
