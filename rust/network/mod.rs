//! A validated, undirected network whose topology and node order are found once.

mod adjacency;
mod partition;

pub use adjacency::Adjacency;
pub use partition::Partition;

use crate::{Error, Result};

/// The most nodes, and the most links, that a network may have.
pub const MAX_SIZE: usize = 100_000_000;

/// A disconnected network is `General`, whatever its parts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Path,
    Ring,
    Tree,
    General,
}

impl Topology {
    pub fn name(self) -> &'static str {
        ["path", "ring", "tree", "general"][self as usize]
    }

    pub fn is_chain(self) -> bool {
        matches!(self, Self::Path | Self::Ring)
    }
}

/// A link between nodes `a` and `b`. A variance of 0 is a noiseless link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub a: u32,
    pub b: u32,
    pub variance: f64,
}

#[derive(Clone, Debug)]
enum Layout {
    /// Link i joins the nodes at positions i and i + 1 of `order` (by default 0, 1, 2, …).
    Chain {
        order: Option<Vec<u32>>,
    },
    Ends(Vec<[u32; 2]>),
}

/// A simple graph: no self loops and no parallel links.
#[derive(Clone, Debug)]
pub struct Network {
    nodes: usize,
    components: usize,
    topology: Topology,
    variances: Vec<f64>,
    total_variance: f64,
    layout: Layout,
}

impl Network {
    /// Link i joins nodes i and i + 1.
    pub fn path(variances: Vec<f64>) -> Result<Self> {
        Self::chain(Topology::Path, variances, None)
    }

    /// As [`Self::path`], with a last link from node n − 1 to node 0.
    pub fn ring(variances: Vec<f64>) -> Result<Self> {
        if variances.len() < 3 {
            let links = variances.len();
            return Err(Error::Invalid(format!(
                "a ring needs at least 3 links, not {links}"
            )));
        }
        Self::chain(Topology::Ring, variances, None)
    }

    fn chain(topology: Topology, variances: Vec<f64>, order: Option<Vec<u32>>) -> Result<Self> {
        let nodes = variances.len() + usize::from(topology == Topology::Path);
        let total_variance = validate(nodes, &variances)?;
        let layout = Layout::Chain { order };
        Ok(Self {
            nodes,
            components: 1,
            topology,
            variances,
            total_variance,
            layout,
        })
    }

    /// Any graph on nodes 0 to `nodes` − 1, in O(m log m) for m links.
    /// Self loops are dropped, and parallel links add their conductances.
    pub fn from_links(nodes: usize, links: impl IntoIterator<Item = Link>) -> Result<Self> {
        let mut links: Vec<Link> = links.into_iter().collect();
        validate(
            nodes,
            &links.iter().map(|link| link.variance).collect::<Vec<_>>(),
        )?;
        if let Some(i) = links
            .iter()
            .position(|link| link.a.max(link.b) as usize >= nodes)
        {
            return Err(Error::Invalid(format!(
                "link {i} ends outside the {nodes} nodes"
            )));
        }
        simplify(&mut links);
        let (ends, variances): (Vec<_>, Vec<_>) = links
            .into_iter()
            .map(|link| ([link.a, link.b], link.variance))
            .unzip();
        let components = Partition::joined_by(nodes, ends.iter().copied()).count;
        let is_tree = components == 1 && ends.len() + 1 == nodes;
        if components == 1
            && let Some((order, steps)) = walk_chain(nodes, &ends)
        {
            let topology = if is_tree {
                Topology::Path
            } else {
                Topology::Ring
            };
            let in_order = order.iter().copied().eq(0..nodes as u32);
            let variances = steps.iter().map(|&link| variances[link as usize]).collect();
            return Self::chain(topology, variances, (!in_order).then_some(order));
        }
        let topology = if is_tree {
            Topology::Tree
        } else {
            Topology::General
        };
        let total_variance = variances.iter().sum();
        let layout = Layout::Ends(ends);
        Ok(Self {
            nodes,
            components,
            topology,
            variances,
            total_variance,
            layout,
        })
    }

    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of connected components.
    pub fn components(&self) -> usize {
        self.components
    }

    pub fn topology(&self) -> Topology {
        self.topology
    }

    /// One variance per link, in the order of [`Self::links`]: along the chain, if it is one.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    pub fn total_variance(&self) -> f64 {
        self.total_variance
    }

    /// The nodes along a path or ring, unless they are simply 0, 1, 2, … or it is neither.
    pub fn order(&self) -> Option<&[u32]> {
        match &self.layout {
            Layout::Chain { order } => order.as_deref(),
            Layout::Ends(_) => None,
        }
    }

    /// The node at `position` along a path or ring.
    #[inline]
    pub fn node_at(&self, position: usize) -> u32 {
        self.order()
            .map_or(position as u32, |order| order[position])
    }

    pub fn links(&self) -> impl ExactSizeIterator<Item = Link> + Clone + '_ {
        self.variances.iter().enumerate().map(|(i, &variance)| {
            let [a, b] = match &self.layout {
                Layout::Ends(ends) => ends[i],
                Layout::Chain { .. } => [
                    self.node_at(i),
                    self.node_at(if i + 1 < self.nodes { i + 1 } else { 0 }),
                ],
            };
            Link { a, b, variance }
        })
    }

    /// Every node's neighbours, built in O(n + m).
    pub fn adjacency(&self) -> Adjacency {
        Adjacency::new(self)
    }

    /// The connected components.
    pub fn parts(&self) -> Partition {
        Partition::joined_by(self.nodes, self.links().map(|link| [link.a, link.b]))
    }

    /// The groups of nodes that noiseless links hold together, and that so act as one node.
    pub fn noiseless_groups(&self) -> Partition {
        let noiseless = self.links().filter(|link| link.variance == 0.0);
        Partition::joined_by(self.nodes, noiseless.map(|link| [link.a, link.b]))
    }
}

