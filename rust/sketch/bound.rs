//! Proved bounds that need no factor and no solve.
//!
//! Pinning more rows only lowers a variance. With all but a row and its neighbours pinned, and the
//! neighbours' links to each other grounded too, the row has the conductance
//! Σ_j c_j (1 − c_j / Δ_j), where Δ_j is neighbour j's degree. A leader at j turns its term into
//! c_j.

use super::instance::SketchInstance;
use crate::search::cut::{Cut, largest, largest_sums};
use crate::search::instance::Site;
use crate::search::{Answer, Task, degree};
use crate::sparse::Numbered;
use crate::sums::{add_scaled, sum};
use crate::{Control, Objective, Result};

/// The counted work for each row and each end of a link.
const ITEM_WORK: f64 = 30.0;

/// Every leader counts as noiseless in them.
struct Stars<'a> {
    instance: &'a SketchInstance<'a>,
    /// Infinite for a required leader.
    degrees: Vec<f64>,
}

/// The step.
pub fn tighten(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let instance = &SketchInstance::unfactored(task, control)?;
    let rows = instance.laplacian.rows();
    control.spend(ITEM_WORK * (rows + instance.laplacian.entries()) as f64)?;
    let mut degrees = instance.laplacian.degrees();
    for site in &instance.required {
        degrees[site.row()] = f64::INFINITY;
    }
    let stars = Stars { instance, degrees };
    let most = answers.last().map_or(0, |answer| instance.free(answer.k));
    // Each list is indexed by the number of added leaders.
    let bounds = match instance.objective {
        // A lone row has no degree.
        _ if rows == 1 => Vec::new(),
        Objective::Variance => stars.total_bounds(most),
        Objective::Worst => stars.worst_bounds(most),
        Objective::Rate => {
            degree::bound_rate(instance, answers);
            Vec::new()
        }
    };
    for answer in answers {
        let free = instance.free(answer.k);
        if let Some(&bound) = bounds.get(free) {
            answer.limit(bound);
        }
        let has_all = instance.chosen(answer.leaders()).len() == instance.sites.len();
        // There was no choice to make.
        if (free == 0 || has_all) && answer.is_exact() {
            answer.mark_exhausted();
        }
    }
    Ok(())
}

impl Stars<'_> {
    /// The part of a link's conductance that its far `end` keeps from the ground, rounded down.
    fn lost(&self, (end, conductance): (usize, f64)) -> f64 {
        conductance * (conductance / self.degrees[end] - self.instance.rounding).max(0.0)
    }

    /// The row's conductance to the ground in its star, with no leader added.
    fn conductance(&self, row: usize) -> f64 {
        let links = self.instance.laplacian.neighbours(row);
        match self.degrees[row].is_finite() {
            true => links.map(|link| link.1 - self.lost(link)).sum(),
            false => f64::INFINITY,
        }
    }

    /// Noise in the leaders adds at least 1 / Σκ to every entry of M.
    fn noise(&self, most: usize) -> Vec<f64> {
        let gain = |site: &Site| site.gain();
        let required: f64 = self.instance.required.iter().map(gain).sum();
        let added = largest_sums(self.instance.sites.iter().map(gain).collect(), most);
        Vec::from_iter(added.iter().map(|added| (required + added).recip()))
    }

    /// Each row's variance in its star is supermodular, so its leaders save no more together than
    /// one by one. With many leaders it is better to count only 1/Δ, which none but the row's own
    /// saves.
    fn total_bounds(&self, most: usize) -> Vec<f64> {
        let (weights, rows) = (&self.instance.weights, 0..self.degrees.len());
        let (mut bases, mut savings) = (Vec::new(), vec![0.0; rows.len()]);
        for row in rows.clone() {
            let conductance = self.conductance(row);
            let base = weights[row] / conductance;
            bases.push(base);
            savings[row] += base;
            for link in self.instance.laplacian.neighbours(row) {
                savings[link.0] += base * (self.lost(link) / (conductance + self.lost(link)));
            }
        }
        let star_cut = Cut {
            base: sum(bases.into_iter()) * (1.0 - self.instance.rounding),
            savings: (self.instance.sites.iter().map(|site| savings[site.row()])).collect(),
        };
        let pinned = |&degree: &f64| if degree.is_finite() { 0.0 } else { degree };
        let degree_cut = degree::cut(
            self.instance,
            self.degrees.iter().map(pinned).collect(),
            |_| 0.0,
        );
        let mut bounds = star_cut.bounds(most);
        for (bound, other) in bounds
            .iter_mut()
            .zip(degree_cut.iter().flat_map(|cut| cut.bounds(most)))
        {
            *bound = bound.max(other);
        }
        let weight = sum(weights.iter().copied()) * (1.0 - self.instance.rounding);
        add_scaled(&mut bounds, weight, &self.noise(most));
        bounds
    }

    /// Of j + 1 rows, or stars that share no site, j leaders miss one.
    fn worst_bounds(&self, most: usize) -> Vec<f64> {
        let (weights, rows) = (&self.instance.weights, 0..self.degrees.len());
        let mut is_site = vec![false; rows.len()];
        (self.instance.sites.iter()).for_each(|site| is_site[site.row()] = true);
        let plain = |row: usize| weights[row] / self.degrees[row];
        let barred = rows.clone().filter(|&row| !is_site[row]).map(plain);
        let (barred, alone) = (
            barred.fold(0.0, f64::max),
            largest(rows.clone().map(plain).collect(), most + 1),
        );

        let mut stars = Vec::from_iter(rows.map(|row| (weights[row] / self.conductance(row), row)));
        stars.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut is_taken = vec![false; stars.len()];
        stars.retain(|&(_, row)| {
            let neighbours = self.instance.laplacian.neighbours(row).map(|link| link.0);
            let sites = neighbours.chain([row]).filter(|&row| is_site[row]);
            let is_apart = !sites.clone().any(|row| is_taken[row]);
            sites
                .filter(|_| is_apart)
                .for_each(|row| is_taken[row] = true);
            is_apart
        });
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        let limit = |(added, noise): (usize, f64)| {
            let star = stars.get(added).map_or(0.0, |star| star.0);
            let limits = [
                barred,
                *alone.get(added).unwrap_or(&0.0),
                star,
                heaviest * noise,
            ];
            limits.into_iter().fold(0.0, f64::max) * (1.0 - self.instance.rounding)
        };
        self.noise(most)
            .into_iter()
            .enumerate()
            .map(limit)
            .collect()
    }
}
