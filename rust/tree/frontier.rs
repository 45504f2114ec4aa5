//! The lists of states that stand for parts of a tree, and how two of them are joined.

use super::prune::Pruner;
use super::schedule::{Schedule, SiteChoices};
use super::state::{Span, State, Terms};
use crate::search::sets::{Set, Sets};
use crate::{Control, Error, Result};

/// The counted work of comparing two states.
const COMPARISON: f64 = 16.0;

/// Caps on memory: the states of one part, and the unions of one pass (256 MiB).
const MOST_STATES: usize = 1 << 18;
const MOST_UNIONS: usize = 1 << 25;

/// A pass may make this many comparisons at each join for each unit of its width before it thins:
/// about what a full frontier takes against its nearest rivals.
const PACE: u64 = 18;
/// It starts with the allowance of one in so many of its instructions, so that a costly start does
/// not thin a pass that is cheap in all.
const HEAD_START: u64 = 12;
/// Finding trapezoids costs several comparisons for each state, which so few partners do not repay.
const FEW_STATES: usize = 6;
/// A join prunes its pairs whenever they have grown by this factor, and by so many. That bounds its
/// memory, and the earlier prunings cost less than the last.
const UNPRUNED: (usize, usize) = (4, 4096);
/// All states face their rivals again once they have grown by this factor, just short of the
/// doubling that one site can cause. Until then only new states do, since old ones seldom lose.
const RETEST_GROWTH: f64 = 1.8;
/// A round of thinning aims to keep this share of the states. It is the last if it keeps over the
/// second share, since those that are left resist it.
const THINNING: (f64, f64) = (2.0 / 3.0, 7.0 / 8.0);

/// The states of one part that may belong to an optimum.
#[derive(Clone, Default)]
pub struct Frontier {
    /// In order of g.
    pub free: Vec<State>,
    pub held: Vec<State>,
    /// Of all the part's nodes.
    pub weight: f64,
    /// How many free states there were when all of them were last tested.
    settled: usize,
}

impl Frontier {
    pub fn states(&self) -> impl Iterator<Item = &State> + Clone {
        self.free.iter().chain(&self.held)
    }

    pub fn len(&self) -> usize {
        self.free.len() + self.held.len()
    }

    /// Moves the point of view to the far end of `span`.
    pub fn cross(&mut self, span: &Span) {
        self.free.append(&mut self.held);
        self.free.iter_mut().for_each(|state| state.cross(span));
        self.weight += span.weight();
    }

    fn push(&mut self, state: State) {
        match state.is_held() {
            true => self.held.push(state),
            false => self.free.push(state),
        }
    }
}

/// Makes and joins the frontiers of one pass.
pub struct Joiner<'a> {
    pub pruner: Pruner<'a>,
    pub sets: Sets,
    /// Whether any frontier was thinned, which makes totals only lower bounds.
    pub thinned: bool,
    most_weight: f64,
    width: usize,
    /// The count of comparisons beyond which the pass is behind schedule, and its rise at a join.
    due: u64,
    pace: u64,
    /// Emptied frontiers, kept for their buffers.
    spare: Vec<Frontier>,
}

impl<'a> Joiner<'a> {
    /// It thins any frontier that outgrows `width`, unless the pass has been cheap so far.
    pub fn new(schedule: &Schedule, terms: Terms, width: usize, control: &'a Control) -> Self {
        let pace = (width as u64).saturating_mul(PACE);
        Self {
            pruner: Pruner {
                terms,
                most_variance: schedule.most_variance,
                comparisons: control.tally(COMPARISON),
                contest: Default::default(),
                may_hold: false,
            },
            sets: Sets::default(),
            thinned: false,
            most_weight: schedule.most_weight,
            width,
            due: pace.saturating_mul(schedule.instructions.len() as u64 / HEAD_START),
            pace,
            spare: Vec::new(),
        }
    }

    /// A part with no nodes.
    pub fn nothing(&mut self) -> Frontier {
        let mut frontier = self.spare.pop().unwrap_or_default();
        frontier.push(State::node(0.0, 0.0, Set::EMPTY));
        frontier
    }

    /// One state for each number of leaders that `node` can take.
    pub fn node(&mut self, node: &SiteChoices) -> Frontier {
        let mut frontier = self.spare.pop().unwrap_or_default();
        frontier.weight = node.weight;
        let mut chosen = Set::EMPTY;
        for count in 0..=node.room {
            if count > 0 {
                chosen = self.sets.union([chosen, Set::single(node.name)]);
            }
            frontier.push(State {
                a: node.fixed,
                count,
                ..State::node(node.conductance(count), node.weight, chosen)
            });
        }
        frontier
    }

    /// A leaf across its link. This is exact if its hub leads, and if not it overstates the cost of
    /// the leaf as a leader.
    pub fn leaf(&mut self, node: u32, weight: f64, variance: f64) -> Frontier {
        let mut frontier = self.nothing();
        frontier.free[0].b = weight;
        frontier.cross(&Span::link(variance));
        frontier.push(State::node(0.0, weight, Set::single(node)));
        frontier.weight = weight;
        frontier
    }

