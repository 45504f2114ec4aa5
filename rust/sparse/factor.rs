//! The factor of a Laplacian for one set of leaders.

use super::Laplacian;
use super::dense::Scratch;
use super::eliminate::eliminate;
use super::invert::invert;
use crate::control::memory::filled;
use crate::sums::{add_scaled, dot};
use crate::{Control, Result};

/// The diagonals of M = A⁻¹ and of M W M, by row. The second is empty without weights.
#[derive(Clone, Default)]
pub struct Diagonals {
    pub inverse: Vec<f64>,
    pub square: Vec<f64>,
}

/// A = L + diag(ground), factored. A row of infinite ground is pinned: its row of A⁻¹ is zero, so
/// that the other rows hold the inverse of L_ff.
pub struct Factor<'a> {
    laplacian: &'a Laplacian,
    values: Vec<f64>,
    /// Storage for M and M W M, kept between inversions.
    inverse: Vec<f64>,
    square: Vec<f64>,
}

impl<'a> Factor<'a> {
    /// Call [`Self::refactor`] or [`Self::invert`] before solving.
    pub fn new(laplacian: &'a Laplacian) -> Self {
        Self {
            laplacian,
            values: Vec::new(),
            inverse: Vec::new(),
            square: Vec::new(),
        }
    }

    /// Factors for a new [`Laplacian::ground`], which must be positive somewhere in each component.
    pub fn refactor(&mut self, ground: &[f64], control: &Control) -> Result<()> {
        let mut ground = self.assemble(ground)?;
        let pattern = &self.laplacian.pattern;
        eliminate(pattern, &mut ground, &mut self.values, None, control)
    }

    /// Refactors, and finds the diagonal of M, and with `weights` that of M W M as well.
    pub fn invert(
        &mut self,
        ground: &[f64],
        weights: Option<&[f64]>,
        control: &Control,
    ) -> Result<Diagonals> {
        let pattern = &self.laplacian.pattern;
        let diagonal_slots = || {
            pattern.panels.iter().flat_map(|panel| {
                (0..panel.width()).map(|j| panel.slots().start + j * (panel.height() + 1))
            })
        };
        let mut ground = self.assemble(ground)?;
        let mut square = None;
        if let Some(weights) = weights {
            reset(&mut self.square, pattern.entries)?;
            for (slot, &weight) in diagonal_slots().zip(weights) {
                self.square[slot] = weight;
            }
            square = Some(&mut self.square[..]);
        }
        let (values, inverse) = (&mut self.values, &mut self.inverse);
        eliminate(pattern, &mut ground, values, square.as_deref_mut(), control)?;
        if inverse.is_empty() {
            reset(inverse, pattern.entries)?;
        }
        invert(pattern, values, inverse, square.as_deref_mut(), control)?;
        let diagonal = |matrix: &[f64]| {
            let mut diagonal = Vec::with_capacity(pattern.size());
            diagonal_slots().for_each(|slot| diagonal.push(matrix[slot]));
            diagonal
        };
        Ok(Diagonals {
            inverse: diagonal(inverse),
            square: square.map_or_else(Vec::new, |square| diagonal(square)),
        })
    }

    /// Stores the conductances, and returns the ground with the links to pinned rows moved into it.
    fn assemble(&mut self, ground: &[f64]) -> Result<Vec<f64>> {
        reset(&mut self.values, self.laplacian.pattern.entries)?;
        let finite = |&ground: &f64| if ground.is_finite() { ground } else { 0.0 };
        let mut moved: Vec<f64> = ground.iter().map(finite).collect();
        for link in &self.laplacian.conductors {
            let (low, high) = (link.low as usize, link.high as usize);
            match (ground[low].is_finite(), ground[high].is_finite()) {
                (true, true) => self.values[link.slot] += link.conductance,
                (true, false) => moved[low] += link.conductance,
                (false, true) => moved[high] += link.conductance,
                (false, false) => {}
            }
        }
        Ok(moved)
    }

    /// Replaces `x`, which has one entry per row, by M x. If `x` is non-negative, every entry of
    /// the result is accurate relative to its own size.
    pub fn solve(&self, x: &mut [f64], control: &Control) -> Result<()> {
        control.spend(self.laplacian.solve_work())?;
        let pattern = &self.laplacian.pattern;
        let mut scratch = Scratch::default();
        for panel in &pattern.panels {
            let (block, below) = (&self.values[panel.slots()], pattern.below(panel));
            let own = &x[panel.columns()];
            if let [source] = *own {
                if source != 0.0 {
                    for (share, &row) in block[1..].iter().zip(below) {
                        x[row as usize] += share * source;
                    }
                }
            } else if own.iter().any(|&source| source != 0.0) {
                let passed = scratch.slice(below.len());
                passed.fill(0.0);
                for (column, &source) in block.chunks_exact(panel.height()).zip(own) {
                    add_scaled(passed, source, &column[panel.width()..]);
                }
                for (passed, &row) in passed.iter().zip(below) {
                    x[row as usize] += passed;
                }
            }
        }
        for panel in pattern.panels.iter().rev() {
            let (block, rows) = (&self.values[panel.slots()], pattern.rows(panel));
            if panel.width() == 1 {
                let terms = block.iter().zip(rows);
                x[rows[0] as usize] = terms.map(|(entry, &row)| entry * x[row as usize]).sum();
            } else {
                let known = scratch.slice(rows.len());
                for (known, &row) in known.iter_mut().zip(rows) {
                    *known = x[row as usize];
                }
                for (row, column) in panel.columns().zip(block.chunks_exact(rows.len())) {
                    x[row] = dot(column, known);
                }
            }
        }
        Ok(())
    }
}

fn reset(matrix: &mut Vec<f64>, entries: usize) -> Result<()> {
    if matrix.is_empty() {
        *matrix = filled(0.0, entries)?;
    } else {
        matrix.fill(0.0);
    }
    Ok(())
}
