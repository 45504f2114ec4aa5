//! Long stretches that meet at a few *junctions*: nodes with three or more links.
//!
//! If the junctions lead for free, without noise, the stretches no longer affect each other. Laid
//! end to end they make one path, which is solved exactly. More leaders never hurt, so its optimum
//! is a bound, and its leaders are a good start.

use std::sync::Arc;

use crate::network::Adjacency;
use crate::problem::OwnedProblem;
use crate::search::{Answer, Task};
use crate::{Control, Network, Problem, Result, chain, graph};

/// A dead end is joined to the next stretch by a link of so many times all the variance. Any link
/// there only lowers the bound, and this one by nothing that shows.
const DEAD_END: f64 = 1e6;

pub fn count(network: &Network) -> usize {
    let mut degrees = vec![0u8; network.nodes()];
    for end in network.links().flat_map(|link| [link.a, link.b]) {
        degrees[end as usize] = degrees[end as usize].saturating_add(1);
    }
    degrees.into_iter().filter(|&degree| degree > 2).count()
}

struct Unrolled {
    path: OwnedProblem,
    /// For each node of the path, the network's; `None` for a junction.
    nodes: Vec<Option<u32>>,
}

impl Unrolled {
    fn new(problem: &Problem) -> Result<Self> {
        let (network, adjacency) = (problem.network, problem.network.adjacency());
        let is_junction = |node: u32| adjacency.neighbours(node as usize).len() > 2;
        let (mut nodes, mut variances) = (vec![None], Vec::new());
        let mut is_taken = vec![false; network.nodes()];
        for junction in (0..network.nodes() as u32).filter(|&node| is_junction(node)) {
            for &(first, variance) in adjacency.neighbours(junction as usize) {
                if is_junction(first) || is_taken[first as usize] {
                    continue;
                }
                let (mut previous, mut step) = (junction, Some((first, variance)));
                while let Some((node, variance)) = step.filter(|step| !is_junction(step.0)) {
                    is_taken[node as usize] = true;
                    nodes.push(Some(node));
                    variances.push(variance);
                    (previous, step) = (node, onward(&adjacency, previous, node));
                }
                nodes.push(None);
                variances.push(step.map_or(DEAD_END * network.total_variance(), |step| step.1));
            }
        }
        let each = || nodes.iter().copied();
        let is_required = |node: Option<u32>| node.is_none_or(|node| problem.is_required(node));
        let may_lead = |node: Option<u32>| node.is_none_or(|node| problem.may_lead(node as usize));
        let weight = |node: Option<u32>| node.map_or(0.0, |node| problem.weight(node as usize));
        let path = OwnedProblem {
            network: Arc::new(Network::path(variances)?),
            required: (0..)
                .zip(each())
                .filter(|own| is_required(own.1))
                .map(|own| own.0)
                .collect(),
            candidates: problem.candidates.map(|_| each().map(may_lead).collect()),
            importance: problem.importance.map(|_| each().map(weight).collect()),
            gain: None,
        };
        Ok(Self { path, nodes })
    }

    /// The least total with so many leaders beside the junctions and the required ones, and those
    /// leaders.
    fn optimum(&self, free: usize, control: &Control) -> Result<(Vec<u32>, f64)> {
        let path = self.path.view();
        let k = (path.required.len() + free).min(path.max_leaders());
        let (leaders, value) = chain::steps::optimum(&path, k, control)?;
        let added = leaders
            .into_iter()
            .filter(|&place| !path.is_required(place));
        Ok((
            added
                .filter_map(|place| self.nodes[place as usize])
                .collect(),
            value,
        ))
    }
}

/// The next node of a stretch and the variance of the link to it; `None` at a dead end.
fn onward(adjacency: &Adjacency, previous: u32, node: u32) -> Option<(u32, f64)> {
    let neighbours = adjacency.neighbours(node as usize).iter();
    neighbours.copied().find(|step| step.0 != previous)
}

/// The step that bounds each answer.
pub fn bound(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let (unrolled, required) = (Unrolled::new(&task.problem)?, task.problem.required.len());
    for answer in answers
        .iter_mut()
        .rev()
        .filter(|answer| !answer.is_proved())
    {
        control.spend(unrolled.nodes.len() as f64)?;
        answer.limit(unrolled.optimum(answer.k - required, control)?.1);
    }
    Ok(())
}

/// The step that offers the stretches' leaders. It holds back none, or enough for half of the
/// junctions, or for all, and adds those greedily.
pub fn start(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let (problem, junctions) = (task.problem, count(task.problem.network));
    let unrolled = Unrolled::new(&problem)?;
    for answer in answers
        .iter_mut()
        .rev()
        .filter(|answer| !answer.is_proved())
    {
        let free = answer.k - problem.required.len();
        let mut held_back = vec![0, junctions.div_ceil(2).min(free), junctions.min(free)];
        held_back.dedup();
        for held in held_back {
            let (added, _) = unrolled.optimum(free - held, control)?;
            let leaders = [&added, problem.required].concat();
            answer.take_if_better(graph::greedy::completed(task, &leaders, answer.k, control)?);
        }
    }
    Ok(())
}
