//! Proving that no leaders beat a threshold, by branching on covering cuts.
//!
//! A covering cut gives some sites a coefficient of at most 1, and all leaders that beat the
//! threshold have coefficients that add up to at least 1. A branch's bound is how far its best
//! fractional leaders fall short of the cuts, and any shortfall at all closes it.

use super::Cut;
use super::branch::{Bounding, Branch, Decision, Outcome, search};
use super::master::{CutSet, Master};
use crate::rounding::COVER_SHORTFALL;
use crate::search::instance::Instance;
use crate::search::{Answer, answer};
use crate::{Control, Result};

/// Rounds of cuts in one branch, before it is split although cuts are still being found.
const MOST_ROUNDS: usize = 6;
/// Past this many cuts for each row, those without a share are dropped.
const CUTS_PER_ROW: usize = 3;
/// The part of a counted allowance that goes to the proof. If that fails, so many halvings of the
/// gap share the rest.
const PROOF_SHARE: f64 = 0.7;
const HALVINGS: usize = 4;

/// The open sites that count in a covering cut, with their coefficients.
pub type Cover = (Vec<u32>, Vec<f64>);

/// Where cuts are wanted.
pub struct Target<'a> {
    pub branch: &'a Branch,
    pub fractions: &'a [f64],
    /// Whole leaders near those fractions.
    pub rounded: &'a [usize],
    pub threshold: f64,
}

/// An objective's source of covering cuts.
pub trait Separator: Sync {
    /// What valuing some leaders has shown, beside their value.
    type Valued;

    /// The value of the `chosen` sites. If that does not beat `cutoff`, any such value will do.
    fn value(
        &self,
        chosen: &[usize],
        cutoff: f64,
        control: &Control,
    ) -> Result<(f64, Self::Valued)>;

    /// Cuts for the target's branch that its fractions fall short of. `rounded` is what valuing its
    /// rounded leaders has shown.
    fn cuts(
        &self,
        target: &Target,
        rounded: &Self::Valued,
        control: &Control,
    ) -> Result<Vec<Cover>>;
}

struct Covering<'a, S> {
    instance: &'a Instance<'a>,
    separator: &'a S,
    /// Leaders are sought that beat both this and the best so far. Cuts stay valid as that
    /// improves.
    threshold: f64,
    master: Master,
}

impl<S> Clone for Covering<'_, S> {
    fn clone(&self) -> Self {
        Self {
            master: self.master.clone(),
            ..*self
        }
    }
}

impl<S> Covering<'_, S> {
    /// The sites that lead, and the open ones with the largest fractions.
    fn rounded(&self, branch: &Branch) -> Vec<usize> {
        let fractions = &self.master.fractions;
        let mut open: Vec<usize> = branch.with(Decision::Open).collect();
        open.sort_by(|&a, &b| fractions[b].total_cmp(&fractions[a]));
        open.truncate(branch.free);
        branch.with(Decision::Leads).chain(open).collect()
    }

    fn add(&mut self, cuts: Vec<Cover>) {
        if self.master.sets.len() > CUTS_PER_ROW * self.instance.weights.len() {
            self.master.sets.retain(CutSet::has_share);
        }
        let set = |(sites, savings): Cover| CutSet::of(sites.into(), Cut { base: 1.0, savings });
        self.master.sets.extend(cuts.into_iter().map(set));
    }
}

impl<S: Separator> Bounding for Covering<'_, S> {
    fn narrow(
        &mut self,
        branch: &mut Branch,
        best: &mut Answer,
        control: &Control,
    ) -> Result<Option<usize>> {
        let objective = self.instance.objective;
        for round in 0.. {
            if branch.only_choice().is_none() {
                branch.narrow(&self.master.improve(branch, control)?, COVER_SHORTFALL);
            }
            if branch.is_closed() {
                return Ok(None);
            }
            let rounded = self.rounded(branch);
            let (value, valued) = self.separator.value(&rounded, best.cutoff(), control)?;
            if objective.beats(value, best.cutoff()) {
                best.offer(self.instance.leaders(&rounded), value);
            }
            if branch.only_choice().is_some() || best.is_proved() {
                return Ok(None);
            }
            if round == MOST_ROUNDS {
                break;
            }
            let target = Target {
                branch,
                fractions: &self.master.fractions,
                rounded: &rounded,
                threshold: objective.better(self.threshold, best.cutoff()),
            };
            let cuts = self.separator.cuts(&target, &valued, control)?;
            if cuts.is_empty() {
                break;
            }
            self.add(cuts);
        }
        Ok(self.master.most_doubtful(branch, |_| 1.0))
    }

    fn bytes(&self) -> f64 {
        // A cut covers about one leader's share of the sites, and is shared with other branches.
        200.0 * (CUTS_PER_ROW * self.instance.weights.len()) as f64
    }
}

/// Within `work`, tries to take the bound to `threshold`, or to prove the answer if that is nearer.
fn rule_out(
    (instance, separator): (&Instance, &impl Separator),
    threshold: f64,
    answer: &mut Answer,
    work: f64,
    control: &Control,
) -> Result<bool> {
    let root = Branch::root(instance, answer.k);
    let even = vec![root.free as f64 / root.open as f64; root.open];
    let covering = Covering {
        instance,
        separator,
        threshold,
        master: Master::new(even, 1.0),
    };
    let outcome = control.within(work, |control| {
        search(root, covering, answer, |_, _| false, control)
    })?;
    if outcome != Some(Outcome::Exhausted) {
        return Ok(false);
    }
    match instance.objective.beats(threshold, answer.cutoff()) {
        true => answer.limit(threshold),
        false => answer.mark_exhausted(),
    }
    Ok(true)
}

/// Proves each answer. Where its work runs out, it rules out easier thresholds instead.
pub fn prove(
    instance: &Instance,
    separator: &impl Separator,
    answers: &mut [Answer],
    control: &Control,
) -> Result<()> {
    let (objective, problem) = (instance.objective, (instance, separator));
    answer::each_unproved(answers, control, |answer, work| {
        if rule_out(problem, answer.value(), answer, PROOF_SHARE * work, control)? {
            return Ok(());
        }
        let mut too_hard = answer.value();
        for _ in 0..HALVINGS {
            control.spend(1.0)?;
            let ends = [answer.bound(), objective.better(too_hard, answer.value())];
            let middle = objective.loss(objective.loss(ends[0]).midpoint(objective.loss(ends[1])));
            let share = (1.0 - PROOF_SHARE) * work / HALVINGS as f64;
            if !rule_out(problem, middle, answer, share, control)? {
                too_hard = middle;
            }
        }
        Ok(())
    })
}
