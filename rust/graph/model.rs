//! A problem restated on the rows of its Laplacian.

use super::Laplacian;
use crate::{Control, Problem, Result};

/// A place where one more leader could go.
#[derive(Clone, Copy)]
pub struct Site {
    pub node: u32,
    row: u32,
    /// The variance 1/κ of the leader's own reference; 0 for a noiseless leader.
    pub noise: f64,
}

impl Site {
    #[inline]
    pub fn row(&self) -> usize {
        self.row as usize
    }
}

pub struct Model<'a> {
    pub problem: Problem<'a>,
    pub laplacian: Laplacian,
    /// The diagonal of W, in multiples of `unit` so that no product overflows.
    pub weights: Vec<f64>,
    pub unit: f64,
    /// Ascending by row. A noiseless group needs only one noiseless leader, so it has one site.
    pub sites: Vec<Site>,
    /// The relative error allowed for in anything computed without subtraction.
    pub rounding: f64,
    required_ground: Vec<f64>,
}

impl<'a> Model<'a> {
    pub fn new(problem: &Problem<'a>, control: &Control) -> Result<Self> {
        let laplacian = Laplacian::new(problem.network, control)?;
        let nodes = 0..problem.network.nodes();
        let heaviest = nodes.clone().map(|node| problem.weight(node));
        let heaviest = heaviest.fold(f64::MIN_POSITIVE, f64::max);
        let mut weights = vec![0.0; laplacian.rows()];
        for node in nodes.clone() {
            weights[laplacian.row_of(node)] += problem.weight(node) / heaviest;
        }

        let required_ground = laplacian.ground(problem.required, problem.gain);
        let site = |node: usize| Site {
            node: node as u32,
            row: laplacian.row_of(node) as u32,
            noise: problem.gain.map_or(0.0, |gain| gain[node].recip()),
        };
        let is_open = |site: &Site| {
            problem.may_lead(site.node as usize)
                && problem.required.binary_search(&site.node).is_err()
                && required_ground[site.row()].is_finite()
        };
        let mut sites: Vec<Site> = nodes.map(site).filter(is_open).collect();
        sites.sort_unstable_by_key(|site| u64::from(site.row) << 32 | u64::from(site.node));
        if problem.gain.is_none() {
            sites.dedup_by_key(|site| site.row);
        }
        Ok(Self {
            problem: *problem,
            rounding: f64::EPSILON * (32.0 + 4.0 * (weights.len() as f64).sqrt()),
            laplacian,
            weights,
            unit: heaviest / 2.0,
            sites,
            required_ground,
        })
    }

    /// The required leaders and those at the `chosen` sites.
    pub fn leaders(&self, chosen: &[usize]) -> Vec<u32> {
        let chosen = chosen.iter().map(|&site| self.sites[site].node);
        chosen.chain(self.problem.required.to_vec()).collect()
    }

    /// [`Laplacian::ground`] for [`Self::leaders`].
    pub fn ground(&self, chosen: &[usize]) -> Vec<f64> {
        let mut ground = self.required_ground.clone();
        for site in chosen.iter().map(|&site| self.sites[site]) {
            ground[site.row()] += site.noise.recip();
        }
        ground
    }

    /// The counted work of finding the diagonals of M and M W M.
    pub fn inversion_work(&self) -> f64 {
        6.0 * self.laplacian.factor_work() + 500.0
    }

    /// The counted work of adding one leader, or of trying every move of one.
    pub fn step_work(&self) -> f64 {
        2.0 * self.laplacian.solve_work() + 40.0 * self.weights.len() as f64
    }
}
