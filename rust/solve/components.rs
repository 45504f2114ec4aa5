//! A disconnected network as independent problems, each of which needs a leader.

use super::allocation::Allocation;
use super::parts::{Part, ensure_each_has};
use super::solver::Solver;
use crate::{Control, Method, Objective, Problem, Result, Solution};

pub(super) struct Components {
    parts: Vec<(Part, Solver)>,
    objective: Objective,
}

/// Every component's curve, and the best ways to share leaders by their values and their bounds.
struct Shared {
    curves: Vec<Vec<Solution>>,
    values: Allocation,
    bounds: Allocation,
    /// That of the largest component, preferring those left unproved.
    method: Method,
}

impl Shared {
    fn point(&self, spare: usize, leaders: Vec<u32>) -> Solution {
        Solution::bounded(
            leaders,
            self.values.values[spare],
            self.bounds.values[spare],
            self.method,
        )
    }
}

impl Components {
    pub fn new(
        problem: &Problem,
        objective: Objective,
        method: Method,
        control: &Control,
    ) -> Result<Self> {
        let parts = Part::split(problem, control)?;
        ensure_each_has("candidate", &parts, |problem| problem.max_leaders() == 0)?;
        let with_solver = |part: Part| {
            let solver = Solver::new(&part.problem(), objective, method)?;
            Ok((part, solver))
        };
        let parts = parts.into_iter().map(with_solver).collect::<Result<_>>()?;
        Ok(Self { parts, objective })
    }

    pub fn min_leaders(&self) -> usize {
        self.parts
            .iter()
            .map(|(part, _)| part.problem().min_leaders())
            .sum()
    }

    fn share(&self, spare: usize, control: &Control) -> Result<Shared> {
        let nodes = self
            .parts
            .iter()
            .map(|(part, _)| part.nodes.len())
            .sum::<usize>() as f64;
        let (mut curves, mut done) = (Vec::new(), 0.0);
        for (part, solver) in &self.parts {
            let problem = part.problem();
            let k_max = problem.max_leaders().min(problem.min_leaders() + spare);
            let from = done;
            done += part.nodes.len() as f64 / nodes;
            let ks = problem.min_leaders()..=k_max;
            curves.push(solver.solve(&problem, ks, &control.part(from, done.min(1.0)))?);
        }
        let allocate = |column: &dyn Fn(&Vec<Solution>) -> Vec<f64>| {
            Allocation::new(
                &curves.iter().map(column).collect::<Vec<_>>(),
                spare,
                self.objective,
                control,
            )
        };
        let values = allocate(&|curve| curve.iter().map(|point| point.value).collect())?;
        let bounds = allocate(&|curve| curve.iter().map(|point| point.bound).collect())?;
        let lasts = curves
            .iter()
            .zip(&self.parts)
            .map(|(curve, (part, _))| (&curve[curve.len() - 1], part));
        let largest = lasts.max_by_key(|(point, part)| (!point.optimal, part.nodes.len()));
        let method = largest.map_or(Method::Auto, |(point, _)| point.method);
        Ok(Shared {
            curves,
            values,
            bounds,
            method,
        })
    }

    pub fn select(&self, k: usize, control: &Control) -> Result<Solution> {
        let spare = k - self.min_leaders();
        let shared = self.share(spare, &control.part(0.0, 0.9))?;
        let (mut leaders, rest) = (Vec::new(), control.part(0.9, 1.0));
        for (((part, solver), curve), share) in self
            .parts
            .iter()
            .zip(&shared.curves)
            .zip(shared.values.shares(spare))
        {
            let problem = part.problem();
            let chosen = match &curve[share].leaders[..] {
                [] => {
                    solver
                        .select(&problem, problem.min_leaders() + share, &rest)?
                        .leaders
                }
                stored => stored.to_vec(),
            };
            leaders.extend(chosen.into_iter().map(|node| part.nodes[node as usize]));
        }
        Ok(shared.point(spare, leaders))
    }

    pub fn curve(&self, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
        let most = k_max - self.min_leaders();
        let shared = self.share(most, control)?;
        Ok((0..=most)
            .map(|spare| shared.point(spare, Vec::new()))
            .collect())
    }
}
