//! The whole network as a few of its rows, the *terminals*, see it: the Schur complement onto
//! them, or Kron reduction.
//!
//! Pin all terminals, and let column t of H be the potentials with terminal t raised to 1. With
//! K = HᵀA H, Q = HᵀW H and N the inverse of K under any leaders among the terminals,
//!
//! ```text
//! M = (M with all terminals pinned) + H N Hᵀ.
//! ```
//!
//! So one solve for each terminal gives, for every such set, the terminals' own variances N_tt, and
//! R up to one constant as tr(Q N). The least eigenvalue of K against Q is an upper limit on the
//! rate, and a close one if A is shifted by about the rate.

use super::circuit::{Circuit, Matrix};
use super::instance::{Shunt, SketchInstance};
use crate::search::instance::Site;
use crate::sparse::iterative::{LANES, Lanes, Solver, overlaps};
use crate::sums::{add_scaled, dot};
use crate::{Control, Objective, Result};

/// Halvings of the range of a rate. What is left is below the error of the solves.
const HALVINGS: usize = 24;

pub struct Reduced {
    pub objective: Objective,
    /// The terminals, ascending, and their own weights.
    pub rows: Vec<usize>,
    pub weights: Vec<f64>,
    /// The sites at the terminals that are open to a choice, each with its terminal.
    pub sites: Vec<(Site, usize)>,
    /// Q.
    pub gram: Matrix,
    circuit: Circuit,
    shift: f64,
}

impl Reduced {
    /// For the matrix A − `shift` · W under the `fixed` leaders. It also returns the solver that
    /// has the terminals pinned.
    pub fn new(
        instance: &SketchInstance,
        fixed: &[Site],
        mut rows: Vec<usize>,
        (shift, tolerance): (f64, f64),
        control: &Control,
    ) -> Result<(Self, Solver)> {
        let mut ground = instance.ground(fixed);
        add_scaled(&mut ground, -shift, &instance.weights);
        rows.retain(|&row| ground[row].is_finite());
        rows.sort_unstable();
        rows.dedup();
        let mut pinned = ground.clone();
        rows.iter().for_each(|&row| pinned[row] = f64::INFINITY);
        let solver = Solver::new(instance.laplacian, &pinned, control)?;
        solver.ensure_room_for(rows.len().div_ceil(LANES))?;
        let shunts = Vec::from_iter(rows.iter().copied().map(Shunt::pin));
        let potentials = instance.potentials(&solver, &shunts, tolerance, control)?;

        let columns = control.map(potentials.iter().enumerate().collect(), |(place, block)| {
            let mut products = Vec::new();
            for earlier in &potentials[..=place] {
                products.extend(overlaps(earlier, &instance.weights, block, control)?);
            }
            let currents =
                Vec::from_iter(shunts.iter().map(|&shunt| instance.intake(shunt, block)));
            Ok((products, currents, leak(instance, &ground, block)))
        })?;
        let product = |a: usize, b: usize| columns[b / LANES].0[a].0[b % LANES];
        let current = |a: usize, b: usize| columns[b / LANES].1[a].0[b % LANES].max(0.0);
        let table = |entry: &dyn Fn(usize, usize) -> f64| -> Matrix {
            let row = |a: usize| (0..rows.len()).map(|b| entry(a.min(b), a.max(b))).collect();
            (0..rows.len()).map(row).collect()
        };
        let least = if shift > 0.0 { f64::MIN } else { 0.0 };
        let leaks = columns.iter().flat_map(|column| column.2.0);
        let circuit = Circuit {
            conductances: table(&|a, b| f64::from(a != b) * (current(a, b) + current(b, a)) / 2.0),
            ground: leaks.take(rows.len()).map(|leak| leak.max(least)).collect(),
        };
        let at = |(terminal, &row)| {
            instance
                .sites_at(row)
                .iter()
                .map(move |&site| (site, terminal))
        };
        let sites = rows.iter().enumerate().flat_map(at);
        let reduced = Self {
            objective: instance.objective,
            weights: rows.iter().map(|&row| instance.weights[row]).collect(),
            sites: sites.filter(|(site, _)| !fixed.contains(site)).collect(),
            gram: table(&product),
            circuit,
            shift,
            rows,
        };
        Ok((reduced, solver))
    }

