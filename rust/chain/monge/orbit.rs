//! A ring's optimum for one penalty, from a sweep that goes on round until it repeats itself.
//!
//! Where links vary, the cheapest ways to all of a sweep's live sites soon merge into one *trunk*.
//! Say that the trunk ends at c, and also passes c − n, a lap before. A *charged* cost includes the
//! penalties: f is the sweep's, and d(c, y) the least from c to y. Any leaders Y have one at some y
//! beyond the live sites, and
//!
//! ```text
//! f(c) + d(c, y) = f(y) ≤ f(y − n) + charged(Y) ≤ f(c − n) + d(c, y) + charged(Y).
//! ```
//!
//! So no Y is charged less than f(c) − f(c − n), as the trunk's last lap is: the *orbit*.

use super::sweep::Sweep;
use crate::chain::sites::{Heading, Sites};
use crate::control::memory::filled;
use crate::rounding::chain::SOLVE_AGAIN_AFTER_FALL;
use crate::{Control, Result};

/// How far past one lap the trunk is looked at, in sixteenths of a lap. Ways that have not merged
/// by the last seldom do.
const LOOKS: [usize; 9] = [2, 3, 4, 6, 8, 12, 16, 24, 32];

/// The ring's optimum for its own number of leaders.
pub struct Orbit {
    /// Ascending within one lap.
    pub leaders: Vec<usize>,
    /// Without the penalties.
    pub cost: f64,
}

/// `None` if the sweep does not settle into an orbit, or the penalty drowns the costs in rounding.
/// The ring has no required site.
pub fn orbit(sites: &Sites, penalty: f64, control: &Control) -> Result<Option<Orbit>> {
    let lap = sites.count();
    let ends = LOOKS.map(|look| lap + (look * lap).div_ceil(16));
    let mut sweep = Sweep::new(sites, (0, Heading::Forwards), penalty, ends[ends.len() - 1])?;
    for end in ends {
        sweep.advance(end, control)?;
        let Some(last) = end_of_trunk(&sweep, lap)? else {
            continue;
        };
        let first = last - lap;
        let mut leaders = Vec::from_iter(sweep.leaders(last).skip(1).take_while(|&at| at >= first));
        if leaders.last() == Some(&first) {
            leaders.reverse();
            let laps = first - sites.in_first_lap(first);
            leaders.iter_mut().for_each(|leader| *leader -= laps);
            let cost = sites.cost(&leaders);
            let is_drowned = penalty > SOLVE_AGAIN_AFTER_FALL * cost;
            return Ok((!is_drowned).then_some(Orbit { leaders, cost }));
        }
    }
    Ok(None)
}

/// The last site that the ways to all the live sites share, unless it is before `least`.
fn end_of_trunk(sweep: &Sweep, least: usize) -> Result<Option<usize>> {
    let mut lowest = sweep.reached() + 1 - sweep.live_costs().len();
    let Some(first_live) = lowest.checked_sub(least) else {
        return Ok(None);
    };
    let mut is_on_a_way = filled(false, sweep.reached() + 1 - least)?;
    is_on_a_way[first_live..].fill(true);
    let mut at = sweep.reached();
    while at > lowest {
        if is_on_a_way[at - least] {
            let before = sweep.predecessor(at);
            if before < least {
                return Ok(None);
            }
            (is_on_a_way[before - least], lowest) = (true, lowest.min(before));
        }
        at -= 1;
    }
    Ok(Some(at))
}

/// The least cost for each count between two optima, each given as its count and cost. `None` where
/// no orbit gives it.
///
/// The optimum is convex in the count, so the slope between two optima is a penalty that gives a
/// count between theirs, unless all of those tie. This is Eisner and Severance's method: a sweep
/// for each count.
pub fn costs_between(
    sites: &Sites,
    fewer: (usize, f64),
    more: (usize, f64),
    control: &Control,
) -> Result<Vec<Option<f64>>> {
    let mut costs = vec![None; more.0 - fewer.0 - 1];
    let mut gaps = vec![(fewer, more)];
    while let Some((low, high)) = gaps.pop() {
        let slope = (low.1 - high.1) / (high.0 - low.0) as f64;
        if low.0 + 1 < high.0
            && slope > 0.0
            && let Some(found) = orbit(sites, slope, control)?
            && (low.0 + 1..high.0).contains(&found.leaders.len())
        {
            let middle = (found.leaders.len(), found.cost);
            costs[middle.0 - fewer.0 - 1] = Some(middle.1);
            gaps.extend([(middle, high), (low, middle)]);
        }
    }
    Ok(costs)
}
