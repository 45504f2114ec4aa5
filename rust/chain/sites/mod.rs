//! The one form in which solvers see a chain: a ring of the sites where a leader may stand.
//!
//! A path becomes a ring through a *phantom*: a required leader joined to both ends by links so
//! noisy that they tell the followers nothing. Nodes that may not lead are merged into the steps
//! between sites. Site numbers may run on past the count, round the ring again.

mod smaller;
mod walk;

use std::ops::Range;

use super::run::Run;
use crate::sums::sum;
use crate::{Control, Problem, Topology};
pub(super) use walk::Heading;

/// Lengths are scaled to total about this, which keeps their products far from overflow and
/// underflow whatever the user's units.
const TOTAL_LENGTH: f64 = 1e120;

/// The length of the phantom's links; beside it, the rest of the chain is below rounding.
const FAR: f64 = 1e20 * TOTAL_LENGTH;

enum Steps<'a> {
    /// Every node is a site. Steps past the end of `variances` are the phantom's links.
    Links {
        variances: &'a [f64],
        scale: f64,
        masses: Option<Vec<f64>>,
    },
    Runs(Vec<Run>),
}

pub struct Sites<'a> {
    steps: Steps<'a>,
    count: usize,
    /// Each site's position along the chain, when some nodes are not sites.
    positions: Option<Vec<u32>>,
    /// Sites that must lead, ascending. A path's phantom is the last site.
    pub(super) required: Vec<usize>,
    /// 1 on a path and 0 on a ring.
    pub(super) phantoms: usize,
    /// A cost times both of these is a variance in the user's units.
    units: [f64; 2],
}

/// A power of two, so that scaling rounds nothing, which takes `size` to about `wanted`.
fn scale_to(wanted: f64, size: f64) -> f64 {
    2f64.powi((wanted.log2() - size.log2()).clamp(-1000.0, 1000.0) as i32)
}

/// Where ascending `nodes` lie along the chain, ascending.
pub(super) fn positions_of(problem: &Problem, nodes: &[u32]) -> Vec<usize> {
    match problem.network.order() {
        Some(order) if !nodes.is_empty() => {
            let mut wanted = vec![false; order.len()];
            nodes.iter().for_each(|&node| wanted[node as usize] = true);
            (0..order.len())
                .filter(|&at| wanted[order[at] as usize])
                .collect()
        }
        _ => nodes.iter().map(|&node| node as usize).collect(),
    }
}

impl<'a> Sites<'a> {
    pub fn new(problem: &Problem<'a>) -> Self {
        let network = problem.network;
        let n = network.nodes();
        let phantoms = usize::from(network.topology() == Topology::Path);
        let count = n + phantoms;
        let node_at = |position: usize| network.node_at(position) as usize;

        let scale = scale_to(TOTAL_LENGTH, network.total_variance());
        let heaviest = problem
            .importance
            .map_or(1.0, |all| all.iter().fold(0.0, |a, &b| b.max(a)));
        let mass_scale = scale_to(1.0, heaviest);
        let masses = problem.importance.map(|weights| {
            let mass = |at: usize| {
                if at < n {
                    weights[node_at(at)] * mass_scale
                } else {
                    0.0
                }
            };
            (1..count).chain([0]).map(mass).collect()
        });
        let mut required = positions_of(problem, problem.required);
        required.extend(n..count);
        let steps = Steps::Links {
            variances: network.variances(),
            scale,
            masses,
        };
        let units = [0.5 / scale, 1.0 / mass_scale];
        let every_node = Self {
            steps,
            count,
            positions: None,
            required,
            phantoms,
            units,
        };
        match problem.candidates {
            None => every_node,
            Some(allowed) => every_node.subset(
                (0..count as u32)
                    .filter(|&at| at as usize == n || allowed[node_at(at as usize)])
                    .collect(),
            ),
        }
    }

    /// Where a lap starts: at the last required site, if there is one.
    pub(super) fn cut(&self) -> usize {
        self.required.last().copied().unwrap_or(0)
    }

    /// Whether the ring looks the same from every site.
    pub(super) fn is_uniform(&self) -> bool {
        (1..self.count).all(|site| self.step(site) == self.step(0))
    }

    /// The cost when every site leads.
    pub(super) fn least_cost(&self) -> f64 {
        match &self.steps {
            Steps::Links { .. } => 0.0,
            Steps::Runs(runs) => sum(runs.iter().map(|run| run.cost())),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// Whether a pass over the sites is long enough to repay waking a worker.
    pub(super) fn is_long(&self) -> bool {
        self.count >= 20_000
    }

    /// The segments between `leaders`, which ascend within one lap, the closing one included.
    pub(super) fn segments<'b>(
        &self,
        leaders: &'b [usize],
    ) -> impl Iterator<Item = Range<usize>> + use<'b> {
        let closing = leaders.first().map(|first| first + self.count);
        leaders
            .iter()
            .zip(leaders.iter().copied().skip(1).chain(closing))
            .map(|(&from, to)| from..to)
    }

    /// The total cost of `leaders`, which ascend within one lap, in O(n).
    pub(super) fn cost(&self, leaders: &[usize]) -> f64 {
        self.half_cost(leaders, 0) + self.half_cost(leaders, 1)
    }

    /// The same number as [`Self::cost`], from two workers.
    pub(super) fn shared_cost(&self, leaders: &[usize], control: &Control) -> f64 {
        let half = |half| move || self.half_cost(leaders, half);
        // Summing is so quick that only a very long chain repays starting the workers.
        let (first, second) = control.join_if(self.count >= 200_000, half(0), half(1));
        first + second
    }

    fn half_cost(&self, leaders: &[usize], half: usize) -> f64 {
        let [from, to] = [half, half + 1].map(|halves| halves * leaders.len() / 2);
        let end = |next: usize| {
            leaders
                .get(next)
                .map_or(leaders[0] + self.count, |&site| site)
        };
        sum((from..to).map(|at| self.run(leaders[at]..end(at + 1)).cost()))
    }

    pub(super) fn variance(&self, cost: f64) -> f64 {
        cost * self.units[0] * self.units[1]
    }

    /// The nodes at the given sites, ascending, without repeats or the phantom.
    pub(super) fn nodes(&self, problem: &Problem, sites: &[usize]) -> Vec<u32> {
        let network = problem.network;
        let position = |site: usize| self.positions.as_ref().map_or(site, |at| at[site] as usize);
        let positions = sites.iter().map(|site| position(self.in_first_lap(*site)));
        let mut nodes: Vec<u32> = positions
            .filter(|&at| at < network.nodes())
            .map(|at| network.node_at(at))
            .collect();
        if nodes.is_empty() {
            // With no importance anywhere the phantom alone costs nothing, but someone must lead.
            nodes.push(network.node_at(position(0)));
        }
        nodes.sort();
        nodes.dedup();
        nodes
    }
}
