//! The search of branch and bound: each site in turn leads or is ruled out, and cuts prune the rest.
//!
//! Every number that prunes comes from a fresh factorisation and carries its rounding margin, so
//! that no error builds up along a branch.

use super::answer::{Answer, Budget};
use super::bounds::{Cut, degree_cut};
use super::covariance::Covariance;
use super::model::Model;
use super::relaxation::{Kind, Relaxation};
use super::sparse::{Factor, dot};
use crate::memory::ensure_fits;
use crate::{Control, Result};

const ROOT_ROUNDS: usize = 20;
const ROUNDS: usize = 2;
/// After this part of its budget, a search that may give up should have dealt with the part
/// `PACE`^k of all choices, unless its cuts leave so narrow a gap that the rest may fall at once.
const TRIAL: f64 = 0.125;
const PACE: f64 = 0.2;
const NARROW_GAP: f64 = 0.01;

/// The search holds four numbers per site for each leader on its current branch.
pub fn ensure_room(model: &Model, answer: &Answer) -> Result<()> {
    let depth = if answer.is_proved() { 0 } else { answer.free };
    let bytes = 32.0 * model.sites.len().max(model.weights.len()) as f64 * depth as f64;
    let advice = "use the method \"swap\", or set a time limit";
    ensure_fits(bytes, "branch and bound", advice)
}

/// Improves the answer until it is proved optimal or the budget is spent.
pub fn prove(
    covariance: &mut Covariance,
    answer: &mut Answer,
    budget: &mut Budget,
    may_give_up: bool,
    control: &Control,
) -> Result<()> {
    if answer.is_proved() || budget.is_spent(control) {
        return Ok(());
    }
    let search = Search {
        model: covariance.model,
        factor: &mut covariance.factor,
        best: answer,
        chosen: Vec::new(),
        budget,
        control: &control.silent(),
    };
    search.run(may_give_up, control)
}

/// The choices that add some of `sites` to the leaders chosen so far.
struct Branch<'a> {
    /// Ascending.
    sites: Vec<usize>,
    /// The exact savings on top of the chosen leaders, if there is a leader yet.
    exact: Option<Cut>,
    relaxation: Relaxation<'a>,
    /// This branch's part of all choices, for reporting progress.
    share: f64,
}

impl Branch<'_> {
    fn retain(&mut self, keep: &[bool]) {
        let mut flags = keep.iter();
        self.sites.retain(|_| flags.next() == Some(&true));
        if let Some(cut) = &mut self.exact {
            let mut flags = keep.iter();
            cut.savings.retain(|_| flags.next() == Some(&true));
        }
    }
}

/// Which sites could be among `free` that bring R under `cutoff`, as far as the cut can tell.
fn hopeful(cut: &Cut, free: usize, cutoff: f64) -> Vec<bool> {
    let largest = cut.largest(free);
    let (last, others) = largest.split_last().unwrap_or((&0.0, &[]));
    let needed = cut.base - others.iter().sum::<f64>() - cutoff;
    // Written so that a NaN rules nothing out.
    let hopeless = |saving: &f64| *saving <= needed || *last <= needed;
    cut.savings.iter().map(|saving| !hopeless(saving)).collect()
}

struct Search<'s, 'a> {
    model: &'a Model<'a>,
    factor: &'s mut Factor<'a>,
    best: &'s mut Answer,
    chosen: Vec<usize>,
    budget: &'s mut Budget,
    /// It reports no progress.
    control: &'s Control,
}

