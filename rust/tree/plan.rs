//! The order in which a tree is put together, as a programme for a stack machine.

use super::hubs::dependent_leaves;
use super::rooted::Branch;
use crate::Problem;

#[derive(Clone, Copy)]
pub enum Step {
    /// Pushes one node. `gain` is infinite for a noiseless leader, and 0 if the node may not lead.
    Node {
        node: u32,
        required: bool,
        weight: f64,
        gain: f64,
    },
    /// Pushes a leaf, already across its link, that need lead only if its hub does.
    Leaf {
        node: u32,
        weight: f64,
        variance: f64,
    },
    /// Joins the top two parts, which weigh `weight` together. `may_hold` says that they meet at a
    /// node which is in neither and may be a noiseless leader.
    Join { weight: f64, may_hold: bool },
    /// Takes the top part across a link of this positive variance.
    Cross(f64),
}

pub struct Plan {
    pub steps: Vec<Step>,
    /// The nodes that may lead and are not required, with each subtree's side by side.
    pub optional: Vec<u32>,
    /// No node's doubled variance exceeds this, whatever the leaders.
    pub most_variance: f64,
    /// A little more than the weight of all nodes, so that what is left after a part's weight is
    /// taken away remains an upper limit.
    pub most_weight: f64,
    /// The importance that the steps call 1.
    pub unit: f64,
}

/// Sums over one part on the stack.
#[derive(Clone, Copy)]
struct Part {
    /// The node at which the part meets the rest.
    at: u32,
    nodes: u32,
    weight: f64,
}

/// Covers the rounding in a sum over all nodes.
const ROOM: f64 = 1.0 + 1e-7;

impl Plan {
    /// A plan for up to `count` optional leaders.
    pub fn new(problem: &Problem, order: &[Branch], count: usize) -> Self {
        let n = order.len();
        let unit = (0..n).map(|node| problem.weight(node));
        let unit = unit.fold(f64::MIN_POSITIVE, f64::max);
        let weight = |node: usize| problem.weight(node) / unit;
        let gain = |node: usize| match problem.gain {
            _ if !problem.may_lead(node) => 0.0,
            Some(gain) => gain[node],
            None => f64::INFINITY,
        };
        let join = |parts: &mut Vec<Part>, may_hold| {
            let top = parts.pop().expect("a join has two parts");
            let part = parts.last_mut().expect("a join has two parts");
            part.nodes += top.nodes;
            part.weight += top.weight;
            Step::Join {
                weight: part.weight,
                may_hold,
            }
        };

        let (mut steps, mut optional) = (Vec::with_capacity(3 * n), Vec::new());
        let mut parts: Vec<Part> = Vec::new();
        let dependent = dependent_leaves(problem, order, count);
        for branch in depth_first(order) {
            let Branch {
                node,
                parent,
                variance,
            } = branch;
            let may_hold = gain(parent as usize) == f64::INFINITY;
            let required = problem.required.binary_search(&node).is_ok();
            let (weight, gain) = (weight(node as usize), gain(node as usize));
            optional.extend((gain > 0.0 && !required).then_some(node));
            parts.push(Part {
                at: node,
                nodes: 1,
                weight,
            });
            if dependent[node as usize] {
                steps.push(Step::Leaf {
                    node,
                    weight,
                    variance,
                });
            } else {
                steps.push(Step::Node {
                    node,
                    required,
                    weight,
                    gain,
                });
                while matches!(parts[..], [.., below, _] if below.at == node) {
                    steps.push(join(&mut parts, false));
                }
                steps.extend((variance > 0.0).then_some(Step::Cross(variance)));
            }
            parts.last_mut().expect("a node was pushed").at = parent;
            // Siblings of like size are joined at once, so a hub becomes a balanced binary tree.
            while matches!(parts[..], [.., below, top] if below.at == top.at && below.nodes < 2 * top.nodes)
            {
                steps.push(join(&mut parts, may_hold));
            }
        }
        let gains = (0..n).map(gain).filter(|&gain| gain > 0.0);
        let weakest = gains.fold(f64::INFINITY, f64::min);
        Self {
            steps,
            optional,
            most_variance: (problem.network.total_variance() + weakest.recip()) * ROOM,
            most_weight: parts[0].weight * ROOM,
            unit,
        }
    }
}

/// The same branches in post-order, with the larger of two siblings first.
fn depth_first(order: &[Branch]) -> Vec<Branch> {
    let (&root, branches) = order.split_last().expect("a tree has a node");
    let mut size = vec![1u32; order.len()];
    for branch in branches {
        size[branch.parent as usize] += size[branch.node as usize];
    }
    let by_size = branches.iter().enumerate();
    let mut by_size: Vec<_> = by_size
        .map(|(index, branch)| (size[branch.node as usize], index as u32))
        .collect();
    by_size.sort_unstable();
    // A parent is larger than its children, so its range is known before they divide it.
    let mut next = vec![0u32; order.len()];
    let mut sorted = vec![root; order.len()];
    for &(size, index) in by_size.iter().rev() {
        let branch = branches[index as usize];
        let start = next[branch.parent as usize];
        next[branch.parent as usize] += size;
        next[branch.node as usize] = start;
        sorted[(start + size - 1) as usize] = branch;
    }
    sorted
}