    /// An upper limit on the weight of what lies outside a part of this `weight`.
    pub fn outside(&self, weight: f64) -> f64 {
        self.most_weight - weight
    }

    /// Two parts that meet at a node. `may_hold` says that something outside them both could hold
    /// that node still, with one more leader.
    pub fn join(
        &mut self,
        first: &Frontier,
        second: &Frontier,
        may_hold: bool,
    ) -> Result<Frontier> {
        let (large, small) = match first.free.len() < second.free.len() {
            true => (second, first),
            false => (first, second),
        };
        self.due = self.due.saturating_add(self.pace);
        self.pruner.may_hold = may_hold;
        let mut joined = self.spare.pop().unwrap_or_default();
        joined.settled = large.settled;
        joined.weight = large.weight + small.weight;
        self.join_held(large, small, &mut joined.held)?;
        self.join_free(large, small, &mut joined)?;
        self.keep_in_check(&mut joined)?;
        for state in joined.free.iter_mut().chain(&mut joined.held) {
            state.sets = [self.sets.union(state.sets), Set::EMPTY];
        }
        match self.sets.len() > MOST_UNIONS {
            true => Err(Error::Spent),
            false => Ok(joined),
        }
    }

    /// Keeps the buffers of a frontier that is no longer needed.
    pub fn recycle(&mut self, mut used: Frontier) {
        used.free.clear();
        used.held.clear();
        (used.settled, used.weight) = (0, 0.0);
        self.spare.push(used);
    }

    /// The pairs in which either state holds the node still, so that only A and count matter.
    fn join_held(
        &mut self,
        first: &Frontier,
        second: &Frontier,
        joined: &mut Vec<State>,
    ) -> Result<()> {
        let most = self.pruner.terms.most;
        for (holding, others) in [
            (&first.held, [&second.free, &second.held]),
            (&second.held, [&first.free, &Vec::new()]),
        ] {
            for holder in holding {
                let pairs = others.into_iter().flatten().map(|other| other.join(holder));
                joined.extend(pairs.filter(|pair| pair.count <= most));
                self.pruner.comparisons.add(joined.len())?;
                self.pruner.held(joined);
            }
        }
        Ok(())
    }

    /// The pairs of free states that no rival beats.
    fn join_free(
        &mut self,
        large: &Frontier,
        small: &Frontier,
        joined: &mut Frontier,
    ) -> Result<()> {
        let outside = self.outside(joined.weight);
        let Frontier { free, held, .. } = joined;
        let most = self.pruner.terms.most;
        // Both halves of an optimum see the same (x, y), so their trapezoids must meet.
        let mut trapezoids = None;
        if small.free.len() > FEW_STATES {
            let mut find = |part: &Frontier, other: &Frontier| {
                let heaviest = other.free.iter().map(|state| state.b).fold(0.0, f64::max);
                self.pruner
                    .trapezoids(&part.free, &part.held, outside + heaviest)
            };
            trapezoids = Some((find(large, small)?, find(small, large)?));
        }
        let mut limit = UNPRUNED.0 * large.free.len() + UNPRUNED.1;
        for (row, other) in small.free.iter().enumerate() {
            let affordable = |state: &&State| state.count + other.count <= most;
            match &trapezoids {
                None => free.extend(
                    large
                        .free
                        .iter()
                        .filter(affordable)
                        .map(|state| state.join(other)),
                ),
                Some((columns, rows)) => {
                    let Some(trapezoid) = &rows[row] else {
                        continue;
                    };
                    let meeting =
                        large.free.iter().zip(columns).filter(|(_, column)| {
                            column.is_some_and(|column| column.meets(trapezoid))
                        });
                    free.extend(
                        meeting
                            .map(|(state, _)| state)
                            .filter(affordable)
                            .map(|state| state.join(other)),
                    );
                }
            }
            self.pruner.comparisons.add(4 + large.free.len() / 2)?;
            if free.len() > limit {
                self.pruner.free(free, held, outside)?;
                limit = limit.max(UNPRUNED.0 * free.len());
                if free.len() > MOST_STATES {
                    return Err(Error::Spent);
                }
            }
        }
        self.pruner.free(free, held, outside)
    }

    /// Retests a frontier that has grown, and thins one that is too wide for a pass behind
    /// schedule.
    fn keep_in_check(&mut self, joined: &mut Frontier) -> Result<()> {
        let outside = self.outside(joined.weight);
        let Frontier {
            free,
            held,
            settled,
            ..
        } = joined;
        if free.len() as f64 > RETEST_GROWTH * *settled as f64 {
            if free.iter().any(|state| !state.untested) {
                free.iter_mut().for_each(|state| state.untested = true);
                self.pruner.free(free, held, outside)?;
            }
            *settled = free.len();
        }
        // A node doubles a frontier, so one round of thinning may not keep it in check.
        let mut before = usize::MAX;
        while free.len() > self.width
            && free.len() < before
            && self.pruner.comparisons.count > self.due
        {
            let share = |share: f64| (share * free.len() as f64) as usize;
            let wanted = share(THINNING.0);
            before = share(THINNING.1);
            self.pruner.thin(free, held, outside, wanted)?;
            self.thinned = true;
            *settled = free.len();
        }
        Ok(())
    }
}