/// Checks sizes and variances, and returns their sum.
fn validate(nodes: usize, variances: &[f64]) -> Result<f64> {
    if nodes == 0 {
        return Err(Error::Invalid(
            "the network is empty; it needs at least one node".into(),
        ));
    }
    if nodes.max(variances.len()) > MAX_SIZE {
        return Err(Error::TooLarge(format!(
            "the network has {nodes} nodes and {} links; the limit is {MAX_SIZE} of each",
            variances.len()
        )));
    }
    // Independent lanes let this vectorise. A NaN or an infinity shows up in the sum.
    let (mut sums, mut negative) = ([0.0; 8], false);
    for chunk in variances.chunks(8) {
        for (sum, &variance) in sums.iter_mut().zip(chunk) {
            *sum += variance;
            negative |= variance < 0.0;
        }
    }
    let total: f64 = sums.iter().sum();
    // No R exceeds n times the sum, and solvers add a few such values.
    if !negative && (16.0 * total * nodes as f64).is_finite() {
        return Ok(total);
    }
    Err(Error::Invalid(
        match variances
            .iter()
            .position(|v| !(0.0..f64::INFINITY).contains(v))
        {
            Some(i) => {
                format!(
                    "link {i}: variance is {:?}; it must be finite, and zero or more",
                    variances[i]
                )
            }
            None => {
                "the variances are so large that their sums would overflow; rescale them".into()
            }
        },
    ))
}

/// Drops self loops, merges parallel links, and sorts the rest by their ends.
fn simplify(links: &mut Vec<Link>) {
    links.retain_mut(|link| {
        (link.a, link.b) = (link.a.min(link.b), link.a.max(link.b));
        link.a != link.b
    });
    links.sort_unstable_by_key(|link| u64::from(link.a) << 32 | u64::from(link.b));
    links.dedup_by(|next, kept| {
        let parallel = (next.a, next.b) == (kept.a, kept.b);
        if parallel {
            let (low, high) = (
                kept.variance.min(next.variance),
                kept.variance.max(next.variance),
            );
            kept.variance = if low == 0.0 {
                0.0
            } else {
                low / (1.0 + low / high)
            };
        }
        parallel
    });
}

/// If a connected graph is a path or ring: its nodes in order, and the links between them.
fn walk_chain(nodes: usize, ends: &[[u32; 2]]) -> Option<(Vec<u32>, Vec<u32>)> {
    const NONE: [u32; 2] = [u32::MAX; 2];
    if ends.len() > nodes {
        return None;
    }
    // Each node's two exits, as [link, neighbour].
    let mut exits = vec![[NONE; 2]; nodes];
    for (link, &[a, b]) in ends.iter().enumerate() {
        for (from, to) in [(a, b), (b, a)] {
            *exits[from as usize]
                .iter_mut()
                .find(|exit| **exit == NONE)? = [link as u32, to];
        }
    }
    let mut node = exits.iter().position(|exit| exit[1] == NONE).unwrap_or(0) as u32;
    let (mut order, mut steps) = (vec![node], Vec::with_capacity(ends.len()));
    while steps.len() < ends.len() {
        let [first, second] = exits[node as usize];
        let [link, next] = if steps.last() == Some(&first[0]) {
            second
        } else {
            first
        };
        steps.push(link);
        order.push(next);
        node = next;
    }
    order.truncate(nodes);
    Some((order, steps))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn network(nodes: usize, links: &[(u32, u32, f64)]) -> Network {
        let links = links
            .iter()
            .map(|&(a, b, variance)| Link { a, b, variance });
        Network::from_links(nodes, links).unwrap()
    }

    #[test]
    fn a_shuffled_path_is_put_in_order() {
        let path = network(4, &[(0, 3, 2.0), (2, 0, 3.0), (1, 3, 1.0)]);
        assert_eq!(path.topology(), Topology::Path);
        assert_eq!(path.order(), Some(&[1, 3, 0, 2][..]));
        assert_eq!(path.variances(), [1.0, 2.0, 3.0]);
    }

    #[test]
    fn loops_vanish_and_parallel_links_add_conductance() {
        let pair = network(2, &[(0, 1, 3.0), (1, 1, 5.0), (1, 0, 6.0)]);
        assert_eq!(pair.variances(), [2.0]);
    }

    #[test]
    fn topologies_are_told_apart() {
        let triangle = [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)];
        let star = [(0, 1, 1.0), (0, 2, 1.0), (0, 3, 1.0)];
        assert_eq!(network(1, &[]).topology(), Topology::Path);
        assert_eq!(network(3, &triangle).topology(), Topology::Ring);
        assert_eq!(network(4, &star).topology(), Topology::Tree);
        assert_eq!(network(4, &triangle).topology(), Topology::General);
    }

    #[test]
    fn bad_variances_name_their_link() {
        for bad in [-0.5, f64::NAN, f64::INFINITY] {
            let error = Network::path(vec![1.0, bad]).unwrap_err();
            assert!(error.to_string().starts_with("link 1:"), "{error}");
        }
    }
}