    /// Where some of [`Self::sites`] stand in that list.
    pub fn places(&self, sites: &[Site]) -> Vec<usize> {
        let place = |site| self.sites.iter().position(|(other, _)| other == site);
        sites.iter().filter_map(place).collect()
    }

    pub fn sites_in(&self, places: &[usize]) -> Vec<Site> {
        places.iter().map(|&place| self.sites[place].0).collect()
    }

    /// Each terminal's conductance to the ground, under leaders at these places.
    pub fn shunts(&self, places: &[usize]) -> Vec<f64> {
        let mut shunts = vec![0.0; self.rows.len()];
        for (site, terminal) in places.iter().map(|&place| self.sites[place]) {
            shunts[terminal] += site.gain();
        }
        shunts
    }

    /// Hᵀ (A − `shift` · W) H.
    pub fn circuit(&self, shift: f64) -> Circuit {
        let (mut conductances, mut ground) = (
            self.circuit.conductances.clone(),
            self.circuit.ground.clone(),
        );
        for (row, products) in self.gram.iter().enumerate() {
            add_scaled(&mut conductances[row], shift - self.shift, products);
            conductances[row][row] = 0.0;
            ground[row] -= (shift - self.shift) * products.iter().sum::<f64>();
        }
        Circuit {
            conductances,
            ground,
        }
    }

    /// w N_tt for each terminal.
    pub fn weighted_variances(&self, inverse: &Matrix) -> Vec<f64> {
        let weights = self.weights.iter().enumerate();
        weights.map(|(t, weight)| weight * inverse[t][t]).collect()
    }

    /// tr(Q N).
    pub fn trace(&self, inverse: &Matrix) -> f64 {
        self.gram.iter().zip(inverse).map(|(q, n)| dot(q, n)).sum()
    }

    /// The objective of leaders at these places, as far as the terminals show it.
    pub fn value(&self, places: &[usize], control: &Control) -> Result<f64> {
        let shunts = self.shunts(places);
        if self.objective == Objective::Rate {
            return self.rate(&shunts, control);
        }
        control.spend(3.0 * self.circuit.work())?;
        Ok(match self.circuit.inverse(&shunts) {
            None => f64::INFINITY,
            Some(inverse) if self.objective == Objective::Variance => self.trace(&inverse),
            Some(inverse) => (self.weighted_variances(&inverse).into_iter()).fold(0.0, f64::max),
        })
    }

    /// A limit from below, by bisection.
    fn rate(&self, shunts: &[f64], control: &Control) -> Result<f64> {
        control.spend(3.0 * self.circuit.work())?;
        let Some(inverse) = self.circuit(0.0).inverse(shunts) else {
            return Ok(0.0);
        };
        // The trace sums the inverses of all the eigenvalues.
        let mut low = self.trace(&inverse).recip();
        let mut high = low * shunts.len() as f64;
        for _ in (0..HALVINGS).filter(|_| self.trace(&inverse) > 0.0) {
            control.spend(self.circuit.work())?;
            let middle = low * (high / low).sqrt();
            match self.circuit(middle).is_definite(shunts) {
                true => low = middle,
                false => high = middle,
            }
        }
        Ok(low)
    }
}

/// The current that flows to the `ground`.
fn leak(instance: &SketchInstance, ground: &[f64], potentials: &[Lanes]) -> Lanes {
    let mut current = Lanes::ZERO;
    for (row, &gain) in ground.iter().enumerate().filter(|shunt| *shunt.1 != 0.0) {
        current += instance.intake(Shunt { row, gain }, potentials);
    }
    current
}
