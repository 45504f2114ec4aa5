//! Neighbour lists in compressed rows.

use super::Network;

/// Each node's neighbours, with the variance of the link to each.
pub struct Adjacency {
    starts: Vec<u32>,
    entries: Vec<(u32, f64)>,
}

impl Adjacency {
    pub(super) fn new(network: &Network) -> Self {
        let mut starts = vec![0u32; network.nodes() + 1];
        for link in network.links() {
            starts[link.a as usize + 1] += 1;
            starts[link.b as usize + 1] += 1;
        }
        for node in 0..network.nodes() {
            starts[node + 1] += starts[node];
        }
        let mut next = starts.clone();
        let mut entries = vec![(0, 0.0); 2 * network.variances().len()];
        for link in network.links() {
            for (from, to) in [(link.a, link.b), (link.b, link.a)] {
                entries[next[from as usize] as usize] = (to, link.variance);
                next[from as usize] += 1;
            }
        }
        Self { starts, entries }
    }

    /// `(neighbour, variance)` for each link of `node`.
    #[inline]
    pub fn neighbours(&self, node: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}
