//! A tree laid out for elimination from the leaves up.

use super::merged::{Merged, Role};
use crate::Topology;

/// The elimination of one node into its parent.
#[derive(Clone, Copy)]
pub struct Step<T> {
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
pub struct Order<T> {
    pub steps: Vec<Step<T>>,
    /// The node of each step.
    pub nodes: Vec<u32>,
}

/// A node while leaves are being stripped off.
#[derive(Clone, Copy, Default)]
struct Stripped {
    /// The exclusive or of the remaining links' variances, as bits: at a leaf, its one link's.
    variance: u64,
    /// Likewise of the remaining neighbours: at a leaf, its parent.
    parent: u32,
    degree: u32,
    descendants: u32,
    largest_child: u32,
    largest_size: u32,
}

impl<T: Copy> Order<T> {
    /// The network must be a tree, or a ring with a required leader.
    pub fn new(merged: &Merged, load: impl Fn(u32) -> T) -> Self {
        let network = &merged.network;
        let step = |node: u32, variance, slot, parent_slot| Step {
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

        let (tree, upwards, root) = strip_leaves(merged);
        let mut steps = vec![step(root, f64::INFINITY, 0, 0); n];
        let mut nodes = vec![root; n];
        // For each placed node: where its subtree starts, where its unplaced part ends, its slot.
        let mut places = vec![(0, n as u32 - 1, 0); n];
        for &node in upwards.iter().rev() {
            let own = tree[node as usize];
            let (first, end, parent_slot) = &mut places[own.parent as usize];
            let (start, slot) = if tree[own.parent as usize].largest_child == node {
                (*first, *parent_slot)
            } else {
                *end -= own.descendants + 1;
                (*end, *parent_slot + 1)
            };
            let position = start + own.descendants;
            steps[position as usize] = step(node, f64::from_bits(own.variance), slot, *parent_slot);
            nodes[position as usize] = node;
            places[node as usize] = (start, position, slot);
        }
        Self { steps, nodes }
    }
}

/// Roots the tree without neighbour lists. Returns the nodes, an order of all but the root in
/// which children precede parents, and the root.
fn strip_leaves(merged: &Merged) -> (Vec<Stripped>, Vec<u32>, u32) {
    let n = merged.network.nodes();
    let mut tree = vec![Stripped::default(); n];
    for link in merged.network.links() {
        for (from, to) in [(link.a, link.b), (link.b, link.a)] {
            let node = &mut tree[from as usize];
            node.variance ^= link.variance.to_bits();
            node.parent ^= to;
            node.degree += 1;
        }
    }
    let mut upwards = Vec::with_capacity(n);
    upwards.extend((0..n as u32).filter(|&node| tree[node as usize].degree == 1));
    for next in 0..n - 1 {
        let node = upwards[next];
        let leaf = tree[node as usize];
        let parent = &mut tree[leaf.parent as usize];
        parent.variance ^= leaf.variance;
        parent.parent ^= node;
        parent.degree -= 1;
        let size = leaf.descendants + 1;
        parent.descendants += size;
        if size > parent.largest_size {
            (parent.largest_child, parent.largest_size) = (node, size);
        }
        if parent.degree == 1 {
            upwards.push(leaf.parent);
        }
    }
    let root = upwards[n - 1];
    upwards.truncate(n - 1);
    (tree, upwards, root)
}

/// The counted work of eliminating one node for one trial.
pub const STEP_WORK: f64 = 15.0;
/// Steps of a pass between two calls to spend.
pub const STRIDE: usize = 1 << 14;
