//! A network's Laplacian, ordered and analysed once for any number of leader sets.

use super::pattern::{Pattern, fill_reducing_order};
use crate::{Control, Network, Result};

/// The counted work of the symbolic step, for each link of a typical mesh.
pub const ORDERING_WORK: f64 = 800.0;

/// A link between two rows, `low < high`. Merged nodes can leave several between the same rows.
pub(super) struct Conductor {
    pub low: u32,
    pub high: u32,
    pub conductance: f64,
    /// Where the entry (high, low) lies in a matrix stored on the factor's pattern.
    pub slot: usize,
}

/// One row for each noiseless group of nodes. Rows are numbered in the order of elimination.
pub struct Laplacian {
    row_of: Vec<u32>,
    pub(super) conductors: Vec<Conductor>,
    pub(super) pattern: Pattern,
}

impl Laplacian {
    /// Runs the symbolic step, and refuses a network whose factor would not fit in memory.
    pub fn new(network: &Network, control: &Control) -> Result<Self> {
        let groups = network.noiseless_groups();
        let between = |index_of: &[u32]| -> (Vec<[u32; 2]>, Vec<f64>) {
            let links = network.links().filter_map(|link| {
                let (a, b) = (index_of[link.a as usize], index_of[link.b as usize]);
                (a != b).then(|| ([a.min(b), a.max(b)], link.variance))
            });
            links.unzip()
        };
        let position = fill_reducing_order(groups.count, &between(&groups.group_of).0)?;
        let half_work = ORDERING_WORK * network.variances().len() as f64 / 2.0;
        control.spend(half_work)?;

        let mut row_of = groups.group_of;
        for row in &mut row_of {
            *row = position[*row as usize];
        }
        let (ends, variances) = between(&row_of);
        let pattern = Pattern::new(groups.count, &ends)?;
        control.spend(half_work)?;

        let conductor = |([low, high], variance): ([u32; 2], f64)| Conductor {
            low,
            high,
            conductance: variance.recip(),
            slot: pattern.slot(high, low),
        };
        Ok(Self {
            row_of,
            conductors: ends.into_iter().zip(variances).map(conductor).collect(),
            pattern,
        })
    }

    pub fn rows(&self) -> usize {
        self.pattern.size()
    }

    #[inline]
    pub fn row_of(&self, node: usize) -> usize {
        self.row_of[node] as usize
    }

    /// `(row, row, conductance)` for every link between two different rows.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let links = self.conductors.iter();
        links.map(|link| (link.low as usize, link.high as usize, link.conductance))
    }

    /// Each row's summed conductance to the others.
    pub fn degrees(&self) -> Vec<f64> {
        let mut degrees = vec![0.0; self.rows()];
        for (a, b, conductance) in self.links() {
            degrees[a] += conductance;
            degrees[b] += conductance;
        }
        degrees
    }

    /// Each row's conductance to the ground: the summed gain of its leaders, which is infinite
    /// when they are noiseless.
    pub fn ground(&self, leaders: &[u32], gain: Option<&[f64]>) -> Vec<f64> {
        let mut ground = vec![0.0; self.rows()];
        for &leader in leaders {
            let leader = leader as usize;
            ground[self.row_of(leader)] += gain.map_or(f64::INFINITY, |gain| gain[leader]);
        }
        ground
    }

    /// The counted work of [`super::Factor::solve`]. A unit of work is about a nanosecond.
    pub fn solve_work(&self) -> f64 {
        self.pattern.entries as f64 + 8.0 * self.pattern.panels.len() as f64
    }

    /// The counted work of [`super::Factor::refactor`].
    pub fn factor_work(&self) -> f64 {
        self.pattern.factor_work
    }

    /// The counted work of finding the diagonals of M and M W M.
    pub fn inversion_work(&self) -> f64 {
        6.0 * self.factor_work() + 500.0
    }

    /// The counted work of changing M by rank one.
    pub fn update_work(&self) -> f64 {
        2.0 * self.solve_work() + 40.0 * self.rows() as f64
    }
}
