//! Hubs with so many leaves that no leaf need lead unless its hub does.
//!
//! Suppose that some leaves lead, with total weight W, and that their hub does not. Let m be the
//! least weight × variance among them, and G the conductance of the hub's other links. Moving that
//! leader to the hub costs m, and saves at least 1/(W/m + G) on each follower among the leaves. So
//! the move does no harm if the followers weigh at least W + mG. This needs noiseless leaders.

use super::rooted::Branch;
use crate::Problem;

#[derive(Clone, Copy, Default)]
struct Hub {
    has_children: bool,
    leaf_weight: f64,
    heaviest: f64,
    /// An upper limit on m.
    dearest: f64,
    /// G.
    conductance: f64,
}

/// Marks the leaves of such hubs. Some optimum with up to `count` optional leaders obeys them all.
pub fn dependent_leaves(problem: &Problem, order: &[Branch], count: usize) -> Vec<bool> {
    let mut dependent = vec![false; order.len()];
    if problem.gain.is_some() {
        return dependent;
    }
    let branches = &order[..order.len() - 1];
    let mut hubs = vec![Hub::default(); order.len()];
    for branch in branches {
        let (node, parent) = (branch.node as usize, branch.parent as usize);
        let is_required = problem.required.binary_search(&branch.node).is_ok();
        hubs[parent].has_children = true;
        if hubs[node].has_children || is_required {
            hubs[node].conductance += branch.variance.recip();
            hubs[parent].conductance += branch.variance.recip();
        } else {
            let (hub, weight) = (&mut hubs[parent], problem.weight(node));
            hub.leaf_weight += weight;
            hub.heaviest = hub.heaviest.max(weight);
            hub.dearest = hub.dearest.max(weight * branch.variance);
            dependent[node] = branch.variance > 0.0 && problem.may_lead(node);
        }
    }
    for branch in branches {
        let hub = hubs[branch.parent as usize];
        let needed = 2.0 * count as f64 * hub.heaviest + hub.dearest * hub.conductance;
        dependent[branch.node as usize] &=
            hub.leaf_weight > needed && problem.may_lead(branch.parent as usize);
    }
    dependent
}
