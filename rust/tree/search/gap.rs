//! Proving a number of leaders that no penalty gives.

use super::{ROUNDING, Search, Support};
use crate::tree::budget::Halt;
use crate::tree::ledger::Ledger;
use crate::tree::pass;
use crate::tree::state::Terms;

impl Search<'_> {
    /// As [`Self::close_gap`], giving up after `work`. Wider passes cannot close a gap that is not
    /// due to thinning, and the cap on the count may make the exact pass the cheaper one.
    pub(super) fn try_to_close_gap(
        &mut self,
        count: usize,
        support: Support,
        work: u64,
    ) -> Result<(), Halt> {
        self.budget.trial_ends = self.budget.spent + work;
        let _unfinished = self.close_gap(count, support);
        self.budget.trial_ends = u64::MAX;
        self.budget.check()
    }

    /// Proves `count`, which no penalty gives, by keeping every state within a growing slack.
    pub(super) fn close_gap(&mut self, count: usize, support: Support) -> Result<(), Halt> {
        let gap = |ledger: &Ledger| (ledger.value(count) - support.at(count)) * (1.0 + ROUNDING);
        let mut slack = gap(&self.ledger).min(support.penalty) / 64.0;
        loop {
            slack = slack.max(gap(&self.ledger) * 1e-6);
            let is_last = 2.0 * slack >= gap(&self.ledger);
            if is_last {
                slack = gap(&self.ledger);
            }
            let terms = Terms {
                penalty: support.penalty,
                slack: slack + ROUNDING * (support.value + support.penalty),
                most: *self.ledger.counts.end() as u32,
            };
            let mut outcome = pass::run(self.plan, terms, usize::MAX, &mut self.budget)?;
            outcome
                .states
                .sort_by(|s, t| s.count.cmp(&t.count).then(s.total().total_cmp(&t.total())));
            outcome
                .states
                .dedup_by(|next, kept| next.total() >= kept.total());
            let states = &outcome.states;
            let best = |count| {
                states[..states.partition_point(|state| state.count as usize <= count)].last()
            };
            let total = |count| best(count).map_or(f64::INFINITY, |state| state.total());
            self.ledger
                .raise_bounds(|count| total(count).min(support.at(count) + slack));
            for count in self.ledger.counts.clone() {
                if let Some(state) = best(count)
                    && state.total() < self.ledger.value(count)
                    && !self.ledger.is_proved(count)
                {
                    let leaders = outcome.sets.members(state.sets[0]);
                    self.ledger
                        .offer_splice(count, &self.plan.optional, &leaders);
                    self.budget.spend(self.plan.steps.len())?;
                }
            }
            if is_last || total(count) <= support.at(count) + slack {
                let value = self.ledger.value(count);
                self.ledger
                    .raise_bounds(|other| if other == count { value } else { 0.0 });
                return Ok(());
            }
            slack *= 4.0;
        }
    }
}
