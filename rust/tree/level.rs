//! What the passes over one skeleton say about the whole tree.

use std::cmp::Ordering;

use super::ledger::Ledger;
use super::pass;
use super::plan::Plan;
use super::prepared::Tree;
use super::sift;
use super::skeleton::Skeleton;
use super::state::{State, Terms};
use crate::{Control, Result};

/// The search for a penalty need not succeed, since any penalty gives a bound.
const MOST_PROBES: usize = 12;

pub struct Level<'a> {
    pub tree: &'a Tree<'a>,
    pub skeleton: &'a Skeleton,
    pub plan: &'a Plan,
    /// The number of leaders that is wanted.
    pub count: usize,
}

/// The best leaders on the sites under one penalty.
#[derive(Clone)]
pub struct Probe {
    pub penalty: f64,
    pub count: usize,
    /// The most of them that share a node.
    pub crowd: u32,
    pub work: f64,
    pub thinned: bool,
    total: f64,
    /// Moved to distinct nodes.
    leaders: Vec<u32>,
}

impl Probe {
    /// No `count` leaders on the sites have a lower value.
    fn floor(&self, count: usize) -> f64 {
        self.total + self.penalty * (self.count as f64 - count as f64)
    }
}

impl Level<'_> {
    /// Looks for the penalty that gives `count` leaders, until a better one could raise the bound
    /// by only a part of the rebate. It returns the probe with the best bound.
    pub fn locate(&self, guess: f64, ledger: &mut Ledger, control: &Control) -> Result<Probe> {
        let count = self.count;
        let mut latest = self.probe(guess, ledger, control)?;
        let (mut fewer, mut more, mut best) = (None, None, latest.clone());
        for round in 1..MOST_PROBES {
            // The penalty falls about as 1/k². Ever higher powers overshoot, to get a bracket.
            let ratio = (latest.count as f64 + 0.5) / (count as f64 + 0.5);
            let mut penalty = latest.penalty * ratio.powi(3 << (round - 1)).clamp(1e-3, 1e3);
            match latest.count.cmp(&count) {
                Ordering::Equal => return Ok(latest),
                Ordering::Less => fewer = Some(latest),
                Ordering::Greater => more = Some(latest),
            }
            if let (Some(fewer), Some(more)) = (&fewer, &more) {
                penalty = (fewer.total - more.total).max(0.0) / (more.count - fewer.count) as f64;
                let chord = more.total + penalty * (more.count - count) as f64;
                if chord - best.floor(count) <= self.rebate(count, best.total) / 4.0 {
                    break;
                }
            }
            latest = self.probe(penalty, ledger, control)?;
            if latest.floor(count) >= best.floor(count) {
                best = latest.clone();
            }
        }
        if let (Some(fewer), Some(more)) = (fewer, more) {
            ledger.offer_splice(count, &fewer.leaders, &more.leaders);
            ledger.offer_splice(count, &more.leaders, &fewer.leaders);
            control.spend(2.0 * self.tree.sweep_work())?;
        }
        Ok(best)
    }

    /// Finds the best `count` leaders on the sites, if no penalty has come close to them.
    pub fn meet_count(&self, probe: &Probe, ledger: &mut Ledger, control: &Control) -> Result<()> {
        let (count, floor) = (self.count, probe.floor(self.count));
        let rebate = self.rebate(count, ledger.value(count));
        let mut slack = rebate.max((ledger.value(count) - floor) / 16.0);
        while ledger.value(count) - ledger.bound(count) > 2.0 * rebate {
            let widest = self.terms(probe, ledger);
            slack = slack.min(widest.slack);
            let outcome = pass::run(self.plan, Terms { slack, ..widest }, usize::MAX, control)?;
            let allowed = outcome
                .states
                .iter()
                .filter(|state| state.count as usize <= count);
            let best = allowed.min_by(|s, t| s.total().total_cmp(&t.total()));
            let total = best.map_or(f64::INFINITY, State::total);
            ledger.raise_bound(count, total.min(floor + slack) - rebate);
            if let Some(best) = best {
                let names = outcome.sets.members(best.sets[0]);
                ledger.offer_padded(count, &self.tree.set_apart(names));
                control.spend(self.tree.sweep_work())?;
            }
            if total <= floor + slack || slack >= widest.slack {
                break;
            }
            slack *= 4.0;
        }
        Ok(())
    }

    /// For each site, whether a leader of an optimum could be moved to it.
    pub fn useful_sites(
        &self,
        probe: &Probe,
        ledger: &Ledger,
        control: &Control,
    ) -> Result<Vec<bool>> {
        sift::useful_sites(
            self.plan,
            self.terms(probe, ledger),
            self.limit(ledger),
            control,
        )
    }

    fn probe(&self, penalty: f64, ledger: &mut Ledger, control: &Control) -> Result<Probe> {
        // One leader too many would cost more than the whole value.
        let penalty = penalty
            .min(2.0 * ledger.value(self.count))
            .max(f64::MIN_POSITIVE);
        let (start, width) = (control.spent(), self.plan.full_width(self.count));
        let outcome = pass::run(self.plan, Terms::charging(penalty), width, control)?;
        let best = outcome.cheapest(penalty)?;
        let mut names = outcome.sets.members(best.sets[0]);
        names.sort_unstable();
        let crowds = names.chunk_by(|a, b| a == b).map(<[u32]>::len);
        let probe = Probe {
            penalty,
            count: names.len(),
            crowd: crowds.max().unwrap_or(0) as u32,
            work: control.spent() - start,
            thinned: outcome.thinned,
            total: best.total(),
            leaders: self.tree.set_apart(names),
        };
        ledger.raise_bounds(|count| {
            let size = probe.total.abs() + penalty * (probe.count + count) as f64;
            probe.floor(count) - self.rebate(count, size)
        });
        if ledger.counts.contains(&probe.leaders.len()) {
            ledger.offer(probe.leaders.clone());
            control.spend(self.tree.sweep_work())?;
        }
        Ok(probe)
    }

    /// How far the best `count` leaders can fall below the best on the sites. It allows for the
    /// rounding in a sum of this `size`.
    fn rebate(&self, count: usize, size: f64) -> f64 {
        count as f64 * self.skeleton.slack + self.skeleton.rounding() * size.abs()
    }

    /// An optimum, once moved to the sites, has no greater value.
    fn limit(&self, ledger: &Ledger) -> f64 {
        let value = ledger.value(self.count);
        value + self.rebate(self.count, value)
    }

    /// Those under which a pass loses no set within the limit.
    fn terms(&self, probe: &Probe, ledger: &Ledger) -> Terms {
        let limit = self.limit(ledger);
        let size = limit + probe.penalty * (probe.count + self.count) as f64;
        Terms {
            penalty: probe.penalty,
            slack: (limit - probe.floor(self.count)).max(0.0) + self.rebate(0, size),
            most: self.count as u32,
        }
    }
}
