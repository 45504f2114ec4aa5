//! The best place to move one leader to.
//!
//! Hold leader s at 1 and the others at 0. Let h be the potential this gives each row, c the current
//! that flows, and a = hᵀ W h. Removing s adds h hᵀ / c to M, so that moving it to v changes R by
//!
//! ```text
//! (a z − c y − 2 h_v (M W h)_v) / (c z + h_v²),   with z = M_vv + ρ_v and y = (M W M)_vv.
//! ```
//!
//! No term is large unless the result is, and the formula holds for a lone leader too (c = 0).

use super::covariance::Covariance;
use super::model::{Model, Site};
use super::sparse::dot;
use crate::Solution;

/// A conductance through which a leader holds a row.
struct Tie {
    /// A noiseless leader's row, or a noisy leader's node.
    leader: usize,
    row: usize,
    conductance: f64,
}

/// The exchanges open to a leader set that has just been factored.
pub struct Exchanges<'a> {
    covariance: &'a Covariance<'a>,
    ties: Vec<Tie>,
}

fn ties(model: &Model, chosen: &[usize]) -> Vec<Tie> {
    let tie = |(leader, row, conductance)| Tie {
        leader,
        row,
        conductance,
    };
    if let Some(gain) = model.problem.gain {
        let leaders = model.leaders(chosen).into_iter().map(|node| node as usize);
        let ties = leaders.map(|node| (node, model.laplacian.row_of(node), gain[node]));
        return ties.map(tie).collect();
    }
    let ground = model.ground(chosen);
    let mut ties = Vec::new();
    for (a, b, conductance) in model.laplacian.links() {
        for (leader, row) in [(a, b), (b, a)] {
            if ground[leader] > 0.0 {
                ties.push(tie((leader, row, conductance)));
            }
        }
    }
    ties
}

impl<'a> Exchanges<'a> {
    pub fn new(covariance: &'a Covariance<'a>) -> Self {
        let ties = ties(covariance.model, covariance.chosen());
        Self { covariance, ties }
    }

    /// h and c for the leader at `site`.
    fn hold(&self, site: &Site) -> (Vec<f64>, f64) {
        let noiseless = self.covariance.model.problem.gain.is_none();
        let leader = match noiseless {
            true => site.row(),
            false => site.node as usize,
        };
        let mut potential = vec![0.0; self.covariance.model.weights.len()];
        for tie in self.ties.iter().filter(|tie| tie.leader == leader) {
            potential[tie.row] += tie.conductance;
        }
        self.covariance.multiply(&mut potential);
        if noiseless {
            potential[site.row()] = 1.0;
        }
        let others = self.ties.iter().filter(|tie| tie.leader != leader);
        let current = others.map(|tie| tie.conductance * potential[tie.row]).sum();
        (potential, current)
    }

    /// The best site for the leader now at site `from`, and R with the leader there. Staying is an
    /// option, and ties go to the lowest node. It costs two solves.
    pub fn best(&self, from: usize) -> (usize, f64) {
        let (covariance, model) = (self.covariance, self.covariance.model);
        let (potential, current) = self.hold(&model.sites[from]);
        let weighted = potential.iter().zip(&model.weights).map(|(h, w)| h * w);
        let mut response: Vec<f64> = weighted.collect();
        let exposure = dot(&potential, &response);
        covariance.multiply(&mut response);

        let (diagonals, before) = (covariance.diagonals(), covariance.value());
        let value_at = |(index, site): (usize, &Site)| {
            let row = site.row();
            let (h, z) = (potential[row], diagonals.inverse[row] + site.noise);
            let change = exposure * z - current * diagonals.square[row] - 2.0 * h * response[row];
            (index, before + change / (current * z + h * h))
        };
        let mut contenders = vec![(from, before)];
        let (mut least, tie) = (before, Solution::TOLERANCE / 8.0);
        for (index, value) in covariance.open_sites().map(value_at) {
            if value <= least + tie * least.abs() {
                least = least.min(value);
                contenders.push((index, value));
            }
        }
        contenders.retain(|&(_, value)| value <= least + tie * least.abs());
        let lowest = contenders.iter().min_by_key(|won| model.sites[won.0].node);
        lowest.copied().unwrap_or((from, before))
    }
}
