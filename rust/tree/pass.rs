//! One run of the dynamic programme, from the leaves to the root.

use super::plan::{Plan, Step};
use super::prune::Pruner;
use super::sets::{Set, Sets};
use super::state::{State, Terms};
use crate::{Control, Error, Result};

/// The counted work of comparing two states.
pub const COMPARISON: f64 = 16.0;

/// Caps on memory: the states of one part, and the unions of one pass (256 MiB).
const MOST_STATES: usize = 1 << 18;
const MOST_UNIONS: usize = 1 << 25;

/// The states of one part that may belong to an optimum.
#[derive(Default)]
struct Frontier {
    /// In order of g.
    free: Vec<State>,
    held: Vec<State>,
    /// How many free states there were when all of them were last tested.
    settled: usize,
}

pub struct Outcome {
    /// Whole trees.
    pub states: Vec<State>,
    pub sets: Sets,
    /// If so, the states' totals are only lower bounds.
    pub thinned: bool,
}

struct Pass<'a> {
    pruner: Pruner<'a>,
    sets: Sets,
    width: usize,
    /// The count of work beyond which the pass is behind schedule.
    due: u64,
    thinned: bool,
    /// Emptied frontiers, kept for their buffers.
    spare: Vec<Frontier>,
}

/// Runs `plan`, and thins any frontier that outgrows `width`.
pub fn run(plan: &Plan, terms: Terms, width: usize, control: &Control) -> Result<Outcome> {
    let pace = (width as u64).saturating_mul(6);
    let mut pass = Pass {
        pruner: Pruner {
            terms,
            most_variance: plan.most_variance,
            comparisons: control.tally(COMPARISON),
            contest: Default::default(),
            may_hold: false,
        },
        sets: Sets::default(),
        width,
        due: pace.saturating_mul(plan.steps.len() as u64 / 4),
        thinned: false,
        spare: Vec::new(),
    };
    let mut stack: Vec<Frontier> = Vec::new();
    for &step in &plan.steps {
        pass.due = pass.due.saturating_add(pace);
        match step {
            Step::Node {
                node,
                required,
                weight,
                gain,
            } => {
                let mut frontier = pass.spare.pop().unwrap_or_default();
                frontier.push(State::node(
                    if required { gain } else { 0.0 },
                    weight,
                    Set::EMPTY,
                ));
                if gain > 0.0 && !required {
                    frontier.push(State::node(gain, weight, Set::single(node)));
                }
                stack.push(frontier);
            }
            Step::Leaf {
                node,
                weight,
                variance,
            } => {
                // Exact if the hub leads. If not, it overstates the cost of the leaf as a leader.
                let leader = State::node(0.0, weight, Set::single(node));
                let mut follower = State::node(0.0, weight, Set::EMPTY);
                follower.cross(variance);
                let mut frontier = pass.spare.pop().unwrap_or_default();
                frontier.free.extend([follower, leader]);
                stack.push(frontier);
            }
            Step::Cross(variance) => {
                let top = stack.last_mut().expect("a part is on the stack");
                top.free.append(&mut top.held);
                top.free.iter_mut().for_each(|state| state.cross(variance));
            }
            Step::Join { weight, may_hold } => {
                pass.pruner.may_hold = may_hold;
                let [first, second] = [(); 2].map(|()| stack.pop().expect("a join has two parts"));
                stack.push(pass.join(first, second, plan.most_weight - weight)?);
            }
        }
    }
    let Frontier { mut free, held, .. } = stack.pop().expect("the whole tree is on the stack");
    free.extend(held);
    Ok(Outcome {
        states: free,
        sets: pass.sets,
        thinned: pass.thinned,
    })
}

impl Frontier {
    fn push(&mut self, state: State) {
        if state.is_held() {
            &mut self.held
        } else {
            &mut self.free
        }
        .push(state);
    }
}

impl Pass<'_> {
    fn join(&mut self, mut large: Frontier, mut small: Frontier, outside: f64) -> Result<Frontier> {
        if large.free.len() < small.free.len() {
            std::mem::swap(&mut large, &mut small);
        }
        let mut joined = self.spare.pop().unwrap_or_default();
        joined.settled = large.settled;
        self.join_held(&large, &small, &mut joined.held)?;
        self.join_free(&large, &small, outside, &mut joined)?;
        for state in joined.free.iter_mut().chain(&mut joined.held) {
            state.sets = [self.sets.union(state.sets), Set::EMPTY];
        }
        if self.sets.len() > MOST_UNIONS {
            return Err(Error::Spent);
        }
        for mut used in [large, small] {
            used.free.clear();
            used.held.clear();
            used.settled = 0;
            self.spare.push(used);
        }
        Ok(joined)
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

    fn join_free(
        &mut self,
        large: &Frontier,
        small: &Frontier,
        outside: f64,
        joined: &mut Frontier,
    ) -> Result<()> {
        let Frontier {
            free,
            held,
            settled,
        } = joined;
        let most = self.pruner.terms.most;
        // Both halves of an optimum see the same (x, y), so their regions must meet.
        let mut regions = None;
        if small.free.len() > 6 {
            let mut find = |part: &Frontier, other: &Frontier| {
                let heaviest = other.free.iter().map(|state| state.b).fold(0.0, f64::max);
                self.pruner
                    .regions(&part.free, &part.held, outside + heaviest)
            };
            regions = Some((find(large, small)?, find(small, large)?));
        }
        let mut limit = 4 * large.free.len() + 4096;
        for (row, other) in small.free.iter().enumerate() {
            let affordable = |state: &&State| state.count + other.count <= most;
            match &regions {
                None => free.extend(
                    large
                        .free
                        .iter()
                        .filter(affordable)
                        .map(|state| state.join(other)),
                ),
                Some((columns, rows)) => {
                    let Some(region) = &rows[row] else { continue };
                    let meeting =
                        large.free.iter().zip(columns).filter(|(_, column)| {
                            column.is_some_and(|column| column.meets(region))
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
                limit = limit.max(4 * free.len());
                if free.len() > MOST_STATES {
                    return Err(Error::Spent);
                }
            }
        }
        self.pruner.free(free, held, outside)?;
        if 10 * free.len() > 18 * *settled {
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
            before = free.len() * 7 / 8;
            self.pruner.thin(free, held, outside, free.len() * 2 / 3)?;
            self.thinned = true;
            *settled = free.len();
        }
        Ok(())
    }
}
