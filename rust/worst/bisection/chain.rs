//! Paths and rings: the fewest hops from end to end, or round the ring.
//!
//! A shorter run of followers is never worse, so from any leader the longest hop is best. A path is
//! a line between two leaders that are too far away to tell, and a ring with a required leader is a
//! line from that leader back to it.
//!
//! On any other ring the first leader is in doubt. A tour from anywhere has at most one hop too
//! many, and every valid set has a leader within each of its hops, so the stops of the shortest are
//! the starts to try. Tours never cross, and neither do the followers that bind them. So a tour
//! between two others need heed only the followers between theirs, and halving the starts takes
//! O(n log n) at worst.

use super::line::{Block, Hop, Line};
use super::trial::mirrored;
use crate::control::Tally;
use crate::control::memory::large_vec;
use crate::search::bisection::{Count, Cover};
use crate::search::merged::{Merged, Role};
use crate::{Control, Result, Topology};

/// A resistance that no real one comes near, and whose products do not overflow.
const FAR: f64 = 1e100;
/// The counted work of passing one link or block.
const LINK_WORK: f64 = 4.0;

pub struct Chain {
    line: Line,
    /// Those at positions 1 to n, and on into a second lap. On a ring, position 0 is position n.
    nodes: Vec<u32>,
    /// The positions that a tour from 0 must stop at: the required ones, and last its end.
    halts: Vec<usize>,
    is_ring: bool,
    /// Whether it is a ring with no required leader.
    may_turn: bool,
}

/// The longest hops from `start` on.
struct Tour {
    start: usize,
    hops: Vec<Hop>,
}

impl Tour {
    fn end(&self) -> usize {
        self.hops.last().map_or(self.start, |hop| hop.to)
    }
}

impl Chain {
    pub fn new(merged: &Merged, leeway: impl Fn(u32) -> f64) -> Result<Self> {
        let (network, n) = (&merged.network, merged.network.nodes());
        let is_ring = network.topology() == Topology::Ring;
        let role = |node: u32| merged.roles[node as usize];
        let mut nodes = large_vec(n)?;
        nodes.extend((0..n).map(|position| network.node_at(position)));
        let entries = [if is_ring {
            network.variances()[n - 1]
        } else {
            FAR
        }];
        let link = |(&resistance, &node)| Block {
            resistance,
            leeway: leeway(node),
        };
        let mut links = large_vec(if is_ring { 2 * n } else { n + 1 })?;
        links.extend((entries.iter().chain(network.variances()).zip(&nodes)).map(link));

        let mut may_turn = false;
        if is_ring {
            let anchor = (0..n).max_by_key(|&at| role(nodes[at])).unwrap_or(0);
            may_turn = role(nodes[anchor]) != Role::Required;
            nodes.rotate_left(anchor + 1);
            links.rotate_left(anchor + 1);
            links.extend_from_within(..);
        } else {
            links.push(Block {
                resistance: FAR,
                leeway: f64::INFINITY,
            });
        }
        let end = n + usize::from(!is_ring);
        let required = (1..end).filter(|&at| role(nodes[at - 1]) == Role::Required);
        let halts = required.chain([end]).collect();
        let is_stop = |at: usize| at == 0 || role(nodes[(at - 1) % n]) != Role::Barred;
        let mut line = Line::new(
            links,
            merged.roles.contains(&Role::Barred).then_some(is_stop),
        )?;
        if may_turn {
            line.set_mileposts()?;
        }
        Ok(Self {
            line,
            nodes,
            halts,
            is_ring,
            may_turn,
        })
    }

    fn pass<'a>(&'a self, trial: f64, control: &'a Control) -> Pass<'a> {
        Pass {
            chain: self,
            tolerance: mirrored(trial),
            holds_below: f64::INFINITY,
            reached: f64::INFINITY,
            tally: control.tally(LINK_WORK),
        }
    }
}

struct Pass<'a> {
    chain: &'a Chain,
    tolerance: f64,
    /// No hop so far would go further at any tolerance below this.
    holds_below: f64,
    /// The value of the leaders found. Only a search among starts is dear enough to ask for it.
    reached: f64,
    tally: Tally<'a>,
}

