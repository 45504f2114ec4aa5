//! Algorithm 4: the lightest path of at most H hops, in O(Hn²).
//!
//! The digraph's nodes are the sites of one lap: node 0 is the source s, at site `start`, and
//! node n is the target t, the same site a lap later. Edges only lead forwards, so the loop over
//! nodes can go outside the loop over hops, which reads each node's edge weights once.

use multiversion::multiversion;

use super::segment_costs::{CostMatrix, PADDING, ensure_table_fits};
use crate::control::memory::large_vec;
use crate::{Control, Result};

/// The counted work of trying one edge in one layer, in vector lanes.
const RELAXATION_WORK: f64 = 0.2;

/// The paper's table: `layer(m)[v]` is d_m(v), the lightest way from s to v in exactly m hops.
pub struct Distances<'a> {
    costs: &'a CostMatrix,
    start: usize,
    hops: usize,
    table: Vec<f64>,
}

impl<'a> Distances<'a> {
    pub fn new(
        costs: &'a CostMatrix,
        start: usize,
        hops: usize,
        control: &Control,
    ) -> Result<Self> {
        let n = costs.sites();
        let width = n + PADDING;
        ensure_table_fits(n + hops, width)?;
        let mut table = large_vec((hops + 1) * width)?;
        let mut tally = control.tally(RELAXATION_WORK);
        for layers in 1..=hops + 1 {
            tally.add(width)?;
            table.resize(layers * width, f64::INFINITY);
        }
        table[0] = 0.0;
        for node in 1..=n {
            // The last hop matters only at t, and the first is a single edge.
            let useful = if node < n { hops - 1 } else { hops }.clamp(1, node);
            tally.add(useful * node)?;
            let weights = costs.ending_at(start, start + node);
            relax(
                &mut table[width..(useful + 1) * width],
                width,
                node,
                weights,
            );
            table[width + node] = weights[0];
        }
        Ok(Self {
            costs,
            start,
            hops,
            table,
        })
    }

    fn layer(&self, hops: usize) -> &[f64] {
        &self.table[hops * (self.costs.sites() + PADDING)..]
    }

    /// The fewest hops that reach t with the least weight, and that weight.
    pub fn lightest(&self) -> (usize, f64) {
        first_least((0..=self.hops).map(|hops| self.layer(hops)[self.costs.sites()]))
    }

    /// The back-pointer π_m(v). Only those on the final path are ever read, so each is found
    /// from the table when asked for, which keeps index tracking out of the vector loop.
    fn back_pointer(&self, hops: usize, node: usize) -> usize {
        let weights = self.costs.ending_at(self.start, self.start + node);
        first_least(
            self.layer(hops - 1)[..node]
                .iter()
                .zip(weights)
                .map(|(d, w)| d + w),
        )
        .0
    }

    /// The sites on the lightest path, s included.
    pub fn path(&self) -> Vec<usize> {
        let mut node = self.costs.sites();
        let walk_back = (1..=self.lightest().0).rev().map(|hops| {
            node = self.back_pointer(hops, node);
            self.start + node
        });
        walk_back.collect()
    }
}

/// The position and value of the first smallest item.
pub(super) fn first_least(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().fold((0, f64::INFINITY), |best, item| {
        if item.1 < best.1 { item } else { best }
    })
}

/// Sets d_m(node) = min over u of d_(m−1)(u) + w(u, node) in every layer after the first.
#[multiversion(targets("x86_64+avx2"))]
fn relax(layers: &mut [f64], width: usize, node: usize, weights: &[f64]) {
    let lesser = |a: f64, b: f64| if a < b { a } else { b };
    // Reading past `node` is harmless: going from the last layer to the first, those distances
    // are still infinite.
    let (weights, _) = weights[..node.next_multiple_of(PADDING)].as_chunks::<PADDING>();
    for layer in (1..layers.len() / width).rev() {
        let (previous, _) = layers[(layer - 1) * width..].as_chunks::<PADDING>();
        let mut least = [f64::INFINITY; PADDING];
        for (distances, weights) in previous.iter().zip(weights) {
            for lane in 0..PADDING {
                least[lane] = lesser(least[lane], distances[lane] + weights[lane]);
            }
        }
        let fold = |i: usize| {
            lesser(
                lesser(least[i], least[i + 4]),
                lesser(least[i + 8], least[i + 12]),
            )
        };
        layers[layer * width + node] = [0, 1, 2, 3]
            .map(fold)
            .into_iter()
            .fold(f64::INFINITY, lesser);
    }
}
