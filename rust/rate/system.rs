//! L − σM on any graph, and the rate of a leader set from its sparse factor.

use super::merged::{Merged, Role};
use crate::graph::{Factor, Laplacian};
use crate::network::Adjacency;
use crate::{Control, Method, Result, Solution};

/// The relative width to which a reported rate is enclosed.
pub const PRECISION: f64 = 1e-12;

/// A merged problem, indexed by the rows of its Laplacian.
pub struct System<'a> {
    pub merged: Merged<'a>,
    pub laplacian: Laplacian,
    pub masses: Vec<f64>,
    pub required: Vec<usize>,
    /// The rows that may lead but need not.
    pub optional: Vec<usize>,
    adjacency: Adjacency,
    nodes: Vec<u32>,
}

/// Leading rows, the required ones first, and their rate.
#[derive(Clone)]
pub struct Rated {
    pub leaders: Vec<usize>,
    pub rate: f64,
}

impl Rated {
    pub fn or_faster(self, other: Self) -> Self {
        if other.rate > self.rate { other } else { self }
    }
}

/// Limits between which a rate lies, and the counted work of finding them.
pub struct Enclosure {
    pub low: f64,
    pub high: f64,
    pub work: f64,
}

impl<'a> System<'a> {
    pub fn new(merged: Merged<'a>, control: &Control) -> Result<Self> {
        let laplacian = Laplacian::new(&merged.network, control)?;
        let mut nodes = vec![0; laplacian.rows()];
        for node in 0..nodes.len() {
            nodes[laplacian.row_of(node)] = node as u32;
        }
        let rows_of = |role| {
            let members = (0..nodes.len()).filter(|&node| merged.roles[node] == role);
            members.map(|node| laplacian.row_of(node)).collect()
        };
        let mass = |&node: &u32| f64::from(merged.masses[node as usize]);
        Ok(Self {
            masses: nodes.iter().map(mass).collect(),
            required: rows_of(Role::Required),
            optional: rows_of(Role::Candidate),
            adjacency: merged.network.adjacency(),
            nodes,
            laplacian,
            merged,
        })
    }

    /// How many rows lead when k nodes may.
    pub fn leading_rows(&self, k: usize) -> usize {
        (k - self.merged.surplus).min(self.required.len() + self.optional.len())
    }

    /// The required rows, followed by those of the other merged `nodes`.
    pub fn rows(&self, nodes: &[u32]) -> Vec<usize> {
        let nodes = nodes.iter().map(|&node| node as usize);
        let added = nodes.filter(|&node| self.merged.roles[node] != Role::Required);
        let added = added.map(|node| self.laplacian.row_of(node));
        self.required.iter().copied().chain(added).collect()
    }

    /// `(row, conductance)` for each link of `row`.
    pub fn neighbours(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let links = self.adjacency.neighbours(self.nodes[row] as usize).iter();
        links.map(|&(node, variance)| (self.laplacian.row_of(node as usize), 1.0 / variance))
    }

    /// Δ, the summed conductance of a row's links.
    pub fn degree(&self, row: usize) -> f64 {
        self.neighbours(row).map(|link| link.1).sum()
    }

    /// The ground that turns L into L_ff − σM for the shift σ. While σ is below the rate, the
    /// pivots stay positive; a row whose pivot fails comes out of a solve as 0.
    pub fn ground(&self, leaders: &[usize], shift: f64) -> Vec<f64> {
        let mut ground: Vec<f64> = self.masses.iter().map(|mass| -shift * mass).collect();
        for &leader in leaders {
            ground[leader] = f64::INFINITY;
        }
        ground
    }

    /// M x.
    pub fn weighted(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(&self.masses).map(|(x, m)| x * m).collect()
    }

    pub fn rate(&self, leaders: &[usize], control: &Control) -> Result<f64> {
        Ok(self.enclose(leaders, 0.0, PRECISION, control)?.high)
    }

    pub fn rated(&self, leaders: Vec<usize>, guess: f64, control: &Control) -> Result<Rated> {
        let rate = self.enclose(&leaders, guess, PRECISION, control)?.high;
        Ok(Rated { leaders, rate })
    }

    /// Encloses the rate to a relative `width` by Noda's iteration. A `guess` just under the rate
    /// saves work, and a wrong one does no harm.
    ///
    /// For positive x and y = (L_ff − σM)⁻¹ M x, the rate is at least σ + min x/y (Collatz and
    /// Wielandt) and at most the Rayleigh quotient of y. Moving σ up to the lower limit converges
    /// faster than linearly, even when many eigenvalues crowd the smallest.
    pub fn enclose(
        &self,
        leaders: &[usize],
        guess: f64,
        width: f64,
        control: &Control,
    ) -> Result<Enclosure> {
        /// Keeps x positive where the slowest mode dies away.
        const FLOOR: f64 = 1e-100;
        let (mut low, mut high, mut work) = (0.0, f64::INFINITY, 0.0);
        if leaders.len() == self.masses.len() {
            return Ok(Enclosure {
                low: high,
                high,
                work,
            });
        }
        let (factor_work, solve_work) = (self.laplacian.factor_work(), self.laplacian.solve_work());
        let solves = (factor_work / solve_work).clamp(2.0, 30.0) as usize;
        let mut factor = Factor::new(&self.laplacian);
        let (mut x, mut shift) = (vec![1.0; self.masses.len()], guess);
        'shifts: loop {
            let ground = self.ground(leaders, shift);
            let followers = || (0..ground.len()).filter(|&row| ground[row] < f64::INFINITY);
            factor.refactor(&ground, control)?;
            work += factor_work;
            for _ in 0..solves {
                control.check()?;
                let mut y = self.weighted(&x);
                factor.solve(&mut y);
                work += 2.0 * solve_work;
                if !followers().all(|row| y[row] > 0.0 && y[row].is_finite()) {
                    high = high.min(shift);
                    if shift <= low {
                        return Ok(Enclosure { low, high, work });
                    }
                    shift = low;
                    continue 'shifts;
                }
                let scale = 1.0 / y.iter().copied().fold(0.0, f64::max);
                let (mut growth, mut overlap, mut norm) = (0f64, 0.0, 0.0);
                for row in followers() {
                    let next = y[row] * scale;
                    growth = growth.max(y[row] / x[row]);
                    overlap += self.masses[row] * next * x[row];
                    norm += self.masses[row] * next * next;
                    x[row] = next.max(FLOOR);
                }
                low = f64::max(low, shift + 1.0 / growth);
                high = high.min(shift + scale * overlap / norm);
                if high - low <= width * low {
                    return Ok(Enclosure { low, high, work });
                }
            }
            shift = shift.max(low - (high - low) / 1024.0);
        }
    }

    pub fn solution(&self, found: &Rated, bound: f64, method: Method) -> Solution {
        let groups = found.leaders.iter().map(|&row| self.nodes[row]).collect();
        Solution::bounded(
            self.merged.original_leaders(groups),
            found.rate,
            bound,
            method,
        )
    }
}
