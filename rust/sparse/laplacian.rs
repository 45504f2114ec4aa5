//! A network's Laplacian, ordered and analysed once for any number of leader sets.

use super::Numbered;
use super::order::order;
use super::parts::{Part, split};
use crate::control::memory::ensure_room;
use crate::{Control, Network, Result};

/// The counted work of the symbolic step, for each link of a typical mesh.
pub const ORDERING_WORK: f64 = 800.0;
/// The buffers of dense products.
const PRODUCT_BYTES: f64 = 2e7;

/// One row for each noiseless group of nodes. Rows are numbered in the order of elimination.
pub struct Laplacian {
    row_of: Vec<u32>,
    /// The branches, and then the trunk.
    pub(super) parts: Vec<Part>,
    factor_work: f64,
    solve_work: f64,
}

impl Laplacian {
    /// Runs the symbolic step, and refuses a network whose factor would not fit in memory.
    pub fn new(network: &Network, control: &Control) -> Result<Self> {
        let groups = network.noiseless_groups();
        let between = (0..).zip(network.links()).filter_map(|(index, link)| {
            let [a, b] = [link.a, link.b].map(|node| groups.group_of[node as usize]);
            (a != b).then_some(([a, b], index))
        });
        let (ends, links): (Vec<[u32; 2]>, Vec<u32>) = between.unzip();
        let (position, supernodes) = order(groups.count, &ends, control)?;
        let half_work = ORDERING_WORK * network.variances().len() as f64 / 2.0;
        control.spend(half_work)?;

        let (mut parts, number) = split(&supernodes, control)?;
        let row = |group: u32| number[position[group as usize] as usize];
        for (ends, link) in ends.into_iter().zip(links) {
            let [a, b] = ends.map(row);
            let part = parts.partition_point(|part| part.rows.end <= a.min(b) as usize);
            let conductance = network.variances()[link as usize].recip();
            parts[part].connect(link, a.min(b), a.max(b), conductance);
        }
        control.spend(half_work)?;

        let panels = || parts.iter().flat_map(|part| part.pattern.panels());
        Ok(Self {
            row_of: groups.group_of.into_iter().map(row).collect(),
            factor_work: panels().map(|panel| panel.work() as f64).sum(),
            solve_work: panels().map(|panel| panel.solve_work() as f64).sum(),
            parts,
        })
    }

    /// Gives every link between two rows a new conductance, by its place among the network's links.
    pub fn set_conductances(&mut self, conductance: impl Fn(usize) -> f64) {
        for part in &mut self.parts {
            for (conductor, &link) in part.conductors.iter_mut().zip(&part.links) {
                conductor.conductance = conductance(link as usize);
            }
        }
    }

    pub(super) fn branches(&self) -> &[Part] {
        &self.parts[..self.parts.len() - 1]
    }

    pub(super) fn trunk(&self) -> &Part {
        &self.parts[self.parts.len() - 1]
    }

    /// `(row, row, conductance)` for every link between two different rows.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let links = self.parts.iter().flat_map(|part| &part.conductors);
        links.map(|link| (link.low as usize, link.high as usize, link.conductance))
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
        self.solve_work
    }

    /// The counted work of [`super::Factor::refactor`].
    pub fn factor_work(&self) -> f64 {
        self.factor_work
    }

    /// The counted work of finding the diagonals of M and M W M.
    pub fn inversion_work(&self) -> f64 {
        6.0 * self.factor_work() + 500.0
    }

    /// The memory of an inversion.
    pub fn inversion_bytes(&self) -> f64 {
        let entries: usize = self.parts.iter().map(|part| part.pattern.entries).sum();
        super::order::BYTES_PER_ENTRY * entries as f64
    }

    /// Fails unless there is room for an inversion, and so many bytes `beside` it.
    pub fn ensure_room_to_invert(&self, beside: f64) -> Result<()> {
        let bytes = self.inversion_bytes() + PRODUCT_BYTES + beside;
        ensure_room(bytes, "working with this network's factor")
    }

    /// The counted work of changing M by rank one.
    pub fn update_work(&self) -> f64 {
        2.0 * self.solve_work() + 40.0 * self.rows() as f64
    }
}

impl Numbered for Laplacian {
    fn rows(&self) -> usize {
        self.trunk().rows.end
    }

    #[inline]
    fn row_of(&self, node: usize) -> usize {
        self.row_of[node] as usize
    }

    fn degrees(&self) -> Vec<f64> {
        let mut degrees = vec![0.0; self.rows()];
        for (a, b, conductance) in self.links() {
            degrees[a] += conductance;
            degrees[b] += conductance;
        }
        degrees
    }
}
