//! What steps hand to each other. A step gets one answer for each of some consecutive k, and can
//! only make them better.

use std::ops::RangeInclusive;

use crate::control::memory::ensure_fits;
use crate::{Objective, Result, Solution};

/// The best known set of at most k leaders, and the best proved limit on any other.
#[derive(Clone)]
pub struct Answer {
    pub k: usize,
    objective: Objective,
    /// In any order, the required ones included. A point of a curve may store none.
    leaders: Vec<u32>,
    value: Option<f64>,
    /// Above 0 if the value is an estimate, which proves nothing.
    standard_error: f64,
    bound: f64,
}

impl Answer {
    /// Nothing known yet.
    pub fn new(k: usize, objective: Objective) -> Self {
        Self {
            k,
            objective,
            leaders: Vec::new(),
            value: None,
            standard_error: 0.0,
            // Taking the loss twice gives the value back.
            bound: objective.loss(0.0),
        }
    }

    pub fn leaders(&self) -> &[u32] {
        &self.leaders
    }

    pub fn into_leaders(self) -> Vec<u32> {
        self.leaders
    }

    pub fn is_blank(&self) -> bool {
        self.value.is_none()
    }

    /// The worst possible if it is blank.
    pub fn value(&self) -> f64 {
        self.value.unwrap_or(self.objective.loss(f64::INFINITY))
    }

    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// Whether it has a value, and that is no estimate.
    pub fn is_exact(&self) -> bool {
        !self.is_blank() && self.standard_error == 0.0
    }

    /// Never past an exact value.
    pub fn bound(&self) -> f64 {
        match !self.is_exact() || self.objective.beats(self.bound, self.value()) {
            true => self.bound,
            false => self.value(),
        }
    }

    /// Leaders have to beat this to count as better; the rest is rounding.
    pub fn cutoff(&self) -> f64 {
        self.value() * self.objective.loss(1.0 - Solution::TOLERANCE / 2.0)
    }

    pub fn is_proved(&self) -> bool {
        self.is_exact() && !self.objective.beats(self.bound, self.cutoff())
    }

    /// Keeps these leaders if they are no worse, and says whether they are better. Their exact value
    /// also replaces an estimate that it is within two standard errors of.
    pub fn offer(&mut self, leaders: Vec<u32>, value: f64) -> bool {
        let is_better = self.is_blank() || self.objective.beats(value, self.value());
        let is_close = (value - self.value()).abs() < 2.0 * self.standard_error;
        if is_better || is_close || value == self.value() {
            self.leaders = leaders;
            self.appraise(value, 0.0);
        }
        is_better
    }

    /// Takes leaders whose value is dear to find. It is blank until they are [appraised](Self::appraise).
    pub fn propose(&mut self, leaders: Vec<u32>) {
        (self.leaders, self.value, self.standard_error) = (leaders, None, 0.0);
    }

    /// Sets the value of the present leaders.
    pub fn appraise(&mut self, value: f64, standard_error: f64) {
        (self.value, self.standard_error) = (Some(value), standard_error);
    }

    /// Takes leaders that include the present ones, and so are no worse whatever rounding says.
    pub fn extend_to(&mut self, leaders: Vec<u32>, value: f64) {
        self.offer(Vec::new(), value);
        self.leaders = leaders;
    }

    /// Records that no allowed set beats `bound`.
    pub fn limit(&mut self, bound: f64) {
        if self.objective.beats(self.bound, bound) {
            self.bound = bound;
        }
    }

    /// Takes a proved optimum.
    pub fn settle(&mut self, leaders: Vec<u32>, value: f64) {
        (self.leaders, self.bound) = (leaders, value);
        self.appraise(value, 0.0);
    }
}

pub fn ks(answers: &[Answer]) -> RangeInclusive<usize> {
    answers[0].k..=answers[answers.len() - 1].k
}

/// More leaders never hurt, so bounds carry over to smaller k, and leaders to larger k.
pub fn carry_over(answers: &mut [Answer]) {
    for i in (1..answers.len()).rev() {
        let bound = answers[i].bound();
        answers[i - 1].limit(bound);
    }
    for i in 1..answers.len() {
        let ([.., fewer], [answer, ..]) = answers.split_at_mut(i) else {
            continue;
        };
        if answer.is_blank() || !answer.objective.beats(fewer.value(), answer.value()) {
            continue;
        }
        if !fewer.is_exact() && answer.is_proved() {
            continue;
        }
        if !answer.is_exact() || answer.objective.beats(fewer.value(), answer.cutoff()) {
            answer.leaders.clone_from(&fewer.leaders);
        }
        answer.appraise(fewer.value(), fewer.standard_error);
    }
}

/// For a step that stores leaders in every answer.
pub fn ensure_leaders_fit(answers: &[Answer]) -> Result<()> {
    // Each leader is held here, in the result, and as a 64-bit index in Python.
    let bytes = 12.0 * answers.iter().map(|answer| answer.k as f64).sum::<f64>();
    let what = format!(
        "keeping the leaders for every k up to {}",
        ks(answers).end()
    );
    ensure_fits(bytes, &what, "call select for the k you need")
}
