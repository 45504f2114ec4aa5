//! The inverse M of a grounded Laplacian, kept current through changes of rank one.
//!
//! Such changes subtract, so their errors are relative to the largest that each entry has been since
//! the last factorisation. Those peaks are kept, so that a caller can tell when to factor anew.

use super::factor::{Diagonals, Factor};
use super::laplacian::Laplacian;
use crate::sums::{add_scaled, dot};
use crate::{Control, Result};

/// Bounds the memory of the updates, and the rounding that they pile up.
const MAX_UPDATES: usize = 48;
/// An entry that has fallen to this share of its peak has too few digits left.
const CANCELLATION: f64 = 1e-5;
/// The counted work, for each row, of the plain passes that go with a solve.
const PASSES: usize = 20;

pub struct Inverse<'a> {
    laplacian: &'a Laplacian,
    /// The diagonal of W.
    weights: &'a [f64],
    factor: Factor<'a>,
    /// M is the factor's inverse plus s c cᵀ for each (s, c).
    updates: Vec<(f64, Vec<f64>)>,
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
            pinned: Vec::new(),
            now: Diagonals::default(),
            peak: Diagonals::default(),
        }
    }

    /// Factors anew. Without `square`, which triples the work, the diagonal of M W M reads as zero.
    pub fn reset(&mut self, ground: &[f64], square: bool, control: &Control) -> Result<()> {
        self.updates.clear();
        self.pinned.clear();
        let weights = square.then_some(self.weights);
        self.peak = self.factor.invert(ground, weights, control)?;
        self.peak.square.resize(ground.len(), 0.0);
        self.now = self.peak.clone();
        Ok(())
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.is_empty()
    }

    /// Each update makes later ones dearer, until factoring anew is the cheaper way.
    pub fn is_full(&self) -> bool {
        let carried = (self.updates.len().pow(2) * self.weights.len()) as f64 / 2.0;
        self.updates.len() >= MAX_UPDATES || carried > self.laplacian.inversion_work()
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
        control.spend(((PASSES + self.updates.len()) * x.len()) as f64)?;
        self.pinned.iter().for_each(|&row| x[row] = 0.0);
        let overlap = |(scale, column): &(f64, Vec<f64>)| scale * dot(column, x);
        let overlaps: Vec<f64> = self.updates.iter().map(overlap).collect();
        self.factor.solve(x, control)?;
        for ((_, column), overlap) in self.updates.iter().zip(overlaps) {
            add_scaled(x, overlap, column);
        }
        self.pinned.iter().for_each(|&row| x[row] = 0.0);
        Ok(())
    }

    /// M W c and cᵀ W c.
    pub fn respond(&self, column: &[f64], control: &Control) -> Result<(Vec<f64>, f64)> {
        let mut response: Vec<f64> = column
            .iter()
            .zip(self.weights)
            .map(|(c, w)| c * w)
            .collect();
        let norm = dot(column, &response);
        self.multiply(&mut response, control)?;
        Ok((response, norm))
    }

    /// Ties `row` to the ground through a `resistance`, and returns the change in tr(W M).
    pub fn tie(&mut self, row: usize, resistance: f64, control: &Control) -> Result<f64> {
        let mut column = vec![0.0; self.weights.len()];
        column[row] = 1.0;
        self.multiply(&mut column, control)?;
        let change = self.update(-(column[row] + resistance).recip(), column, control)?;
        self.pinned.extend((resistance == 0.0).then_some(row));
        Ok(change)
    }

    /// Adds `scale` c cᵀ to M, and returns the change in tr(W M).
    pub fn update(&mut self, scale: f64, column: Vec<f64>, control: &Control) -> Result<f64> {
        let (response, norm) = self.respond(&column, control)?;
        let (now, peak) = (&mut self.now, &mut self.peak);
        for (row, (&entry, response)) in column.iter().zip(response).enumerate() {
            let scaled = scale * entry;
            now.inverse[row] += scaled * entry;
            now.square[row] += scaled * (2.0 * response + scaled * norm);
            if scale > 0.0 {
                peak.inverse[row] = peak.inverse[row].max(now.inverse[row]);
                peak.square[row] = peak.square[row].max(now.square[row]);
            }
        }
        self.updates.push((scale, column));
        Ok(scale * norm)
    }
}
