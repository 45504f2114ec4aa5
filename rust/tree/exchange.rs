//! Improving an unproved answer by moving one leader at a time to its best node.

use super::budget::{Budget, Halt};
use super::rooted::{Branch, leaves_first};
use super::sets::Set;
use super::state::State;
use crate::{Control, Method, Problem, Result, Solution};

/// The work allowed without a time limit, and the work for each node of one move.
const WORK: u64 = 100_000_000;
const PER_NODE: usize = 3;

/// Exchanges the leaders of each unproved point, for consecutive k, until no move helps or the
/// budget is spent. No point is left worse than the one before.
pub fn polish(problem: &Problem, points: &mut [Solution], control: &Control) -> Result<()> {
    let mut mover = Mover {
        problem,
        order: leaves_first(problem.network),
        budget: Budget::new(control, Some(WORK)),
    };
    for index in 0..points.len() {
        let (earlier, [point, ..]) = points.split_at_mut(index) else {
            break;
        };
        if point.optimal {
            continue;
        }
        control.check()?;
        if let Some(fewer) = earlier.last().filter(|fewer| fewer.value < point.value) {
            let (node, value) = mover.best_addition(&fewer.leaders);
            point.leaders = [&fewer.leaders[..], &[node]].concat();
            point.value = value.min(fewer.value);
        }
        if let Err(Halt::Failed(error)) = mover.improve(point) {
            return Err(error);
        }
        let leaders = std::mem::take(&mut point.leaders);
        let bound = point.bound.min(point.value);
        *point = Solution::bounded(leaders, point.value, bound, point.method);
    }
    Ok(())
}

struct Mover<'a> {
    problem: &'a Problem<'a>,
    order: Vec<Branch>,
    budget: Budget<'a>,
}

impl Mover<'_> {
    fn improve(&mut self, point: &mut Solution) -> std::result::Result<(), Halt> {
        let (count, mut stayed) = (point.leaders.len(), 0);
        for slot in (0..count).cycle() {
            if stayed == count {
                break;
            }
            stayed += 1;
            if self
                .problem
                .required
                .binary_search(&point.leaders[slot])
                .is_ok()
            {
                continue;
            }
            self.budget.check()?;
            point.method = Method::Swap;
            let others = [&point.leaders[..slot], &point.leaders[slot + 1..]].concat();
            let (node, value) = self.best_addition(&others);
            if node != point.leaders[slot] && value < point.value * (1.0 - Solution::TOLERANCE) {
                (point.leaders[slot], point.value, stayed) = (node, value, 1);
            }
            self.budget.spend(PER_NODE * self.order.len())?;
        }
        Ok(())
    }

    /// The best node to add to `leaders`, and R with it, from the tree as every node sees it: O(n).
    fn best_addition(&self, leaders: &[u32]) -> (u32, f64) {
        let (problem, n) = (self.problem, self.order.len());
        let gain = |node: usize| problem.gain.map_or(f64::INFINITY, |gain| gain[node]);
        let bare = |g: f64, weight: f64| State::node(g, weight, Set::EMPTY);
        let across = |mut state: State, branch: &Branch| {
            if branch.variance > 0.0 {
                state.cross(branch.variance);
            }
            state
        };
        let mut below = Vec::from_iter((0..n).map(|node| bare(0.0, problem.weight(node))));
        let mut open = Vec::from_iter((0..n).map(|node| problem.may_lead(node)));
        for leader in leaders.iter().map(|&leader| leader as usize) {
            (below[leader].g, open[leader]) = (gain(leader), false);
        }
        // What is above a node is its parent with the earlier siblings, and then the later ones
        // with what is above the parent. Joining the two avoids a subtraction.
        let mut above = vec![bare(0.0, 0.0); n];
        let branches = &self.order[..n - 1];
        for branch in branches {
            let (node, parent) = (branch.node as usize, branch.parent as usize);
            above[node] = below[parent];
            below[parent] = below[parent].join(&across(below[node], branch));
        }
        let value = |node: usize, whole: State| 0.5 * whole.join(&bare(gain(node), 0.0)).total();
        let root = self.order[n - 1].node;
        let mut best = (root, f64::INFINITY);
        if open[root as usize] {
            best.1 = value(root as usize, below[root as usize]);
        }
        for branch in branches.iter().rev() {
            let (node, parent) = (branch.node as usize, branch.parent as usize);
            above[node] = across(above[node].join(&above[parent]), branch);
            above[parent] = above[parent].join(&across(below[node], branch));
            let value = value(node, below[node].join(&above[node]));
            if open[node] && value < best.1 {
                best = (branch.node, value);
            }
        }
        best
    }
}
