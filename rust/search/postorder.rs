//! A tree laid out for elimination from the leaves up.

use super::merged::{Merged, Role};
use crate::Topology;
use crate::network::rooted::{Uplink, depth_first, leaves_first};

/// The elimination of one node into its parent.
#[derive(Clone, Copy)]
pub struct Elimination<T> {
    /// Of the link to the parent; infinite at the root.
    pub variance: f64,
    /// What the objective needs to know of the node.
    pub load: T,
    pub role: Role,
    /// Where this node's children have left their results.
    pub slot: u8,
    /// The parent's slot.
    pub parent_slot: u8,
}

/// More slots than any tree uses: each further slot halves the subtree.
pub const SLOTS: usize = 32;

/// Steps in post-order, the largest child first. That child shares its parent's slot, so a pass
/// reads the steps in sequence and keeps only a handful of sums, whatever the tree's shape.
pub struct Postorder<T> {
    pub steps: Vec<Elimination<T>>,
    /// The node of each step.
    pub nodes: Vec<u32>,
}

impl<T: Copy> Postorder<T> {
    /// The network must be a tree, or a ring with a required leader.
    pub fn new(merged: &Merged, load: impl Fn(u32) -> T) -> Self {
        let network = &merged.network;
        let step = |node: u32, variance, slot, parent_slot| Elimination {
            variance,
            load: load(node),
            role: merged.roles[node as usize],
            slot,
            parent_slot,
        };
        let n = network.nodes();
        if network.topology().is_chain() {
            // A ring is a path that starts at a required leader and ends on the link back to it.
            let leads = |&at: &usize| merged.roles[network.node_at(at) as usize] == Role::Required;
            let start = match network.topology() {
                Topology::Ring => (0..n).find(leads).unwrap_or(0),
                _ => 0,
            };
            let positions = (start..n).chain(0..start);
            let nodes: Vec<u32> = positions.map(|at| network.node_at(at)).collect();
            let (before, after) = network.variances().split_at(start);
            let variances = after.iter().chain(before).chain(&[f64::INFINITY]);
            let steps = nodes.iter().zip(variances);
            let steps = steps.map(|(&node, &v)| step(node, v, 0, 0)).collect();
            return Self { steps, nodes };
        }

        let uplinks = depth_first(&leaves_first(network));
        // The nodes that have some child's result waiting for them. A slot is a place on this
        // stack.
        let mut waiting: Vec<u32> = Vec::new();
        let mut place = |uplink: &Uplink| {
            waiting.pop_if(|top| *top == uplink.node);
            let slot = waiting.len() as u8;
            if waiting.last() != Some(&uplink.parent) {
                waiting.push(uplink.parent);
            }
            let is_root = uplink.node == uplink.parent;
            let variance = if is_root {
                f64::INFINITY
            } else {
                uplink.variance
            };
            step(uplink.node, variance, slot, waiting.len() as u8 - 1)
        };
        Self {
            steps: uplinks.iter().map(&mut place).collect(),
            nodes: uplinks.iter().map(|uplink| uplink.node).collect(),
        }
    }
}

/// The counted work of eliminating one node for one trial.
pub const NODE_WORK: f64 = 15.0;
/// Steps of a pass between two calls to spend.
pub const STRIDE: usize = 1 << 14;
