//! The master problem: the best bound that many cuts give together.
//!
//! The objective is a sum of parts θ_G, and each part has a set of cuts with bases b and savings s.
//! Over fractional leaders x, that gives the linear programme
//!
//! ```text
//! minimise Σ θ_G   with   θ_G ≥ 0,   θ_G ≥ b_c − s_c · x,   Σ x_j ≤ k,   0 ≤ x_j ≤ 1.
//! ```
//!
//! Its dual variables are a *share* y_c for each cut, which add up to at most 1 in a set, and a
//! *price* λ for a leader. Any shares make Σ y_c (b_c, s_c) a cut for the whole, so however roughly
//! the programme is solved, only the tightness of the bound depends on it.
//!
//! The method is the proximal method of multipliers. It adds Σ (x_j − x̄_j)² / 2τ_j, with a centre
//! x̄ and step sizes τ, which makes the dual smooth. The best x for given y and λ is then
//!
//! ```text
//! x_j = clamp(x̄_j + τ_j (Σ_c y_c s_cj − λ), 0, 1).
//! ```
//!
//! Each pass raises the dual by moving share between two cuts of each set, and then sets λ so that
//! Σ x = k. Every few passes the centre moves to x.

use std::sync::Arc;

use super::branch::{Branch, Decision};
use super::linear::Cut;
use crate::sums::{add_scaled, dot};
use crate::{Control, Result, rounding};

/// A cut is dropped once so many have joined its set since it last had a share.
const PATIENCE: u8 = 3;
/// Passes over the sets for each new set of cuts, and between two moves of the centre. More passes
/// gain less than new cuts do.
const PASSES: usize = 21;
const PASSES_PER_CENTRE: usize = 3;
/// τ_j is this times x̄_j over a typical saving. So a site that saves that much more than the price
/// can go from a small fraction to most of a leader within one set of passes.
const STEP_SIZE: f64 = 8.0;
/// For that, each x̄_j counts as this part of an even spread more, so that 0 can grow too.
const LEAST_CENTRE: f64 = 0.5;
/// Newton's method on a piecewise linear sum takes a few steps, and the price need not be exact.
const PRICE_STEPS: usize = 20;
/// Its slope counts as at least this part of what it would be with no fraction clamped, or a sum
/// that is flat would send the price to infinity.
const LEAST_SLOPE: f64 = 1.0 / 16.0;

#[derive(Clone)]
struct Entry {
    cut: Arc<Cut>,
    share: f64,
    /// How many cuts have joined the set since this one last had a share.
    idle: u8,
}

/// Cuts for one part of the objective. What share they leave goes to "the part is at least 0".
#[derive(Clone)]
pub struct CutSet {
    /// The sites that their savings belong to. No other saves anything.
    sites: Arc<[u32]>,
    entries: Vec<Entry>,
}

impl CutSet {
    pub fn new(sites: Arc<[u32]>) -> Self {
        Self {
            sites,
            entries: Vec::new(),
        }
    }

    /// A set of one cut, which has no share yet.
    pub fn of(sites: Arc<[u32]>, cut: Cut) -> Self {
        let entries = vec![Entry {
            cut: Arc::new(cut),
            share: 0.0,
            idle: 0,
        }];
        Self { sites, entries }
    }

    pub fn has_share(&self) -> bool {
        self.entries.iter().any(|entry| entry.share > 0.0)
    }

    /// Adds a cut, and drops those that have long been of no use.
    pub fn add(&mut self, cut: Cut) {
        for entry in &mut self.entries {
            entry.idle = if entry.share > 0.0 { 0 } else { entry.idle + 1 };
        }
        self.entries.retain(|entry| entry.idle <= PATIENCE);
        if cut.base.is_finite() && cut.savings.iter().all(|saving| saving.is_finite()) {
            let share = if self.entries.is_empty() { 1.0 } else { 0.0 };
            self.entries.push(Entry {
                cut: Arc::new(cut),
                share,
                idle: 0,
            });
        }
    }

    /// How many savings it holds.
    pub fn size(&self) -> usize {
        self.sites.len() * self.entries.len()
    }

    /// Moves share from the cut that is lowest at the present x to the highest, as far as the dual
    /// rises. It counts every fraction as unclamped, which can only shorten the move.
    fn shift_share(&mut self, point: &mut Point, [x, change]: &mut [Vec<f64>; 2]) {
        x.clear();
        x.extend(self.sites.iter().map(|&site| point.fraction(site as usize)));
        let unused = 1.0 - self.entries.iter().map(|entry| entry.share).sum::<f64>();
        let (mut most, mut least) = ((None, 0.0), (None, f64::INFINITY));
        if unused > 1e-9 {
            least.1 = 0.0;
        }
        for (index, entry) in self.entries.iter().enumerate() {
            let value = entry.cut.base - dot(&entry.cut.savings, x);
            if value > most.1 {
                most = (Some(index), value);
            }
            if value < least.1 && entry.share > 0.0 {
                least = (Some(index), value);
            }
        }
        if most.1 <= least.1 {
            return;
        }
        change.clear();
        change.resize(x.len(), 0.0);
        for (index, sign) in [(most.0, 1.0), (least.0, -1.0)] {
            if let Some(index) = index {
                add_scaled(change, sign, &self.entries[index].cut.savings);
            }
        }
        let sites = self.sites.iter().map(|&site| site as usize).zip(&*change);
        let curvature: f64 = sites
            .clone()
            .map(|(site, d)| point.step_sizes[site] * d * d)
            .sum();
        let available = least.0.map_or(unused, |index| self.entries[index].share);
        let step = ((most.1 - least.1) / curvature).min(available);
        sites.for_each(|(site, d)| point.savings[site] += step * d);
        for (index, step) in [(most.0, step), (least.0, -step)] {
            if let Some(index) = index {
                self.entries[index].share += step;
            }
        }
    }
}

