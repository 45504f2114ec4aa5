//! Lagrangian relaxation of the number of leaders, on the sites of one coarse tree.
//!
//! A pass charges a penalty λ for each leader and leaves their number free, which gives a
//! [`Support`]. [`Lagrangian::locate`] looks for the λ that gives the wanted count. The optimum
//! need not be convex in the count, so there may be none; [`Lagrangian::close_gap`] then closes the
//! duality gap. Moving leaders to the sites may cost a *rebate*, which every bound gives up.

use std::collections::BTreeMap;

use super::coarse::CoarseTree;
use super::incumbents::{Incumbents, coarse_to_fine};
use super::penalty::{PenaltySearch, Vertex, chord_slope};
use super::prepared::Tree;
use super::schedule::Schedule;
use super::state::Terms;
use super::support::Support;
use super::{pass, sift};
use crate::{Control, Result};

/// Steps × width in the first round of passes: some tens of milliseconds.
const FIRST_PASS: usize = 2_000_000;
/// The first width lies between these. Narrower passes find poor leaders, and small trees seldom
/// fill wider ones.
const FIRST_WIDTHS: (usize, usize) = (6, 64);
/// Each round multiplies the width, or the slack, by this, so that all before it cost less than it.
const GROWTH: usize = 4;
/// The first slack is this part of the gap, since a narrow pass is cheap and often finds better
/// leaders, which narrow the gap.
const FIRST_SLACK: f64 = 1.0 / 64.0;

pub struct Lagrangian<'a, 'l> {
    tree: &'a Tree<'a>,
    coarse: &'a CoarseTree,
    schedule: &'a Schedule,
    incumbents: &'a mut Incumbents<'l>,
    /// Passes thin the frontiers that outgrow this.
    width: usize,
    /// By number of leaders, at the present width.
    vertices: BTreeMap<usize, Vertex>,
    /// For each count that has been sought or met, the support that comes closest.
    supports: BTreeMap<usize, Support>,
    /// The latest penalty, and the count that it gave.
    latest: Option<(f64, usize)>,
}

impl<'a, 'l> Lagrangian<'a, 'l> {
    /// For each of the incumbents' counts, some optimum must lie among the nodes that the sites of
    /// the `coarse` tree stand for.
    pub fn new(
        tree: &'a Tree,
        coarse: &'a CoarseTree,
        schedule: &'a Schedule,
        incumbents: &'a mut Incumbents<'l>,
    ) -> Self {
        Self {
            tree,
            coarse,
            schedule,
            incumbents,
            width: (FIRST_PASS / schedule.instructions.len()).clamp(FIRST_WIDTHS.0, FIRST_WIDTHS.1),
            vertices: BTreeMap::new(),
            supports: BTreeMap::new(),
            latest: None,
        }
    }

    /// Starts from the belief that `penalty` gives about `count` leaders.
    pub fn expect(&mut self, penalty: f64, count: usize) {
        self.latest = Some((penalty, count));
    }

    /// Leaves out the rounds that are narrower than `width`.
    pub fn widen(&mut self, width: usize) {
        self.width = self.width.max(width);
    }

    /// On the exact tree: runs until every count is proved, or the work is spent.
    pub fn prove(mut self, control: &Control) -> Result<()> {
        debug_assert!(self.coarse.is_exact);
        control.within(f64::INFINITY, |control| self.widening_rounds(control))?;
        let last = *self.incumbents.counts.end();
        if !self.incumbents.is_proved(last) {
            if let Some((_, more)) = self.vertices.range(last + 1..).next() {
                self.incumbents.offer_spread(last, &more.leaders);
            }
            self.splice_around(last);
        }
        Ok(())
    }

    /// On a coarse tree: the best support for `count` that is worth finding. There is none if
    /// the count is proved first.
    pub fn support(&mut self, count: usize, control: &Control) -> Result<Option<Support>> {
        self.start_round();
        self.locate(count, control)?;
        Ok(self.supports.get(&count).copied())
    }

    /// For each site, whether a leader of an optimum for `count` could be moved to it.
    pub fn useful_sites(
        &self,
        count: usize,
        support: &Support,
        control: &Control,
    ) -> Result<Vec<bool>> {
        let terms = Terms {
            penalty: support.penalty,
            slack: self.full_slack(count, support),
            most: count as u32,
        };
        sift::useful_sites(self.schedule, terms, self.ceiling(count), control)
    }

