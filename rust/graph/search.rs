//! The search of branch and bound: each site in turn leads or is ruled out, and cuts prune the rest.
//!
//! Every number that prunes comes from a fresh factorisation and carries its rounding margin, so
//! that no error builds up along a branch.

use super::bounds::degree_cut;
use super::relaxation::{Kind, Relaxation};
use crate::control::memory::ensure_fits;
use crate::search::cut::Cut;
use crate::search::model::Model;
use crate::search::{Answer, Task};
use crate::sparse::Factor;
use crate::sums::dot;
use crate::{Control, Result};

const ROOT_ROUNDS: usize = 20;
const ROUNDS: usize = 2;
/// After this part of a counted allowance, a search should have dealt with the part
/// `PACE`^k of all choices, unless its cuts leave so narrow a gap that the rest may fall at once.
const TRIAL: f64 = 0.125;
const PACE: f64 = 0.2;
const NARROW_GAP: f64 = 0.01;

/// The step: proves each answer in turn, smallest k first, and ends with the first that it cannot.
pub fn prove(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let model = &Model::new(task, control)?;
    let (mut factor, trial) = (Factor::new(model.laplacian), TRIAL * control.left());
    for answer in answers.iter_mut().filter(|answer| !answer.is_proved()) {
        // The search holds four numbers per site for each leader on its current branch.
        let bytes = 32.0 * model.sites.len().max(model.weights.len()) as f64 * answer.k as f64;
        ensure_fits(bytes, "branch and bound", "use the method \"swap\"")?;
        let search = Search {
            model,
            factor: &mut factor,
            free: model.free(answer.k),
            best: answer,
            chosen: Vec::new(),
            control,
        };
        search.run(control.spent() + trial)?;
        if !answer.is_proved() {
            break;
        }
    }
    Ok(())
}

/// The choices that add some of `sites` to the leaders chosen so far.
struct Branch<'a> {
    /// Ascending.
    sites: Vec<usize>,
    /// The exact savings on top of the chosen leaders, if there is a leader yet.
    exact: Option<Cut>,
    relaxation: Relaxation<'a>,
    /// This branch's part of all choices.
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
    free: usize,
    control: &'s Control,
}

impl<'a> Search<'_, 'a> {
    fn run(mut self, trial_end: f64) -> Result<()> {
        let (root, bound) = self.root()?;
        let pace = match bound < (1.0 - NARROW_GAP) * self.best.value() {
            true => PACE.powi(self.free as i32).max(f64::MIN_POSITIVE),
            false => 0.0,
        };
        let (mut stack, mut done) = (vec![root], 0.0);
        while let Some(branch) = stack.last_mut() {
            if self.best.is_proved() || self.control.spent() > trial_end && done < pace {
                return Ok(());
            }
            // What a branch costs besides its inversions, which matters on small networks.
            self.control.spend(2000.0)?;
            let free = self.free - self.chosen.len();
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
        self.best.limit(self.best.value());
        Ok(())
    }

    /// All choices, with whichever kind of relaxation bounds them best, and its bound.
    fn root(&mut self) -> Result<(Branch<'a>, f64)> {
        let (model, free) = (self.model, self.free);
        let (ground, sites) = (model.ground(&[]), Vec::from_iter(0..model.sites.len()));
        let mut tightest = (
            f64::NEG_INFINITY,
            Relaxation::around(model, self.best, Kind::Supermodular),
        );
        for &kind in Kind::all_for(model) {
            let mut relaxation = Relaxation::around(model, self.best, kind);
            let mut bound = 0.0;
            for _ in 0..ROOT_ROUNDS {
                let cut = relaxation.next_cut(self.factor, &ground, &sites, free, self.control)?;
                bound = cut.bound(free).max(bound);
            }
            self.best.limit(bound);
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
            let Branch {
                relaxation, sites, ..
            } = branch;
            let cut = relaxation.next_cut(self.factor, &ground, sites, free, self.control)?;
            if self.chosen.is_empty() {
                // Every choice outside the root branch is known not to beat the cutoff.
                self.best.limit(cut.bound(free).min(cutoff));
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
        let weights = (!sites.is_empty()).then_some(&model.weights[..]);
        let ground = model.ground(chosen);
        let diagonals = self.factor.invert(&ground, weights, self.control)?;
        let value = dot(&model.weights, &diagonals.inverse);
        if value < self.best.cutoff() {
            self.best.offer(model.leaders(chosen), value);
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
