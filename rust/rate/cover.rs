//! Covering cuts for the rate.
//!
//! A set U of rows is *slow* if some vector that is 0 outside it has a Rayleigh quotient of at most
//! τ. Leaders that miss U leave that vector allowed, and so do not beat τ. Every slow set is
//! therefore a covering cut, with the coefficient 1 for each of its sites.

use super::slow_set::Grower;
use super::spectrum;
use crate::search::cut::branch::Decision;
use crate::search::cut::covering::{self, Cover, Separator, Target};
use crate::search::instance::Instance;
use crate::search::{Answer, Task};
use crate::{Control, Result};

/// A site without a fraction costs a slow set this much, so that of two sets the smaller is better.
const LEAST_FRACTION: f64 = 0.01;
/// A row that cannot lead costs next to nothing.
const BARRED_COST: f64 = 1e-6;
/// A cut is kept if the fractions in it add up to less than this. Nearer misses move nothing.
const MISSED: f64 = 0.98;

/// The step.
pub fn prove(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let instance = &Instance::new(task, control)?;
    covering::prove(instance, &SlowSets::new(instance), answers, control)
}

pub struct SlowSets<'a> {
    instance: &'a Instance<'a>,
    /// For each row, its neighbours and the conductances to them.
    links: Vec<Vec<(usize, f64)>>,
    site_of: Vec<Option<usize>>,
}

impl<'a> SlowSets<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let rows = instance.weights.len();
        let (mut links, mut site_of) = (vec![Vec::new(); rows], vec![None; rows]);
        for (a, b, conductance) in instance.laplacian.links() {
            links[a].push((b, conductance));
            links[b].push((a, conductance));
        }
        for (index, site) in instance.sites.iter().enumerate() {
            site_of[site.row()] = Some(index);
        }
        Self {
            instance,
            links,
            site_of,
        }
    }

    /// What each row adds to a cut at the target's fractions; infinite if it leads.
    fn costs(&self, target: &Target) -> Vec<f64> {
        let mut costs = self.instance.ground(&[]);
        costs.iter_mut().for_each(|cost| *cost += BARRED_COST);
        for (index, site) in self.instance.sites.iter().enumerate() {
            costs[site.row()] = match target.branch.decisions[index] {
                Decision::Open => target.fractions[index] + LEAST_FRACTION,
                Decision::Leads => f64::INFINITY,
                Decision::Barred => BARRED_COST,
            };
        }
        costs
    }

    /// Slow sets that are cheap at these `costs`. Each grows from the cheapest row that no earlier
    /// one has reached, so that together they spread over the network.
    fn spread(&self, costs: &[f64], threshold: f64, control: &Control) -> Result<Vec<Vec<usize>>> {
        let mut seeds = Vec::from_iter((0..costs.len()).filter(|&row| costs[row].is_finite()));
        seeds.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let mut grower = Grower::new(&self.links, &self.instance.weights, threshold);
        let (mut is_reached, mut sets) = (vec![false; costs.len()], Vec::new());
        for seed in seeds {
            if !is_reached[seed] {
                let grown = grower.grow(seed, costs, control)?;
                grown.reached.iter().for_each(|&row| is_reached[row] = true);
                sets.extend(grown.slow_set);
            }
        }
        Ok(sets)
    }
}

impl Separator for SlowSets<'_> {
    type Valued = ();

    fn value(&self, chosen: &[usize], cutoff: f64, control: &Control) -> Result<(f64, ())> {
        Ok((
            spectrum::rate_if_above(self.instance, chosen, cutoff, control)?,
            (),
        ))
    }

    /// One lot for the fractions, and one that avoids the rounded leaders.
    fn cuts(&self, target: &Target, (): &(), control: &Control) -> Result<Vec<Cover>> {
        let mut costs = self.costs(target);
        let mut sets = self.spread(&costs, target.threshold, control)?;
        for &site in target.rounded {
            costs[self.instance.sites[site].row()] = f64::INFINITY;
        }
        sets.extend(self.spread(&costs, target.threshold, control)?);

        let open_sites = |rows: Vec<usize>| {
            let sites = rows.into_iter().filter_map(|row| self.site_of[row]);
            let open = sites.filter(|&site| target.branch.decisions[site] == Decision::Open);
            let mut open = Vec::from_iter(open.map(|site| site as u32));
            open.sort_unstable();
            open
        };
        let mut cuts = Vec::from_iter(sets.into_iter().map(open_sites));
        let covered = |sites: &[u32]| {
            sites
                .iter()
                .map(|&site| target.fractions[site as usize])
                .sum::<f64>()
        };
        cuts.retain(|sites| covered(sites) < MISSED);
        cuts.sort_unstable();
        cuts.dedup();
        let with_ones = |sites: Vec<u32>| {
            let ones = vec![1.0; sites.len()];
            (sites, ones)
        };
        Ok(cuts.into_iter().map(with_ones).collect())
    }
}
