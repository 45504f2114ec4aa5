//! Closing in on the best leaders through ever finer coarse trees. Each gives leaders and a bound,
//! and rules out nodes, so that the next need be fine only around those that are left.

use super::coarse::CoarseTree;
use super::incumbents::Incumbents;
use super::lagrangian::Lagrangian;
use super::prepared::Tree;
use super::schedule::Schedule;
use crate::{Control, Result};

/// The slack falls by this from one coarse tree to the next. That halves the stretches, and so
/// multiplies the work of a pass by about the same number.
const REFINEMENT: f64 = 4.0;
/// A coarse tree takes about three passes, and is begun only if they fit in the work left.
const RESERVE: f64 = 3.0 * REFINEMENT;
/// A sift is given up once it has cost this many passes without slack. It cannot thin, so it has
/// little hope where they had to.
const SIFT_PASSES: f64 = 24.0;
const SIFT_THINNED_PASSES: f64 = 4.0;

#[derive(Clone, Copy)]
struct PassSize {
    work: f64,
    sites: usize,
    thinned: bool,
}

/// The search for one number of leaders.
pub struct Zoom<'a> {
    tree: &'a Tree<'a>,
    count: usize,
    /// Some optimum has all its optional leaders among these nodes.
    live: Vec<bool>,
    /// The latest estimate of the penalty that gives `count` leaders.
    penalty: f64,
    /// A site is taken to be noiseless once it has this many noisy leaders.
    crowd: u32,
    last_pass: Option<PassSize>,
}

impl<'a> Zoom<'a> {
    pub fn new(tree: &'a Tree, count: usize) -> Self {
        Self {
            tree,
            count,
            live: tree.optional_mask(),
            penalty: 0.0,
            crowd: 2,
            last_pass: None,
        }
    }

    /// It narrows the incumbents' counts to its own.
    pub fn run(mut self, incumbents: &mut Incumbents, control: &Control) -> Result<()> {
        let count = self.count;
        if count > 0 {
            control.within(f64::INFINITY, |control| self.refine(incumbents, control))?;
        }
        incumbents.counts = count..=count;
        if incumbents.is_proved(count) || !self.is_proof_in_reach(control) {
            return Ok(());
        }
        control.spend(self.tree.sweep_work())?;
        let coarse = CoarseTree::exact(self.tree, &self.live);
        let schedule = Schedule::new(self.tree, &coarse, 1);
        let mut search = Lagrangian::new(self.tree, &coarse, &schedule, incumbents);
        search.expect(self.penalty, count);
        if self.last_pass.is_some_and(|pass| !pass.thinned) {
            search.widen(schedule.full_width(count));
        }
        search.prove(control)
    }

    /// Goes on until a coarse tree would save little on the live nodes themselves.
    fn refine(&mut self, incumbents: &mut Incumbents, control: &Control) -> Result<()> {
        let (tree, count) = (self.tree, self.count);
        incumbents.offer_spread(count, &tree.optional);
        // The value falls about as 1/k.
        self.penalty = incumbents.value(count) / (count + tree.problem.required.len()) as f64;
        let mut tolerance = self.penalty / REFINEMENT;
        while tolerance > 0.0
            && !incumbents.is_proved(count)
            && self
                .last_pass
                .is_none_or(|pass| RESERVE * pass.work <= control.left())
        {
            control.spend(tree.sweep_work())?;
            let coarse = CoarseTree::new(tree, &self.live, tolerance);
            if 2 * coarse.sites.len() > self.live_nodes() {
                break;
            }
            tolerance = coarse.slack / REFINEMENT;
            let schedule = Schedule::new(tree, &coarse, self.crowd);
            // With fewer sites there is hardly a choice, and the next coarse tree is still cheap.
            if schedule.optional.len() >= 2 * count {
                self.solve(&coarse, &schedule, incumbents, control)?;
            }
        }
        Ok(())
    }

    fn solve(
        &mut self,
        coarse: &CoarseTree,
        schedule: &Schedule,
        incumbents: &mut Incumbents,
        control: &Control,
    ) -> Result<()> {
        let mut search = Lagrangian::new(self.tree, coarse, schedule, incumbents);
        search.expect(self.penalty, self.count);
        search.widen(schedule.full_width(self.count));
        let Some(support) = search.support(self.count, control)? else {
            return Ok(());
        };
        self.penalty = support.penalty;
        self.last_pass = Some(PassSize {
            work: support.work,
            sites: coarse.sites.len(),
            thinned: support.thinned,
        });
        if support.crowd >= self.crowd {
            self.crowd = self.crowd.saturating_mul(2);
        }
        // On a path, a leader can be put anywhere for about 1/k of the penalty, if the others give
        // way. So nothing is ruled out until k slacks are less than that.
        if coarse.slack * (self.count as f64).powi(2) > support.penalty {
            return Ok(());
        }
        let passes = if support.thinned {
            SIFT_THINNED_PASSES
        } else {
            SIFT_PASSES
        };
        let work = passes * support.work + 8.0 * self.tree.sweep_work();
        let useful = control.within(work, |control| {
            search.close_gap(self.count, &support, control)?;
            search.useful_sites(self.count, &support, control)
        })?;
        if let Some(useful) = useful {
            // What is ruled out for this number of leaders may suit another.
            incumbents.counts = self.count..=self.count;
            coarse.narrow(self.tree, &useful, &mut self.live);
            for &leader in incumbents.leaders(self.count) {
                self.live[leader as usize] = true;
            }
        }
        Ok(())
    }

    fn live_nodes(&self) -> usize {
        self.live.iter().filter(|&&live| live).count()
    }

    /// Whether two passes over all live nodes may fit in the work left. A pass grows as the square
    /// of its sites only along stretches, so that rule is not trusted beyond a factor of four.
    fn is_proof_in_reach(&self, control: &Control) -> bool {
        self.last_pass.is_none_or(|PassSize { work, sites, .. }| {
            let growth = (self.live_nodes() as f64 / sites as f64).min(4.0);
            2.0 * work * growth * growth <= control.left()
        })
    }
}
