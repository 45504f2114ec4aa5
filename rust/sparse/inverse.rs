//! The inverse M of a grounded Laplacian, kept current through changes of rank one by the
//! Sherman-Morrison formula.
//!
//! Such changes subtract, so their errors are relative to the largest that each entry has been
//! since the last inversion. Those peaks are kept, so that a caller can tell when to invert anew.

use super::factor::{Diagonals, Factor, HANDOVER_WORK};
use super::laplacian::Laplacian;
use super::parts::for_each;
use crate::control::memory::ensure_room;
use crate::sums::{add_scaled, dot};
use crate::{Control, Result};

/// Bounds the memory of the updates, and the rounding that they pile up.
const MAX_UPDATES: usize = 48;
/// An entry that has fallen to this share of its peak has too few digits left.
const CANCELLATION: f64 = 1e-5;
/// The counted work, for each row, of the plain passes that go with a solve.
const PASSES: usize = 20;
/// So many rows of a vector stay in the cache while every update is applied to them.
const CHUNK: usize = 4096;

/// A column c along which M may change, with M W c and cᵀ W c.
pub struct Direction {
    pub column: Vec<f64>,
    pub response: Vec<f64>,
    pub norm: f64,
}

pub struct Inverse<'a> {
    laplacian: &'a Laplacian,
    /// The diagonal of W.
    weights: &'a [f64],
    factor: Factor<'a>,
    /// M is the factor's inverse plus s c cᵀ for each (s, c).
    updates: Vec<(f64, Vec<f64>)>,
    /// How many changes the diagonals have been through.
    changes: usize,
    /// The rows that updates have pinned. M is zero there, but for rounding.
    pub pinned: Vec<usize>,
    pub now: Diagonals,
    pub peak: Diagonals,
}

impl<'a> Inverse<'a> {
    /// Call [`Self::reset`] before anything else.
    pub fn new(laplacian: &'a Laplacian, weights: &'a [f64]) -> Self {
        Self {
            laplacian,
            weights,
            factor: Factor::new(laplacian),
            updates: Vec::new(),
            changes: 0,
            pinned: Vec::new(),
            now: Diagonals::default(),
            peak: Diagonals::default(),
        }
    }

    /// Factors anew. Without `square`, which triples the work, the diagonal of M W M reads as zero.
    pub fn reset(&mut self, ground: &[f64], square: bool, control: &Control) -> Result<()> {
        self.updates.clear();
        self.pinned.clear();
        self.changes = 0;
        let weights = square.then_some(self.weights);
        self.peak = self.factor.invert(ground, weights, control)?;
        self.peak.square.resize(ground.len(), 0.0);
        self.now = self.peak.clone();
        Ok(())
    }

    /// Folds the updates into a new factor if that makes later solves enough cheaper. The diagonals
    /// stay as they are, so `ground` must be what the updates have led to.
    pub fn compact(&mut self, ground: impl FnOnce() -> Vec<f64>, control: &Control) -> Result<()> {
        if self.updates.len() < MAX_UPDATES && 2.0 * self.carried() < self.laplacian.factor_work() {
            return Ok(());
        }
        self.updates.clear();
        for row in self.pinned.drain(..) {
            for diagonals in [&mut self.now, &mut self.peak] {
                (diagonals.inverse[row], diagonals.square[row]) = (0.0, 0.0);
            }
        }
        self.factor.refactor(&ground(), control)
    }

    pub fn is_fresh(&self) -> bool {
        self.changes == 0
    }

    /// Each update makes later ones dearer, until inverting anew is the cheaper way.
    pub fn is_full(&self) -> bool {
        self.changes >= MAX_UPDATES || self.carried() > self.laplacian.inversion_work()
    }

    /// The work that the updates have added to solves so far.
    fn carried(&self) -> f64 {
        (self.updates.len().pow(2) * self.weights.len()) as f64 / 2.0
    }

    /// Whether every row that is not pinned still has most of its digits.
    pub fn is_accurate(&self) -> bool {
        let (now, peak) = (&self.now, &self.peak);
        let is_kept = |row: usize| {
            now.inverse[row] >= CANCELLATION * peak.inverse[row]
                && now.square[row] >= CANCELLATION * peak.square[row]
        };
        (0..self.weights.len()).all(|row| is_kept(row) || self.pinned.contains(&row))
    }

    /// Replaces `x` by M x.
    pub fn multiply(&self, x: &mut [f64], control: &Control) -> Result<()> {
        self.pinned.iter().for_each(|&row| x[row] = 0.0);
        let mut terms = Vec::from_iter(self.updates.iter().map(|(s, c)| (*s, &c[..])));
        for_each(&mut terms, self.is_large(), control, &|(scale, column)| {
            *scale *= dot(column, x);
            Ok(())
        })?;
        self.solve_and_add(x, &terms, control)
    }

