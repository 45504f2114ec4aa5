//! Small problems, with every leader set's variances in exact fractions. It shares no code with the
//! solvers, and no span of decades can mislead it.

use std::sync::Arc;

use num_rational::BigRational as Fraction;

use crate::problem::OwnedProblem;
use crate::search::cut::Cut;
use crate::search::model::Model;
use crate::sparse::tests::random_network;
use crate::{Link, Network, Problem};

pub fn fraction(number: f64) -> Fraction {
    Fraction::from_float(number).unwrap()
}

/// Every kind of constraint, and numbers that span up to sixty decades.
pub fn random_problem(seed: u64, most_nodes: u32) -> OwnedProblem {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (n, decades) = (
        rng.u32(1..=most_nodes),
        [0.0, 2.0, 12.0, 60.0][seed as usize % 4],
    );
    let network = random_network(n, rng.u32(..2 * n), decades, seed);
    let silence = |link: Link| match rng.u8(..10) {
        0 => Link {
            variance: 0.0,
            ..link
        },
        _ => link,
    };
    let network = Network::from_links(n as usize, network.links().map(silence)).unwrap();
    let mut spread = |_| 10f64.powf(decades * (rng.f64() - 0.5));
    let gain: Vec<f64> = (0..n).map(&mut spread).collect();
    let mut importance: Vec<f64> = (0..n).map(&mut spread).collect();
    importance[rng.usize(..n as usize)] = 0.0;
    let required: Vec<u32> = (0..n).filter(|_| rng.u8(..12) == 0).collect();
    let may_lead = |node| node == 0 || required.contains(&node) || rng.u8(..4) > 0;
    let candidates: Vec<bool> = (0..n).map(may_lead).collect();
    OwnedProblem {
        network: Arc::new(network),
        required,
        candidates: rng.bool().then_some(candidates),
        importance: rng.bool().then_some(importance),
        gain: rng.bool().then_some(gain),
    }
}

/// w_i r_i for every node, by Gauss-Jordan elimination.
fn weighted_variances(problem: &Problem, leaders: &[u32]) -> Vec<Fraction> {
    let n = problem.network.nodes();
    let mut row: Vec<usize> = (0..n).collect();
    for link in problem.network.links().filter(|link| link.variance == 0.0) {
        let (from, to) = (row[link.a as usize], row[link.b as usize]);
        row.iter_mut()
            .filter(|row| **row == from)
            .for_each(|row| *row = to);
    }
    let mut matrix = vec![vec![fraction(0.0); n]; n];
    for link in problem.network.links().filter(|link| link.variance > 0.0) {
        let (a, b) = (row[link.a as usize], row[link.b as usize]);
        for (i, j, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
            matrix[i][j] += fraction(sign) / fraction(link.variance);
        }
    }
    let mut free: Vec<usize> = (0..n).filter(|&node| row[node] == node).collect();
    for leader in leaders.iter().map(|&leader| leader as usize) {
        match problem.gain {
            Some(gain) => matrix[row[leader]][row[leader]] += fraction(gain[leader]),
            None => free.retain(|&free| free != row[leader]),
        }
    }
    // Sweeping every pivot leaves minus the inverse.
    for &p in &free {
        let (pivot, column) = (matrix[p][p].recip(), matrix[p].clone());
        for (&i, &j) in free.iter().flat_map(|i| free.iter().map(move |j| (i, j))) {
            matrix[i][j] = match (i == p, j == p) {
                (true, true) => -&pivot,
                (true, false) => &column[j] * &pivot,
                (false, true) => &column[i] * &pivot,
                (false, false) => &matrix[i][j] - &column[i] * &column[j] * &pivot,
            };
        }
    }
    let variance = |node: usize| match free.contains(&row[node]) {
        true => &matrix[row[node]][row[node]] * fraction(-problem.weight(node) / 2.0),
        false => fraction(0.0),
    };
    (0..n).map(variance).collect()
}

/// Some sites, and w_i r_i for every node when they and the required nodes lead.
pub struct Choice {
    pub sites: Vec<usize>,
    pub variances: Vec<Fraction>,
}

impl Choice {
    /// Every choice that has a leader.
    pub fn all(model: &Model) -> Vec<Self> {
        let count = model.sites.len();
        let choice = |set: usize| {
            let sites: Vec<usize> = (0..count).filter(|site| set >> site & 1 == 1).collect();
            let variances = weighted_variances(&model.problem, &model.leaders(&sites));
            Self { sites, variances }
        };
        (usize::from(model.problem.required.is_empty())..1 << count)
            .map(choice)
            .collect()
    }

    /// What a cut says of it. The cut's savings belong to these `sites`.
    pub fn under(&self, cut: &Cut, sites: impl Iterator<Item = usize>) -> Fraction {
        let taken = sites
            .zip(&cut.savings)
            .filter(|(site, _)| self.sites.contains(site));
        taken.fold(fraction(cut.base), |left, (_, &saving)| {
            left - fraction(saving)
        })
    }
}
