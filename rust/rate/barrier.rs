//! A smooth stand-in for the rate, and what a change of leaders does to it.
//!
//! For a shift σ below the rate, G = (L_ff − σM)⁻¹ and the barrier is tr GM = Σ 1/(λ_i − σ). The
//! rate sees only the slowest mode, so most single changes leave it flat. The barrier rewards
//! progress on every slow mode, and it becomes the rate as σ comes near. A change of one leader is
//! a rank-one change of G, so the diagonals of G and GMG price all nodes at once.

use faer::ColRef;

use super::system::System;
use crate::graph::Factor;
use crate::{Control, Result};

/// Refactor once an update has cancelled a diagonal entry down to this share.
const CANCELLATION: f64 = 1e-7;
/// The counted work, per row, of the plain passes that go with each solve.
const PASSES: usize = 12;

pub struct Barrier<'a> {
    system: &'a System<'a>,
    control: &'a Control,
    /// The required rows come first.
    pub leaders: Vec<usize>,
    /// Counted work so far.
    pub work: f64,
    shift: f64,
    factor: Factor<'a>,
    /// G is the factor's inverse plus w c cᵀ for each (w, c).
    updates: Vec<(f64, Vec<f64>)>,
    /// The diagonals of G and GMG, and the latter as it was when last factored.
    inverse: Vec<f64>,
    square: Vec<f64>,
    factored_square: Vec<f64>,
    leads: Vec<bool>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    ColRef::from_slice(a).transpose() * ColRef::from_slice(b)
}

impl<'a> Barrier<'a> {
    /// There must be a leader, and `shift` must be below the rate.
    pub fn new(
        system: &'a System<'a>,
        leaders: Vec<usize>,
        shift: f64,
        control: &'a Control,
    ) -> Result<Self> {
        let mut leads = vec![false; system.masses.len()];
        leaders.iter().for_each(|&row| leads[row] = true);
        let mut barrier = Self {
            system,
            control,
            leaders,
            work: 0.0,
            shift,
            factor: Factor::new(&system.laplacian),
            updates: Vec::new(),
            inverse: Vec::new(),
            square: Vec::new(),
            factored_square: Vec::new(),
            leads,
        };
        barrier.refactor()?;
        Ok(barrier)
    }

    fn refactor(&mut self) -> Result<()> {
        let ground = self.system.ground(&self.leaders, self.shift);
        let masses = Some(&self.system.masses[..]);
        let diagonals = self.factor.invert(&ground, masses, self.control)?;
        (self.inverse, self.square) = (diagonals.inverse, diagonals.square);
        self.factored_square.clone_from(&self.square);
        self.updates.clear();
        self.work += 6.0 * self.system.laplacian.factor_work();
        Ok(())
    }

    /// G x, for an x with few entries or many.
    fn apply(&mut self, x: &[f64]) -> Vec<f64> {
        let mut result = x.to_vec();
        self.factor.solve(&mut result);
        for (weight, column) in &self.updates {
            let scale = weight * dot(column, x);
            for (result, entry) in result.iter_mut().zip(column) {
                *result += scale * entry;
            }
        }
        self.leaders.iter().for_each(|&row| result[row] = 0.0);
        let passes = PASSES + self.updates.len();
        self.work += self.system.laplacian.solve_work() + (passes * x.len()) as f64;
        result
    }

    /// G M c and cᵀ M c.
    fn respond(&mut self, column: &[f64]) -> (Vec<f64>, f64) {
        let weighted = self.system.weighted(column);
        (self.apply(&weighted), dot(&weighted, column))
    }

    /// Adds w c cᵀ to G, which makes `row` lead if it followed and follow if it led.
    fn toggle(&mut self, row: usize, weight: f64, column: Vec<f64>) -> Result<()> {
        let (response, norm) = self.respond(&column);
        self.leads[row] ^= true;
        if self.leads[row] {
            self.leaders.push(row);
        } else {
            self.leaders.retain(|&leader| leader != row);
        }
        let mut accurate = true;
        for (i, (&entry, response)) in column.iter().zip(response).enumerate() {
            let scaled = weight * entry;
            self.inverse[i] += scaled * entry;
            self.square[i] += scaled * (2.0 * response + scaled * norm);
            accurate &= self.leads[i] || self.square[i] > CANCELLATION * self.factored_square[i];
        }
        self.updates.push((weight, column));
        // Each update slows every later solve, until a new factor is cheaper.
        let affordable =
            (4.0 * self.system.laplacian.factor_work() / self.leads.len() as f64).sqrt();
        if !accurate || self.updates.len() as f64 >= affordable.min(64.0) {
            self.refactor()?;
        }
        Ok(())
    }

    /// The follower that may lead and has the highest `score`, and that score.
    fn best_by(&self, score: impl Fn(usize) -> f64) -> Option<(usize, f64)> {
        let followers = self.system.optional.iter().filter(|&&row| !self.leads[row]);
        let scored = followers.map(|&row| (row, score(row).max(f64::NEG_INFINITY)));
        scored.reduce(|best, next| if next.1 > best.1 { next } else { best })
    }

    fn promote(&mut self, row: usize) -> Result<()> {
        let mut unit = vec![0.0; self.leads.len()];
        unit[row] = 1.0;
        let column = self.apply(&unit);
        self.toggle(row, -1.0 / column[row], column)
    }

    /// Adds the leader that lowers the barrier most, if any is left.
    pub fn add_best(&mut self) -> Result<()> {
        self.control.check()?;
        let best = self.best_by(|row| self.square[row] / self.inverse[row]);
        best.map_or(Ok(()), |(row, _)| self.promote(row))
    }

    /// How the followers respond when `leader` alone moves by 1, and the pivot it would have as a
    /// follower: the flow into the other leaders less the load of the shift.
    fn release(&mut self, leader: usize) -> (Vec<f64>, f64) {
        let system = self.system;
        let mut pull = vec![0.0; self.leads.len()];
        for (row, conductance) in system.neighbours(leader) {
            pull[row] = if self.leads[row] { 0.0 } else { conductance };
        }
        let mut column = self.apply(&pull);
        column[leader] = 1.0;
        let others = self.leaders.iter().filter(|&&other| other != leader);
        let links = others.flat_map(|&other| system.neighbours(other));
        let flow: f64 = links.map(|(row, link)| link * column[row]).sum();
        let pivot = flow - self.shift * dot(&system.masses, &column);
        (column, pivot)
    }

    /// Replaces `leader` by the follower that lowers the barrier most, if that is by more than
    /// `least`. The rate stays above the shift. Returns whether the leader was replaced.
    pub fn exchange(&mut self, leader: usize, least: f64) -> Result<bool> {
        self.control.check()?;
        let (column, pivot) = self.release(leader);
        let (response, norm) = self.respond(&column);
        let best = self.best_by(|row| {
            // Positive exactly when the exchange leaves the rate above the shift.
            let determinant = pivot * self.inverse[row] + column[row] * column[row];
            let gain = pivot * self.square[row] + 2.0 * column[row] * response[row];
            if determinant > 0.0 {
                (gain - norm * self.inverse[row]) / determinant
            } else {
                0.0
            }
        });
        let Some((row, _)) = best.filter(|&(_, fall)| fall > least) else {
            return Ok(false);
        };
        self.promote(row)?;
        let (column, pivot) = self.release(leader);
        self.toggle(leader, 1.0 / pivot, column)?;
        Ok(true)
    }
}