    /// M x, for an x that is the sum of a few `(row, entry)`.
    pub fn multiply_sparse(&self, x: &[(usize, f64)], control: &Control) -> Result<Vec<f64>> {
        let x = Vec::from_iter(x.iter().filter(|(row, _)| !self.pinned.contains(row)));
        let overlap = |column: &[f64]| {
            x.iter()
                .map(|(row, entry)| column[*row] * entry)
                .sum::<f64>()
        };
        let terms = Vec::from_iter(self.updates.iter().map(|(s, c)| (s * overlap(c), &c[..])));
        // It may be kept as an update, and so needs room for itself and for the next temporaries.
        ensure_room(64.0 * self.weights.len() as f64, "updating the inverse")?;
        let mut product = vec![0.0; self.weights.len()];
        x.iter().for_each(|(row, entry)| product[*row] += entry);
        self.solve_and_add(&mut product, &terms, control)?;
        Ok(product)
    }

    /// Solves with the factor, and adds the multiples of the updates' columns that `terms` give.
    fn solve_and_add(
        &self,
        x: &mut [f64],
        terms: &[(f64, &[f64])],
        control: &Control,
    ) -> Result<()> {
        control.spend(((PASSES + terms.len()) * x.len()) as f64)?;
        self.factor.solve(x, control)?;
        let mut chunks = Vec::from_iter((0..).step_by(CHUNK).zip(x.chunks_mut(CHUNK)));
        for_each(&mut chunks, self.is_large(), control, &|(start, chunk)| {
            for &(scale, column) in terms {
                add_scaled(chunk, scale, &column[*start..]);
            }
            Ok(())
        })?;
        self.pinned.iter().for_each(|&row| x[row] = 0.0);
        Ok(())
    }

    fn is_large(&self) -> bool {
        (self.updates.len() * self.weights.len()) as f64 >= HANDOVER_WORK
    }

    /// Finds what else a change along `column` needs, for one solve.
    pub fn direction(&self, column: Vec<f64>, control: &Control) -> Result<Direction> {
        let mut response = Vec::from_iter(column.iter().zip(self.weights).map(|(c, w)| c * w));
        let norm = dot(&column, &response);
        self.multiply(&mut response, control)?;
        Ok(Direction {
            column,
            response,
            norm,
        })
    }

    /// The scale and direction by which a shunt changes M. The row counts as pinned from here on.
    fn shunted(
        &mut self,
        row: usize,
        resistance: f64,
        control: &Control,
    ) -> Result<(f64, Direction)> {
        let shunted = self.direction(self.multiply_sparse(&[(row, 1.0)], control)?, control)?;
        self.pinned.extend((resistance == 0.0).then_some(row));
        Ok((-(shunted.column[row] + resistance).recip(), shunted))
    }

    /// Joins `row` to the ground through a `resistance`, and returns the change in tr(W M).
    pub fn add_shunt(&mut self, row: usize, resistance: f64, control: &Control) -> Result<f64> {
        let (scale, shunted) = self.shunted(row, resistance, control)?;
        Ok(self.apply(scale, shunted))
    }

    /// As [`Self::add_shunt`]. It also turns `held`, a potential with its sources held fixed, into
    /// what it is after the shunt. Returns the change in tr(W M), and the rise in the sources'
    /// power.
    pub fn add_shunt_under(
        &mut self,
        held: &mut Direction,
        (row, resistance): (usize, f64),
        control: &Control,
    ) -> Result<(f64, f64)> {
        let (scale, shunted) = self.shunted(row, resistance, control)?;
        let before = held.column[row];
        add_scaled(&mut held.column, scale * before, &shunted.column);
        add_scaled(&mut held.response, scale * before, &shunted.response);
        if resistance == 0.0 {
            held.column[row] = 0.0;
        }
        let weighted = Vec::from_iter(held.column.iter().zip(self.weights).map(|(h, w)| h * w));
        held.norm = dot(&held.column, &weighted);
        add_scaled(
            &mut held.response,
            scale * dot(&shunted.column, &weighted),
            &shunted.column,
        );
        Ok((self.apply(scale, shunted), -scale * before * before))
    }

    /// Adds `scale` c cᵀ to M, and returns the change in tr(W M).
    pub fn apply(&mut self, scale: f64, direction: Direction) -> f64 {
        let Direction {
            column,
            response,
            norm,
        } = direction;
        let (now, peak) = (&mut self.now, &mut self.peak);
        let diagonals = now.inverse.iter_mut().zip(&mut now.square);
        for ((inverse, square), (entry, response)) in diagonals.zip(column.iter().zip(response)) {
            let scaled = scale * entry;
            *inverse += scaled * entry;
            *square += scaled * (2.0 * response + scaled * norm);
        }
        if scale > 0.0 {
            for (peak, now) in [
                (&mut peak.inverse, &now.inverse),
                (&mut peak.square, &now.square),
            ] {
                peak.iter_mut()
                    .zip(now)
                    .for_each(|(peak, now)| *peak = peak.max(*now));
            }
        }
        self.updates.push((scale, column));
        self.changes += 1;
        scale * norm
    }
}