impl<'a> Search<'_, 'a> {
    fn run(mut self, may_give_up: bool, progress: &Control) -> Result<()> {
        let trial_end = self.budget.used(progress) + TRIAL;
        let (root, bound) = self.root()?;
        let pace = match may_give_up && bound < (1.0 - NARROW_GAP) * self.best.value {
            true => PACE.powi(self.best.free as i32).max(f64::MIN_POSITIVE),
            false => 0.0,
        };
        let mut stack = vec![root];
        let mut done = 0.0;
        while let Some(branch) = stack.last_mut() {
            let used = self.budget.used(progress);
            let hopeless = used > trial_end && done < pace;
            if self.best.is_proved() || self.budget.is_spent(self.control) || hopeless {
                return Ok(());
            }
            progress.report(used.max(done));
            let free = self.best.free - self.chosen.len();
            self.narrow(branch, free)?;
            if branch.sites.len() > free {
                let child = self.split(branch, free)?;
                stack.push(child);
                continue;
            }
            if free > 0 && branch.sites.len() == free {
                self.evaluate(&[&self.chosen, &branch.sites[..]].concat(), &[])?;
            }
            done += branch.share;
            stack.pop();
            self.chosen.pop();
        }
        self.best.bound = self.best.value;
        Ok(())
    }

    /// All choices, with whichever kind of relaxation bounds them best, and its bound.
    fn root(&mut self) -> Result<(Branch<'a>, f64)> {
        let (model, free) = (self.model, self.best.free);
        let (ground, sites) = (model.ground(&[]), Vec::from_iter(0..model.sites.len()));
        let mut tightest = (
            f64::NEG_INFINITY,
            Relaxation::around(model, self.best, Kind::Supermodular),
        );
        for &kind in Kind::all_for(model) {
            let mut relaxation = Relaxation::around(model, self.best, kind);
            let mut bound = 0.0;
            for _ in 0..ROOT_ROUNDS {
                if self.budget.is_spent(self.control) {
                    break;
                }
                self.budget.spend(model.inversion_work());
                let cut = relaxation.next_cut(self.factor, &ground, &sites, free, self.control)?;
                bound = cut.bound(free).max(bound);
            }
            self.best.raise_bound(bound);
            if bound > tightest.0 {
                tightest = (bound, relaxation);
            }
        }
        let exact = match model.problem.required.is_empty() {
            true => None,
            false => Some(self.evaluate(&[], &sites)?),
        };
        let root = Branch {
            sites,
            exact,
            relaxation: tightest.1,
            share: 1.0,
        };
        Ok((root, tightest.0))
    }

    /// Rules out the sites that no better choice can use.
    fn narrow(&mut self, branch: &mut Branch, free: usize) -> Result<()> {
        let cutoff = self.best.cutoff();
        if let Some(cut) = &branch.exact {
            branch.retain(&hopeful(cut, free, cutoff));
        }
        if free < 2 || branch.sites.len() <= free {
            return Ok(());
        }
        let ground = self.model.ground(&self.chosen);
        if ground.len() > 1 {
            let cut = degree_cut(self.model, ground.clone(), &branch.sites);
            branch.retain(&hopeful(&cut, free, cutoff));
        }
        branch.relaxation.restart();
        for _ in 0..ROUNDS {
            if branch.sites.len() <= free {
                break;
            }
            self.budget.spend(self.model.inversion_work());
            let Branch {
                relaxation, sites, ..
            } = branch;
            let cut = relaxation.next_cut(self.factor, &ground, sites, free, self.control)?;
            if self.chosen.is_empty() {
                // Every choice outside the root branch is known not to beat the cutoff.
                self.best.raise_bound(cut.bound(free).min(cutoff));
            }
            branch.retain(&hopeful(&cut, free, cutoff));
        }
        Ok(())
    }

    /// Takes the most promising site out of the branch, and returns the choices in which it leads.
    fn split(&mut self, branch: &mut Branch<'a>, free: usize) -> Result<Branch<'a>> {
        let promise = |position: usize| match &branch.exact {
            Some(cut) if free == 1 => cut.savings[position],
            _ => branch.relaxation.odds[branch.sites[position]],
        };
        let positions = 0..branch.sites.len();
        let position = positions.max_by(|&a, &b| promise(a).total_cmp(&promise(b)));
        let position = position.unwrap_or(0);
        let share = branch.share * free as f64 / branch.sites.len() as f64;
        branch.share -= share;
        self.chosen.push(branch.sites.remove(position));
        if let Some(cut) = &mut branch.exact {
            cut.savings.remove(position);
        }
        let sites = if free > 1 {
            branch.sites.clone()
        } else {
            Vec::new()
        };
        Ok(Branch {
            exact: Some(self.evaluate(&self.chosen.clone(), &sites)?),
            sites,
            relaxation: branch.relaxation.clone(),
            share,
        })
    }

    /// Keeps `chosen` if it is the best yet, and returns the exact savings of `sites` on top of it.
    fn evaluate(&mut self, chosen: &[usize], sites: &[usize]) -> Result<Cut> {
        let model = self.model;
        self.budget.spend(model.inversion_work());
        let weights = (!sites.is_empty()).then_some(&model.weights[..]);
        let ground = model.ground(chosen);
        let diagonals = self.factor.invert(&ground, weights, self.control)?;
        let value = dot(&model.weights, &diagonals.inverse);
        if value < self.best.cutoff() {
            self.best.adopt(chosen, value);
        }
        let saving = |&site: &usize| {
            let site = model.sites[site];
            let variance = diagonals.inverse[site.row()] + site.noise;
            diagonals.square[site.row()] / variance * (1.0 + model.rounding)
        };
        Ok(Cut {
            base: value * (1.0 - model.rounding),
            savings: sites.iter().map(saving).collect(),
        })
    }
}
