//! The covariance M of one leader set, kept up to date as leaders are added.
//!
//! Making v a leader of noise ρ lowers R by (M W M)_vv / (M_vv + ρ), and changes M by rank one. Such
//! updates subtract, so their errors are relative to the entries at the last factorisation. Those
//! are kept, and the matrix is factored anew before an error could change a decision.

use super::bounds::Cut;
use super::model::{Model, Site};
use super::sparse::{Diagonals, Factor, add_scaled, dot};
use crate::{Control, Result, Solution};

/// Once R has fallen by this factor, what was computed before is no longer trusted.
pub const STEEP_FALL: f64 = 32.0;
const MAX_UPDATES: usize = 48;

pub struct Covariance<'a> {
    pub model: &'a Model<'a>,
    /// Others may borrow the factor, and must then call [`Self::reset`].
    pub factor: Factor<'a>,
    chosen: Vec<usize>,
    taken: Vec<bool>,
    value: f64,
    diagonals: Diagonals,
    factored_value: f64,
    factored: Diagonals,
    /// M is the factored matrix minus u uᵀ for each u here.
    updates: Vec<Vec<f64>>,
}

impl<'a> Covariance<'a> {
    /// Call [`Self::reset`] before anything else.
    pub fn new(model: &'a Model<'a>) -> Self {
        Self {
            model,
            factor: Factor::new(&model.laplacian),
            chosen: Vec::new(),
            taken: Vec::new(),
            value: f64::INFINITY,
            diagonals: Diagonals::default(),
            factored_value: f64::INFINITY,
            factored: Diagonals::default(),
            updates: Vec::new(),
        }
    }

    /// Factors the matrix for the required leaders and those at the `chosen` sites.
    pub fn reset(&mut self, chosen: Vec<usize>, control: &Control) -> Result<()> {
        self.reset_with(chosen, Some(&self.model.weights), control)
    }

    /// A cheaper [`Self::reset`], after which a lone leader can be exchanged but none added.
    pub fn reset_to_lone_leader(&mut self, site: usize, control: &Control) -> Result<()> {
        self.reset_with(vec![site], None, control)
    }

    fn reset_with(
        &mut self,
        chosen: Vec<usize>,
        weights: Option<&[f64]>,
        control: &Control,
    ) -> Result<()> {
        self.updates.clear();
        let ground = self.model.ground(&chosen);
        self.factored = self
            .factor
            .invert_with_progress(&ground, weights, control)?;
        self.factored.square.resize(ground.len(), 0.0);
        self.factored_value = dot(&self.model.weights, &self.factored.inverse);
        (self.value, self.diagonals) = (self.factored_value, self.factored.clone());
        self.taken = vec![false; self.model.sites.len()];
        for &site in &chosen {
            self.taken[site] = true;
        }
        self.chosen = chosen;
        Ok(())
    }

    pub fn chosen(&self) -> &[usize] {
        &self.chosen
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    pub fn diagonals(&self) -> &Diagonals {
        &self.diagonals
    }

    /// The sites without a leader, with their indices.
    pub fn open_sites(&self) -> impl Iterator<Item = (usize, &'a Site)> + Clone {
        let sites = self.model.sites.iter().enumerate();
        sites.filter(|&(index, _)| !self.taken[index])
    }

    /// Replaces `x` by M x.
    pub fn multiply(&self, x: &mut [f64]) {
        let overlaps: Vec<f64> = self.updates.iter().map(|update| dot(update, x)).collect();
        self.factor.solve(x);
        for (update, overlap) in self.updates.iter().zip(overlaps) {
            add_scaled(x, -overlap, update);
        }
    }

    /// By how much a leader at `site` would lower R, if rounding had moved every entry against us
    /// by `error` times its factored size.
    #[inline]
    fn saving(&self, site: &Site, error: f64) -> f64 {
        let (row, now, then) = (site.row(), &self.diagonals, &self.factored);
        let variance = now.inverse[row] - error * then.inverse[row] + site.noise;
        (now.square[row] + error * then.square[row]) / variance.max(f64::MIN_POSITIVE)
    }

    /// R is supermodular, so no leaders save more together than they would one by one.
    pub fn cut(&self) -> Cut {
        let error = self.model.rounding;
        let savings = self.open_sites().map(|(_, site)| self.saving(site, error));
        Cut {
            base: self.value - error * self.factored_value,
            savings: savings.collect(),
        }
    }

    /// The open site that lowers R most, or `None` if none lowers it. Of those that tie, the one
    /// with the lowest node.
    pub fn best_addition(&mut self, control: &Control) -> Result<Option<usize>> {
        loop {
            let (mut best, mut ceiling) = (0.0, 0.0);
            for (_, site) in self.open_sites() {
                best = self.saving(site, 0.0).max(best);
                ceiling = self.saving(site, self.model.rounding).max(ceiling);
            }
            let tie = (Solution::TOLERANCE * self.value).min(best) / 4.0;
            // Only the sites in contention need to be known to within a tie.
            if self.updates.is_empty() || ceiling - best <= 4.0 * tie {
                let wins = |site: &Site| best > 0.0 && self.saving(site, 0.0) >= best - tie;
                let winners = self.open_sites().filter(|(_, site)| wins(site));
                return Ok(winners.min_by_key(|(_, site)| site.node).map(|won| won.0));
            }
            self.reset(self.chosen.clone(), control)?;
        }
    }

    /// Adds the leader that [`Self::best_addition`] chose, at the cost of two solves.
    pub fn add(&mut self, index: usize, control: &Control) -> Result<()> {
        control.check()?;
        let (site, weights) = (self.model.sites[index], &self.model.weights);
        self.chosen.push(index);
        self.taken[index] = true;
        // Each update makes later ones dearer, until factoring anew is the cheaper way.
        let carried = (self.updates.len().pow(2) * weights.len()) as f64 / 2.0;
        if self.updates.len() == MAX_UPDATES
            || carried > self.model.inversion_work()
            || (self.value - self.saving(&site, 0.0)) * STEEP_FALL < self.factored_value
        {
            return self.reset(self.chosen.clone(), control);
        }

        let mut update = vec![0.0; weights.len()];
        update[site.row()] = 1.0;
        self.factor.solve(&mut update);
        for earlier in &self.updates {
            add_scaled(&mut update, -earlier[site.row()], earlier);
        }
        let scale = (update[site.row()] + site.noise).sqrt().recip();
        update.iter_mut().for_each(|entry| *entry *= scale);
        let mut response: Vec<f64> = update.iter().zip(weights).map(|(u, w)| u * w).collect();
        let saving = dot(&update, &response);
        self.multiply(&mut response);

        let Diagonals { inverse, square } = &mut self.diagonals;
        for (((inverse, square), u), response) in
            inverse.iter_mut().zip(square).zip(&update).zip(response)
        {
            *inverse -= u * u;
            *square -= u * (2.0 * response - u * saving);
        }
        self.value -= saving;
        self.updates.push(update);
        Ok(())
    }
}
