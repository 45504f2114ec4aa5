//! The best leaders found, and the best bound proved, for each k that was asked for.

use std::ops::RangeInclusive;

use super::plan::Plan;
use super::rooted::Branch;
use super::variances::variances_along;
use crate::search::Answer;
use crate::sums::sum;
use crate::{Control, Problem, Result, Solution};

/// Optional leaders, and the value that they have together with the required ones.
#[derive(Clone)]
pub struct Choice {
    pub leaders: Vec<u32>,
    pub value: f64,
}

/// Counts leave out the required leaders. Values are in the plan's units: 2R, with no importance
/// above 1.
pub struct Ledger<'a> {
    problem: &'a Problem<'a>,
    order: &'a [Branch],
    plan: &'a Plan,
    pub counts: RangeInclusive<usize>,
    best: Vec<Option<Choice>>,
    bounds: Vec<f64>,
}

impl<'a> Ledger<'a> {
    pub fn new(
        problem: &'a Problem,
        order: &'a [Branch],
        plan: &'a Plan,
        counts: RangeInclusive<usize>,
    ) -> Self {
        let len = counts.clone().count();
        Self {
            problem,
            order,
            plan,
            counts,
            best: vec![None; len],
            bounds: vec![0.0; len],
        }
    }

    /// Evaluates `leaders` in O(n), and keeps them if they are the best of their number.
    pub fn offer(&mut self, leaders: Vec<u32>) -> Choice {
        let all = [self.problem.required, &leaders].concat();
        let mut variances = variances_along(self.order, &all, self.problem.gain);
        for (node, variance) in variances.iter_mut().enumerate() {
            *variance *= self.problem.weight(node) / self.plan.unit;
        }
        let value = 2.0 * sum(variances.into_iter());
        let (count, choice) = (leaders.len(), Choice { leaders, value });
        if self.counts.contains(&count) && value < self.value(count) {
            self.best[count - self.counts.start()] = Some(choice.clone());
        }
        choice
    }

    /// Offers `count` leaders: those of `first` up to some point of the plan, and those of `second`
    /// after it. The two have more and fewer than `count`, so such a point exists.
    pub fn offer_splice(&mut self, count: usize, first: &[u32], second: &[u32]) {
        let mut leads = vec![[false; 2]; self.order.len()];
        for (side, leaders) in [first, second].into_iter().enumerate() {
            leaders
                .iter()
                .for_each(|&node| leads[node as usize][side] = true);
        }
        let (mut leaders, mut total) = (Vec::with_capacity(count), second.len());
        for &node in &self.plan.optional {
            let [in_first, in_second] = leads[node as usize];
            let chosen = if total == count { in_second } else { in_first };
            total = total + usize::from(chosen) - usize::from(in_second);
            leaders.extend(chosen.then_some(node));
        }
        self.offer(leaders);
    }

    /// Offers `count` leaders spread evenly along `nodes`.
    pub fn offer_spread(&mut self, count: usize, nodes: &[u32]) {
        let place = |i: usize| ((i as f64 + 0.5) / count as f64 * nodes.len() as f64) as usize;
        self.offer((0..count).map(|i| nodes[place(i)]).collect());
    }

    pub fn value(&self, count: usize) -> f64 {
        let best = &self.best[count - self.counts.start()];
        best.as_ref().map_or(f64::INFINITY, |choice| choice.value)
    }

    pub fn bound(&self, count: usize) -> f64 {
        self.bounds[count - self.counts.start()]
    }

    /// Records that no `count` leaders have a value below `limit(count)`.
    pub fn raise_bounds(&mut self, limit: impl Fn(usize) -> f64) {
        for (count, bound) in self.counts.clone().zip(&mut self.bounds) {
            *bound = bound.max(limit(count));
        }
    }

    pub fn is_proved(&self, count: usize) -> bool {
        self.bound(count) >= self.value(count) * (1.0 - 0.5 * Solution::TOLERANCE)
    }

    /// Offers each answer its leaders and bound, none worse than the one before.
    pub fn close(mut self, answers: &mut [Answer], control: &Control) -> Result<()> {
        let mut previous: Option<Choice> = None;
        for (count, answer) in self.counts.clone().zip(answers) {
            control.spend(self.order.len() as f64)?;
            match &previous {
                Some(fewer) if fewer.value < self.value(count) => {
                    self.offer_splice(count, &self.plan.optional, &fewer.leaders)
                }
                None if self.value(count).is_infinite() => {
                    self.offer_spread(count, &self.plan.optional)
                }
                _ => {}
            }
            let bound = self.bound(count);
            let mut best = self.best[count - self.counts.start()]
                .take()
                .expect("an offer was made");
            best.value = previous.map_or(best.value, |fewer| fewer.value.min(best.value));
            let leaders = [self.problem.required, &best.leaders].concat();
            answer.offer(leaders, 0.5 * best.value * self.plan.unit);
            answer.limit(0.5 * bound * self.plan.unit);
            previous = Some(best);
        }
        Ok(())
    }
}
