//! A network under given leaders, and what one inversion says about each of its links.
//!
//! For a link from i to j, b is the vector with 1 at i and −1 at j.

use crate::control::memory::filled;
use crate::sparse::{Factor, Laplacian, Numbered};
use crate::sums::dot;
use crate::{Control, Problem, Result};

/// What is held beside an inversion: some tens of vectors over the links.
const LINK_BYTES: f64 = 300.0;
/// The counted work, for each link, of the passes that go with an inversion.
const LINK_WORK: f64 = 150.0;

pub struct Led<'a> {
    /// The leaders are its `required` nodes. It may be disconnected, with a leader in each part.
    pub problem: Problem<'a>,
    pub laplacian: Laplacian,
    /// By row: the conductance to the ground, and the diagonal of W.
    pub ground: Vec<f64>,
    pub weights: Vec<f64>,
}

/// bᵀX b = X_ii + X_jj − 2 X_ij. Its error is relative to the `size` of those terms.
#[derive(Clone, Copy, Default)]
pub struct Difference {
    pub value: f64,
    pub size: f64,
}

impl Difference {
    fn new(diagonals: f64, joining: f64) -> Self {
        Self {
            value: (diagonals - 2.0 * joining).max(0.0),
            size: diagonals + 2.0 * joining,
        }
    }
}

/// bᵀM b and bᵀM W M b. Both are 0 for a link within a row.
#[derive(Clone, Copy, Default)]
pub struct Across {
    pub inverse: Difference,
    pub square: Difference,
}

pub struct Inverted<'a> {
    pub factor: Factor<'a>,
    /// R.
    pub value: f64,
    /// For each of the network's links.
    pub across: Vec<Across>,
    /// Σ κ_i (M W M)_ii over the noisy leaders: the part of R that their own noise causes.
    pub from_leaders: f64,
}

impl<'a> Led<'a> {
    pub fn new(problem: Problem<'a>, control: &Control) -> Result<Self> {
        let network = problem.network;
        let laplacian = Laplacian::new(network, control)?;
        let items = network.nodes() + network.variances().len();
        laplacian.ensure_room_to_invert(LINK_BYTES * items as f64)?;
        let mut weights = vec![0.0; laplacian.rows()];
        for node in 0..network.nodes() {
            weights[laplacian.row_of(node)] += problem.weight(node) / 2.0;
        }
        Ok(Self {
            problem,
            ground: laplacian.ground(problem.required, problem.gain),
            laplacian,
            weights,
        })
    }

    pub fn links(&self) -> usize {
        self.problem.network.variances().len()
    }

    /// The counted work of [`Self::invert`].
    pub fn inversion_work(&self) -> f64 {
        self.laplacian.inversion_work() + LINK_WORK * self.links() as f64
    }

    pub fn invert(&self, control: &Control) -> Result<Inverted<'_>> {
        control.spend(LINK_WORK * self.links() as f64)?;
        let mut factor = Factor::new(&self.laplacian);
        let own = factor.invert(&self.ground, Some(&self.weights), control)?;
        let mut across = filled(Across::default(), self.links())?;
        factor
            .joining_entries()
            .for_each(|(link, [a, b], [inverse, square])| {
                across[link] = Across {
                    inverse: Difference::new(own.inverse[a] + own.inverse[b], inverse),
                    square: Difference::new(own.square[a] + own.square[b], square),
                };
            });
        let noisy = (self.ground.iter().zip(&own.square)).filter(|(gain, _)| gain.is_finite());
        Ok(Inverted {
            factor,
            value: dot(&self.weights, &own.inverse),
            across,
            from_leaders: noisy.map(|(gain, square)| gain * square).sum(),
        })
    }
}