impl Pass<'_> {
    /// Hops from `start` through the `halts`, and hands each hop to `visit`. It gives up after
    /// `most` hops, and returns their number if it got through.
    fn walk(
        &mut self,
        (start, halts): (usize, &[usize]),
        most: usize,
        between: Option<[&Tour; 2]>,
        mut visit: impl FnMut(Hop),
    ) -> Result<Option<usize>> {
        let (mut at, mut count) = (start, 0);
        for &halt in halts {
            while at < halt {
                if count == most {
                    return Ok(None);
                }
                let guides = between.map(|tours| tours.map(|tour| &tour.hops[count]));
                let line = &self.chain.line;
                let hop = line.hop(at..halt, guides, self.tolerance, &mut self.tally)?;
                self.holds_below = self.holds_below.min(hop.holds_below);
                if hop.to == at {
                    return Ok(None);
                }
                visit(hop);
                (at, count) = (hop.to, count + 1);
            }
        }
        Ok(Some(count))
    }

    /// At most `most` hops round the ring from `start`, and no more than one lap.
    fn tour(&mut self, start: usize, most: usize, between: Option<[&Tour; 2]>) -> Result<Tour> {
        let (mut hops, end) = (Vec::new(), start + self.chain.nodes.len());
        self.walk((start, &[end]), most, between, |hop| hops.push(hop))?;
        Ok(Tour { start, hops })
    }

    fn closes(&self, tour: &Tour) -> bool {
        tour.end() == tour.start + self.chain.nodes.len()
    }

    /// A tour that closes, starting between two that have as many hops and do not close.
    fn tour_between(&mut self, low: &Tour, high: &Tour) -> Result<Option<Tour>> {
        // It ends no later than the higher tour does, and so must start a lap before that.
        let (line, count) = (&self.chain.line, low.hops.len());
        let last = line.last_stop(high.end().saturating_sub(self.chain.nodes.len()));
        if last <= low.start || last >= high.start {
            return Ok(None);
        }
        let halfway = line.last_stop((low.start + last).div_ceil(2));
        let start = if halfway > low.start { halfway } else { last };
        let mut middle = self.tour(start, count, Some([low, high]))?;
        if self.closes(&middle) || middle.hops.len() < count {
            // Rounding may have hidden a follower that binds, so the answer heeds them all.
            middle = self.tour(start, count, None)?;
            if self.closes(&middle) || middle.hops.len() < count {
                return Ok(Some(middle).filter(|tour| self.closes(tour)));
            }
        }
        match self.tour_between(&middle, high)? {
            None => self.tour_between(low, &middle),
            found => Ok(found),
        }
    }

    /// The closed tour of fewest hops, if that is at most `budget`.
    fn best_tour(&mut self, budget: usize) -> Result<Option<Tour>> {
        let first = self.tour(0, budget + 1, None)?;
        if !self.closes(&first) {
            return Ok(None);
        }
        let fewer = first.hops.len() - 1;
        let stop = |hop: usize| hop.checked_sub(1).map_or(0, |hop| first.hops[hop].to);
        if let Some(shortest) = (0..fewer).min_by_key(|&hop| stop(hop + 1) - stop(hop)) {
            let low = self.tour(stop(shortest), fewer, None)?;
            let high = self.tour(stop(shortest + 1), fewer, None)?;
            let is_full = low.hops.len() == fewer && high.hops.len() == fewer;
            if is_full
                && !self.closes(&low)
                && let Some(tour) = self.tour_between(&low, &high)?
            {
                return Ok(Some(tour));
            }
            if let Some(tour) = [low, high].into_iter().find(|tour| self.closes(tour)) {
                return Ok(Some(tour));
            }
        }
        Ok((fewer < budget).then_some(first))
    }

    /// Hands the position of each leader to `visit`, and counts them if there are few enough.
    fn cover(&mut self, budget: usize, mut visit: impl FnMut(usize)) -> Result<Option<usize>> {
        let chain = self.chain;
        if chain.may_turn {
            let Some(tour) = self.best_tour(budget)? else {
                return Ok(None);
            };
            tour.hops.iter().for_each(|hop| visit(hop.to));
            self.tally.add(chain.nodes.len())?;
            self.reached = chain.line.value(tour.start, &tour.hops);
            return Ok(Some(tour.hops.len()));
        }
        // A path's last hop ends at no node.
        let idle = usize::from(!chain.is_ring);
        let hops = self.walk((0, &chain.halts), budget + idle, None, |hop| {
            if hop.to <= chain.nodes.len() {
                visit(hop.to);
            }
        })?;
        Ok(hops.map(|hops| hops - idle))
    }
}

impl Cover for Chain {
    fn leaders(&self, trial: f64, budget: usize, control: &Control) -> Result<Option<Vec<u32>>> {
        let mut leaders = Vec::new();
        let visit = |at: usize| leaders.push(self.nodes[(at - 1) % self.nodes.len()]);
        let count = self.pass(trial, control).cover(budget, visit)?;
        Ok(count.map(|_| leaders))
    }

    fn counts(&self, trials: &[f64], budget: usize, control: &Control) -> Result<Vec<Count>> {
        let count = |&trial| {
            let mut pass = self.pass(trial, control);
            Ok(Count {
                leaders: pass.cover(budget, drop)?.unwrap_or(usize::MAX),
                from: mirrored(pass.holds_below).next_up(),
                up_to: mirrored(pass.reached),
            })
        };
        trials.iter().map(count).collect()
    }
}