    fn widening_rounds(&mut self, control: &Control) -> Result<()> {
        if self.incumbents.counts.contains(&0) {
            self.incumbents.offer(Vec::new());
            self.incumbents.mark_exhausted(0);
        }
        let mut open = coarse_to_fine(self.incumbents.counts.clone());
        while !open.is_empty() {
            self.start_round();
            let start = control.spent();
            for &count in &open {
                self.locate(count, control)?;
            }
            let (mut thinned, share) = (Vec::new(), (control.spent() - start) / open.len() as f64);
            for count in open {
                match self.supports.get(&count).copied() {
                    _ if self.incumbents.is_proved(count) => {}
                    Some(support) if !support.thinned => {
                        self.close_gap(count, &support, control)?
                    }
                    Some(support) if support.count != count => {
                        // Wider passes cannot close a gap that is not due to thinning, and the cap
                        // on the count may make the exact pass the cheaper one.
                        control.within(share, |trial| self.close_gap(count, &support, trial))?;
                        thinned.push(count);
                    }
                    _ => thinned.push(count),
                }
            }
            open = thinned;
            self.width = self.width.saturating_mul(GROWTH);
        }
        Ok(())
    }

    /// Forgets all passes. With no penalty, every site leads.
    fn start_round(&mut self) {
        let everyone = self
            .incumbents
            .offer(self.tree.set_apart(self.schedule.optional.clone()));
        if self.coarse.is_exact {
            self.incumbents.raise_bounds(|_| everyone.value);
        }
        let vertex = Vertex {
            leaders: everyone.leaders,
            value: everyone.value,
            penalties: [0.0; 2],
        };
        self.vertices = BTreeMap::from([(vertex.leaders.len(), vertex)]);
        self.supports.clear();
    }

    /// One pass, which minimises value + `penalty` · count.
    fn relax(&mut self, penalty: f64, control: &Control) -> Result<Support> {
        let start = control.spent();
        let outcome = pass::run(self.schedule, Terms::charging(penalty), self.width, control)?;
        let best = outcome.cheapest(penalty)?;
        let mut names = outcome.sets.members(best.sets[0]);
        names.sort_unstable();
        let crowds = names.chunk_by(|a, b| a == b).map(<[u32]>::len);
        let mut support = Support {
            penalty,
            count: names.len(),
            value: best.total(),
            thinned: outcome.thinned,
            crowd: crowds.max().unwrap_or(0) as u32,
            work: control.spent() - start,
        };

        // Valuing the leaders on the whole tree can cost more than a pass over a coarse tree.
        let (leaders, mut value) = (self.tree.set_apart(names), support.value);
        if self.coarse.is_exact || self.incumbents.counts.contains(&leaders.len()) {
            let offered = self.incumbents.offer(leaders.clone()).value;
            value = if self.coarse.is_exact { offered } else { value };
            control.spend(self.tree.sweep_work())?;
        }
        if !support.thinned {
            support.value = value;
        }
        let coarse = self.coarse;
        (self.incumbents)
            .raise_bounds(|count| support.at(count) - coarse.rebate(count, support.size(count)));

        let vertex = self.vertices.entry(support.count).or_insert(Vertex {
            leaders,
            value,
            penalties: [penalty; 2],
        });
        let [least, most] = vertex.penalties;
        vertex.penalties = [least.min(penalty), most.max(penalty)];
        self.supports.insert(support.count, support);
        self.latest = Some((penalty, support.count));
        Ok(support)
    }

    /// Looks for a penalty that gives `count` leaders, until the chord between the nearest vertices
    /// shows that no support could be higher there, or not by enough to matter beside the rebate.
    fn locate(&mut self, count: usize, control: &Control) -> Result<()> {
        if self.incumbents.value(count).is_infinite() {
            self.incumbents.offer_spread(count, &self.schedule.optional);
        }
        let mut search = PenaltySearch::default();
        while !self.incumbents.is_proved(count) && !self.vertices.contains_key(&count) {
            let fewer = self.vertices.range(..count).next_back();
            let more =
                (self.vertices.range(count..).next()).expect("with no penalty, all sites lead");
            let (ends, value) = (
                fewer.map(|fewer| *fewer.0 + 1..*more.0),
                self.incumbents.value(count),
            );
            // One leader too many would cost more than the whole value.
            let most = 2.0 * value;
            let penalty = match fewer {
                None if more.1.penalties[1] >= most => break,
                None => search.extrapolate(count, more, self.latest, value),
                Some(fewer) => {
                    let chord = more.1.value + chord_slope(fewer, more) * (more.0 - count) as f64;
                    let is_close = |support: &Support| {
                        let rebate = self.coarse.rebate(count, support.value);
                        !self.coarse.is_exact && chord - support.at(count) <= rebate / 4.0
                    };
                    if self.supports.get(&count).is_some_and(is_close) {
                        self.splice_around(count);
                        return control.spend(2.0 * self.tree.sweep_work());
                    }
                    search.interpolate(count, fewer, more)
                }
            };
            let is_bracketed = more.1.penalties[1] > 0.0;

            let support = self.relax(
                penalty.clamp(f64::MIN_POSITIVE, most.max(f64::MIN_POSITIVE)),
                control,
            )?;
            let is_stalled = ends.is_some_and(|ends| !ends.contains(&support.count));
            let closest = self.supports.entry(count).or_insert(support);
            if support.at(count) >= closest.at(count) || is_stalled && search.is_on_chord {
                *closest = support;
            }
            if is_stalled && (search.is_on_chord || is_bracketed) {
                self.splice_around(count);
                if search.is_on_chord {
                    break;
                }
                search.is_misled = true;
            }
        }
        Ok(())
    }

