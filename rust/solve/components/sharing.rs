//! The best ways to share leaders within the components' windows.

use super::member::{Member, Window};
use crate::solve::allocation::Allocation;
use crate::{Control, Method, Objective, Result, Solution};

pub struct Sharing {
    pub windows: Vec<Window>,
    /// No sharing that leaves the windows beats this, where one could matter.
    pub outside: Option<f64>,
    /// The spare leaders that it takes to reach the start of every window.
    committed: usize,
    values: Allocation,
    bounds: Allocation,
    objective: Objective,
    has_estimates: bool,
    /// That of the largest component, preferring those left unproved.
    method: Method,
}

impl Sharing {
    pub fn new(
        members: &[Member],
        windows: Vec<Window>,
        spare: usize,
        objective: Objective,
        control: &Control,
    ) -> Result<Self> {
        let committed: usize = windows.iter().map(|window| window.first).sum();
        let column = |read: fn(&Solution) -> f64| -> Vec<Vec<f64>> {
            let curve = |window: &Window| window.points.iter().map(read).collect();
            windows.iter().map(curve).collect()
        };
        let allocate = |read| Allocation::new(&column(read), spare - committed, objective, control);
        let (values, bounds) = (
            allocate(|point| point.value)?,
            allocate(|point| point.bound)?,
        );
        let lasts = windows
            .iter()
            .map(|window| window.point(window.last()))
            .zip(members);
        let largest = lasts.max_by_key(|(point, member)| (!point.optimal, member.part.nodes.len()));
        let mut points = windows.iter().flat_map(|window| &window.points);
        Ok(Self {
            has_estimates: points.any(|point| point.standard_error > 0.0),
            method: largest.map_or(Method::Auto, |(point, _)| point.method),
            windows,
            outside: None,
            committed,
            values,
            bounds,
            objective,
        })
    }

    /// The place of `spare` leaders in an allocation. The windows may not have room for them all.
    fn place(&self, spare: usize) -> usize {
        (spare - self.committed).min(self.values.values.len() - 1)
    }

    pub fn value(&self, spare: usize) -> f64 {
        self.values.values[self.place(spare)]
    }

    /// How many of `spare` leaders each component gets.
    pub fn shares(&self, spare: usize) -> Vec<usize> {
        self.shares_by(&self.values, spare)
    }

    /// The same, if every component could reach its bounds.
    pub fn shares_by_bounds(&self, spare: usize) -> Vec<usize> {
        self.shares_by(&self.bounds, spare)
    }

    fn shares_by(&self, allocation: &Allocation, spare: usize) -> Vec<usize> {
        let shares = allocation
            .shares(self.place(spare))
            .into_iter()
            .zip(&self.windows);
        shares.map(|(share, window)| window.first + share).collect()
    }

    pub fn point(&self, spare: usize, leaders: Vec<u32>) -> Solution {
        let inside = self.bounds.values[self.place(spare)];
        let outside = self
            .outside
            .filter(|&outside| self.objective.beats(outside, inside));
        let bound = outside.unwrap_or(inside);
        let exact = Solution::bounded(leaders, self.value(spare), bound, self.method);
        match self.standard_error(spare) {
            0.0 => exact,
            standard_error => Solution {
                standard_error,
                bound,
                optimal: false,
                ..exact
            },
        }
    }

    /// The errors of a sum are independent. Otherwise one component decides the value.
    fn standard_error(&self, spare: usize) -> f64 {
        if !self.has_estimates {
            return 0.0;
        }
        let shares = self.windows.iter().zip(self.shares(spare));
        let counted = shares
            .map(|(window, share)| window.point(share))
            .filter(|point| {
                self.objective == Objective::Variance || point.value == self.value(spare)
            });
        counted.fold(0.0, |error, point| point.standard_error.hypot(error))
    }
}
