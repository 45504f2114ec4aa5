//! A disconnected network as independent problems, each of which needs a leader.

use super::allocation::Allocation;
use super::table::Solver;
use super::{Objective, Request};
use crate::{Control, Error, Link, Method, Network, Problem, Result, Solution};

/// One component, with its nodes numbered from 0.
pub(super) struct Part {
    /// Its nodes' numbers in the whole network, ascending.
    pub nodes: Vec<u32>,
    network: Network,
    required: Vec<u32>,
    candidates: Option<Vec<bool>>,
    importance: Option<Vec<f64>>,
    gain: Option<Vec<f64>>,
}

fn pick<T: Copy>(values: Option<&[T]>, nodes: &[u32]) -> Option<Vec<T>> {
    values.map(|values| nodes.iter().map(|&node| values[node as usize]).collect())
}

impl Part {
    pub fn split(problem: &Problem, control: &Control) -> Result<Vec<Self>> {
        let partition = problem.network.parts();
        let part_of = |node: u32| partition.group_of[node as usize] as usize;
        let mut parts = vec![(Vec::new(), Vec::new(), Vec::new()); partition.count];
        let mut local = Vec::with_capacity(problem.network.nodes());
        for node in 0..problem.network.nodes() as u32 {
            let nodes = &mut parts[part_of(node)].0;
            local.push(nodes.len() as u32);
            nodes.push(node);
        }
        for link in problem.network.links() {
            let (a, b) = (local[link.a as usize], local[link.b as usize]);
            parts[part_of(link.a)].1.push(Link { a, b, ..link });
        }
        for &node in problem.required {
            parts[part_of(node)].2.push(local[node as usize]);
        }
        let build = |(nodes, links, required): (Vec<u32>, Vec<Link>, _)| {
            control.check()?;
            Ok(Self {
                network: Network::from_links(nodes.len(), links)?,
                required,
                candidates: pick(problem.candidates, &nodes),
                importance: pick(problem.importance, &nodes),
                gain: pick(problem.gain, &nodes),
                nodes,
            })
        };
        parts.into_iter().map(build).collect()
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem {
            network: &self.network,
            required: &self.required,
            candidates: self.candidates.as_deref(),
            importance: self.importance.as_deref(),
            gain: self.gain.as_deref(),
        }
    }
}

/// The error for `parts` of which those that `lack` something have no leader.
pub(super) fn ensure_each_has(
    what: &str,
    parts: &[Part],
    lack: impl Fn(&Problem) -> bool,
) -> Result<()> {
    let mut lacking = parts.iter().filter(|part| lack(&part.problem()));
    let Some(first) = lacking.next() else {
        return Ok(());
    };
    Err(Error::Invalid(format!(
        "each of the network's {} components needs a leader, but there is no {what} in {} of them, \
         such as the one with the node at index {}; add one, or use Network.largest_component()",
        parts.len(),
        lacking.count() + 1,
        first.nodes[0],
    )))
}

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
    pub fn new(request: &Request, control: &Control) -> Result<Self> {
        let parts = Part::split(&request.problem, control)?;
        ensure_each_has("candidate", &parts, |problem| problem.max_leaders() == 0)?;
        let with_solver = |part: Part| {
            let solver = Solver::find(&Request {
                problem: part.problem(),
                ..*request
            })?;
            Ok((part, solver))
        };
        let parts = parts.into_iter().map(with_solver).collect::<Result<_>>()?;
        Ok(Self {
            parts,
            objective: request.objective,
        })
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
            control.check()?;
            let problem = part.problem();
            let k_max = problem.max_leaders().min(problem.min_leaders() + spare);
            let from = done;
            done += part.nodes.len() as f64 / nodes;
            curves.push(solver.curve(&problem, k_max, &control.stage(from, done))?);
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
        let bounds = allocate(&|curve| monotone_bounds(curve, self.objective))?;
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
        let shared = self.share(spare, &control.stage(0.0, 0.9))?;
        let (mut leaders, silent) = (Vec::new(), control.stage(0.9, 0.9));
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
                        .select(&problem, problem.min_leaders() + share, &silent)?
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

/// A bound for more leaders holds for fewer too, so the bounds can be made never to worsen.
fn monotone_bounds(curve: &[Solution], objective: Objective) -> Vec<f64> {
    let mut bounds: Vec<f64> = curve.iter().map(|point| point.bound).collect();
    for i in (1..bounds.len()).rev() {
        if objective.loss(bounds[i]) > objective.loss(bounds[i - 1]) {
            bounds[i - 1] = bounds[i];
        }
    }
    bounds
}