/// The best x for the present shares and price.
struct Point {
    /// x̄.
    centre: Vec<f64>,
    /// τ; 0 where the site is decided.
    step_sizes: Vec<f64>,
    /// Σ y_c s_c.
    savings: Vec<f64>,
    price: f64,
}

impl Point {
    #[inline]
    fn fraction(&self, site: usize) -> f64 {
        (self.centre[site] + self.step_sizes[site] * (self.savings[site] - self.price))
            .clamp(0.0, 1.0)
    }

    /// Moves the price until the open fractions add up to `free`, by Newton's method.
    fn balance(&mut self, open: &[usize], free: f64) {
        let (mut low, mut high) = (0.0, f64::INFINITY);
        for _ in 0..PRICE_STEPS {
            let (mut excess, mut slope, mut all) = (-free, 0.0, 0.0);
            for &site in open {
                let x = self.fraction(site);
                excess += x;
                all += self.step_sizes[site];
                slope += if 0.0 < x && x < 1.0 {
                    self.step_sizes[site]
                } else {
                    0.0
                };
            }
            if excess.abs() < 1e-6 * free || excess < 0.0 && self.price == 0.0 {
                return;
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = self.price;
            let next = (self.price + excess / slope.max(LEAST_SLOPE * all)).max(0.0);
            self.price = if low <= next && next < high {
                next
            } else {
                low.midpoint(high)
            };
        }
    }
}

#[derive(Clone)]
pub struct Master {
    pub sets: Vec<CutSet>,
    /// How much of a leader each site has.
    pub fractions: Vec<f64>,
    price: f64,
    scale: f64,
}

impl Master {
    /// No sets yet. `scale` is a typical saving.
    pub fn new(fractions: Vec<f64>, scale: f64) -> Self {
        Self {
            sets: Vec::new(),
            fractions,
            price: 0.0,
            scale,
        }
    }

    /// The open site whose fraction is furthest from whole, or else the largest, weighted by
    /// `stake`.
    pub fn most_doubtful(&self, branch: &Branch, stake: impl Fn(usize) -> f64) -> Option<usize> {
        // The 1.05 puts a whole leader before a site with none, when no fraction is in between.
        let doubt =
            |site: usize| stake(site) * self.fractions[site] * (1.05 - self.fractions[site]);
        branch
            .with(Decision::Open)
            .max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)))
    }

    /// The shares as one cut over all sites, summed afresh and with a margin for that sum.
    fn cut(&self) -> Cut {
        let (mut base, mut savings, mut terms) = (0.0, vec![0.0; self.fractions.len()], 0);
        for set in &self.sets {
            let total: f64 = set.entries.iter().map(|entry| entry.share).sum();
            for Entry { cut, share, .. } in set.entries.iter().filter(|entry| entry.share > 0.0) {
                let share = share / total.max(1.0);
                base += share * cut.base;
                terms += 1;
                for (&site, saving) in set.sites.iter().zip(&cut.savings) {
                    savings[site as usize] += share * saving;
                }
            }
        }
        // The shares are normalised by a sum of their own, which is no longer.
        let margin = 2.0 * rounding::sum_of(terms);
        savings
            .iter_mut()
            .for_each(|saving| *saving *= 1.0 + margin);
        Cut {
            base: base * (1.0 - margin),
            savings,
        }
    }

    /// Improves the shares and the fractions for a branch, and returns its cut.
    pub fn improve(&mut self, branch: &Branch, control: &Control) -> Result<Cut> {
        let open: Vec<usize> = branch.with(Decision::Open).collect();
        let mut point = Point {
            centre: branch
                .decisions
                .iter()
                .map(|&decision| f64::from(decision == Decision::Leads))
                .collect(),
            step_sizes: vec![0.0; branch.decisions.len()],
            savings: self.cut().savings,
            price: self.price,
        };
        let (free, mut scratch) = (branch.free as f64, Default::default());
        let size: usize = self
            .sets
            .iter()
            .map(|set| set.size() + 8 * set.sites.len() + 100)
            .sum();
        let seed = LEAST_CENTRE * free / open.len() as f64;
        for pass in 0..PASSES {
            control.spend(0.7 * size as f64 + 30.0 * open.len() as f64)?;
            if pass % PASSES_PER_CENTRE == 0 {
                for &site in &open {
                    point.centre[site] = self.fractions[site];
                    point.step_sizes[site] = STEP_SIZE / self.scale * (self.fractions[site] + seed);
                }
                point.balance(&open, free);
            }
            for set in &mut self.sets {
                set.shift_share(&mut point, &mut scratch);
            }
            point.balance(&open, free);
            for (site, fraction) in self.fractions.iter_mut().enumerate() {
                *fraction = point.fraction(site);
            }
        }
        self.price = point.price;
        Ok(self.cut())
    }
}
