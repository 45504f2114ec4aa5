//! Each row's variance from samples, and the largest of them from solves.

use super::estimate::Estimate;
use crate::sparse::iterative::{LANES, Solver};
use crate::{Control, Result};

/// Samples are drawn so many blocks at a time, which bounds their memory.
const WAVE: usize = 4;
/// A row may be the worst while its estimate is within so many of its standard errors.
const DOUBT: f64 = 4.0;
/// The blocks that the search for the worst row may solve, and the work that it may have anyway.
const MOST_BLOCKS: f64 = 200.0;
const LEAST_WORK: f64 = 1e10;

/// Running sums of estimates of the diagonal of M.
pub struct Diagonal<'a> {
    solver: &'a Solver,
    rng: fastrand::Rng,
    /// Of the estimates, and of their squares.
    sums: Vec<[f64; 2]>,
    count: f64,
}

impl<'a> Diagonal<'a> {
    pub fn new(solver: &'a Solver, seed: u64) -> Self {
        Self {
            solver,
            rng: fastrand::Rng::with_seed(seed),
            sums: vec![[0.0; 2]; solver.rows()],
            count: 0.0,
        }
    }

    pub fn add_samples(&mut self, blocks: usize, tolerance: f64, control: &Control) -> Result<()> {
        self.solver.ensure_room_for(2 * WAVE)?;
        let seeds = Vec::from_iter((0..blocks).map(|_| self.rng.u64(..)));
        for seeds in seeds.chunks(WAVE) {
            let draw = |seed| self.solver.sample(seed, tolerance, control);
            for sample in control.map(seeds.to_vec(), draw)? {
                for (row, sums) in self.sums.iter_mut().enumerate() {
                    let estimates = sample.diagonal(row);
                    sums[0] += estimates.sum();
                    sums[1] += (estimates * estimates).sum();
                }
                self.count += LANES as f64;
            }
        }
        Ok(())
    }

    pub fn means(&self) -> Vec<f64> {
        let mean = |sums: &[f64; 2]| (sums[0] / self.count).max(0.0);
        self.sums.iter().map(mean).collect()
    }

    /// What a row's entry is unlikely to exceed.
    fn ceiling(&self, row: usize) -> f64 {
        let [mean, square] = self.sums[row].map(|sum| sum / self.count);
        mean + DOUBT * ((square - mean * mean).max(0.0) / (self.count - 1.0)).sqrt()
    }
}

/// The largest weighted entry of M's diagonal. Rows are solved for while they could be that one, so
/// the value is a row's own. No other row is likely to exceed it by four standard errors.
pub fn largest(solver: &Solver, weights: &[f64], control: &Control) -> Result<Estimate> {
    let (mut diagonal, mut open) = (Diagonal::new(solver, 0), Vec::from_iter(0..solver.rows()));
    let (mut value, start) = (0.0_f64, control.spent());
    Estimate::refine(control, |control| {
        diagonal.add_samples(2, Estimate::FORM_TOLERANCE, control)?;
        let ceiling = |row: usize| weights[row] * diagonal.ceiling(row);
        let kept = open.len().saturating_sub(2 * LANES);
        if kept > 0 {
            open.select_nth_unstable_by(kept, |&a, &b| ceiling(a).total_cmp(&ceiling(b)));
        }
        let solved = control.map(open[kept..].chunks(LANES).collect(), |rows| {
            let mut loads = solver.zeros()?;
            (rows.iter().enumerate()).for_each(|(lane, &row)| loads[row].0[lane] = 1.0);
            let columns = solver.solve(loads, Estimate::FORM_TOLERANCE, control)?;
            let own = |(lane, &row): (usize, &usize)| weights[row] * columns[row].0[lane];
            Ok(rows.iter().enumerate().map(own).fold(0.0, f64::max))
        })?;
        value = solved.into_iter().fold(value, f64::max);
        open.truncate(kept);
        let rival = open.iter().map(|&row| ceiling(row)).fold(value, f64::max);
        let estimate = Estimate::new(value, (rival - value) / DOUBT);
        let is_spent = control.spent() - start > LEAST_WORK.max(MOST_BLOCKS * solver.work());
        Ok((estimate, rival == value || is_spent))
    })
}
