//! The one form in which solvers see a chain: a ring of the sites where a leader may stand.
//!
//! A path becomes a ring through a *phantom*: a required leader joined to both ends by links so
//! noisy that they tell the followers nothing. Nodes that may not lead are merged into the steps
//! between sites. Site numbers may run on past the count, round the ring again.

mod smaller;

use std::ops::Range;

use super::run::Run;
use crate::sums::sum;
use crate::{Problem, Topology};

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

    /// The run from `site` to the next one.
    #[inline(always)]
    pub(super) fn step(&self, mut site: usize) -> Run {
        while site >= self.count {
            site -= self.count;
        }
        match &self.steps {
            Steps::Runs(runs) => runs[site],
            Steps::Links {
                variances,
                scale,
                masses,
            } => Run::link(
                variances.get(site).map_or(FAR, |variance| variance * scale),
                masses.as_ref().map_or(1.0, |masses| masses[site]),
            ),
        }
    }

    /// Shows `visit` each step from the first of `sites` to the last, or back, with a count.
    #[inline(always)]
    pub(super) fn walk<const BACK: bool>(
        &self,
        sites: Range<usize>,
        mut visit: impl FnMut(usize, Run),
    ) {
        let size = sites.len();
        let offset = |done: usize| if BACK { size - 1 - done } else { done };
        let first = sites.start
            - if sites.start >= self.count {
                self.count
            } else {
                0
            };
        // Most stretches are one plain slice, and need no test at each step.
        match &self.steps {
            Steps::Links {
                variances,
                scale,
                masses: None,
            } if first + size <= variances.len() => {
                let links = &variances[first..][..size];
                for done in 0..size {
                    visit(done, Run::link(links[offset(done)] * scale, 1.0));
                }
            }
            _ => {
                for done in 0..size {
                    visit(done, self.step(first + offset(done)));
                }
            }
        }
    }

    /// The run between two sites, in O(their distance), joined by halves to keep rounding small.
    pub(super) fn run(&self, sites: Range<usize>) -> Run {
        if sites.len() > 512 {
            let middle = sites.start + sites.len() / 2;
            return self
                .run(sites.start..middle)
                .then(self.run(middle..sites.end));
        }
        let mut run = Run::default();
        self.walk::<false>(sites, |_, step| run = run.then(step));
        run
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
        sum(self
            .segments(leaders)
            .map(|segment| self.run(segment).cost()))
    }

    pub(super) fn variance(&self, cost: f64) -> f64 {
        cost * self.units[0] * self.units[1]
    }

    /// The nodes at the given sites, ascending, without repeats or the phantom.
    pub(super) fn nodes(&self, problem: &Problem, sites: &[usize]) -> Vec<u32> {
        let network = problem.network;
        let position = |site: usize| self.positions.as_ref().map_or(site, |at| at[site] as usize);
        let positions = sites.iter().map(|site| position(site % self.count));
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