    /// Offers `count` leaders made from those of the nearest vertices on both sides.
    fn splice_around(&mut self, count: usize) {
        let fewer = self.vertices.range(..count).next_back();
        if let Some(((_, fewer), (_, more))) = fewer.zip(self.vertices.range(count + 1..).next()) {
            self.incumbents
                .offer_splice(count, &fewer.leaders, &more.leaders);
            self.incumbents
                .offer_splice(count, &more.leaders, &fewer.leaders);
        }
    }

    /// An optimum for `count`, once moved to the sites, has no greater value.
    fn ceiling(&self, count: usize) -> f64 {
        let value = self.incumbents.value(count);
        value + self.coarse.rebate(count, value)
    }

    /// The slack with which a pass loses no set of `count` leaders under the ceiling.
    fn full_slack(&self, count: usize, support: &Support) -> f64 {
        let ceiling = self.ceiling(count);
        let rounding = self.coarse.rebate(0, ceiling + support.size(count));
        (ceiling - support.at(count)).max(0.0) + rounding
    }

    /// Finds the best `count` leaders on the sites. A pass that keeps every state within a slack δ
    /// of winning finds them if they lie within δ of the `support`, and otherwise proves that they
    /// do not. So δ grows until it finds them.
    pub fn close_gap(&mut self, count: usize, support: &Support, control: &Control) -> Result<()> {
        let (coarse, rebate) = (
            self.coarse,
            self.ceiling(count) - self.incumbents.value(count),
        );
        // Only exact passes are worth their while for the other counts too.
        let counts = match coarse.is_exact {
            true => self.incumbents.counts.clone(),
            false => count..=count,
        };
        let mut slack =
            rebate.max(FIRST_SLACK * self.full_slack(count, support).min(support.penalty));
        while !self.incumbents.is_proved(count)
            && self.incumbents.value(count) - self.incumbents.bound(count) > 2.0 * rebate
        {
            let full = self.full_slack(count, support);
            // A slack over half of the full one would save too little to risk another pass.
            let is_last = 2.0 * slack >= full;
            slack = if is_last {
                full
            } else {
                slack.max(full * FIRST_SLACK.powi(3))
            };
            let terms = Terms {
                penalty: support.penalty,
                slack: slack + coarse.rebate(0, support.size(count)),
                most: *counts.end() as u32,
            };
            let mut outcome = pass::run(self.schedule, terms, usize::MAX, control)?;
            outcome.keep_best_by_count();

            let total = |count| {
                outcome
                    .best_of(count)
                    .map_or(f64::INFINITY, |state| state.total())
            };
            for count in counts.clone() {
                let least = total(count).min(support.at(count) + slack);
                (self.incumbents)
                    .raise_bound(count, least - coarse.rebate(count, support.size(count)));
                if let Some(state) = outcome.best_of(count)
                    && (state.total() < self.incumbents.value(count) || !coarse.is_exact)
                    && !self.incumbents.is_proved(count)
                {
                    let leaders = self.tree.set_apart(outcome.sets.members(state.sets[0]));
                    self.incumbents.offer_padded(count, &leaders);
                    control.spend(self.tree.sweep_work())?;
                }
            }
            if is_last || total(count) <= support.at(count) + slack {
                if coarse.is_exact {
                    self.incumbents.mark_exhausted(count);
                }
                break;
            }
            slack *= GROWTH as f64;
        }
        Ok(())
    }
}
