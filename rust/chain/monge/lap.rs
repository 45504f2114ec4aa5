//! The cheapest leaders for one penalty, from two sweeps that leave a leader in opposite directions
//! and meet half way round. They need nothing from each other, so each has a core.

use super::arms::Arms;
use super::crossing::{Arrivals, Crossing};
use super::sweep::Sweep;
use crate::chain::sites::{Heading, Sites};
use crate::control::memory::large_vec;
use crate::{Control, Result};

/// An optimum for its own number of leaders, among those that include the start.
pub struct Lap<'a> {
    /// Ascending from the start.
    pub leaders: Vec<usize>,
    pub cost: f64,
    pub penalty: f64,
    /// Forwards and backwards, ending at neighbouring sites.
    pub halves: [Sweep<'a>; 2],
}

impl<'a> Lap<'a> {
    /// A chain with required sites starts at the last of them.
    pub fn new(sites: &'a Sites, start: usize, penalty: f64, control: &Control) -> Result<Self> {
        let count = sites.count();
        let required = &sites.required[..sites.required.partition_point(|&site| site < start)];
        let half = |from, distance: usize, stops: &mut dyn Iterator<Item = usize>| {
            let mut sweep = Sweep::new(sites, from, penalty, distance)?;
            for stop in stops.take_while(|&stop| stop <= distance) {
                sweep.advance(stop, control)?;
                sweep.require();
            }
            sweep.advance(distance, control).map(|()| sweep)
        };
        let (ahead, behind) = control.join_if(
            sites.is_long(),
            || {
                let stops = &mut required.iter().map(|site| site + count - start);
                half((start, Heading::Forwards), count / 2, stops)
            },
            || {
                let stops = &mut required.iter().rev().map(|site| start - site);
                half((start + count, Heading::Backwards), (count - 1) / 2, stops)
            },
        );
        let halves = [ahead?, behind?];
        let (ends, across) = segment_between(sites, &halves);
        let leaders = leaders(sites, &halves, ends, control)?;
        // Each half counts one penalty in `across`, and neither counts the start's.
        let penalties = penalty * (leaders.len() + 1) as f64;
        let cost = halves[0].cost() + halves[1].cost() + across - penalties;
        // Taking the penalties away is quicker than summing the segments, unless digits cancel.
        let is_exact = penalties < 4.0 * cost;
        Ok(Self {
            cost: if is_exact {
                cost
            } else {
                sites.shared_cost(&leaders, control)
            },
            leaders,
            penalty,
            halves,
        })
    }
}

fn leaders(
    sites: &Sites,
    [ahead, behind]: &[Sweep; 2],
    [last, next]: [usize; 2],
    control: &Control,
) -> Result<Vec<usize>> {
    let list = |sweep: &Sweep, from: usize, room: usize| -> Result<Vec<usize>> {
        let mut leaders = large_vec(room)?;
        leaders.extend(sweep.leaders(from));
        Ok(leaders)
    };
    // Room that is never filled takes no memory.
    let (first, second) = control.join_if(
        sites.is_long(),
        || list(ahead, last, sites.count() + 1),
        || list(behind, next, next + 1),
    );
    let mut leaders = first?;
    leaders.reverse();
    leaders.append(&mut second?);
    // The start ends the list too, a lap on.
    leaders.pop();
    Ok(leaders)
}

/// The last leader of each sweep on the cheapest way round, and that way's cost as the two sweeps'
/// live costs measure it.
fn segment_between(sites: &Sites, [ahead, behind]: &[Sweep; 2]) -> ([usize; 2], f64) {
    let pivot = ahead.site(ahead.reached());
    let [paid, owed] = [ahead, behind].map(|sweep| sweep.live_costs().collect::<Vec<_>>());
    let (mut origins, mut destinations) = (Arms::default(), Arms::default());
    origins.measure(0..paid.len(), sites, pivot, Heading::Backwards);
    destinations.measure(0..owed.len() + 1, sites, pivot, Heading::Forwards);
    // Leaders on both sides of the meeting set the price to beat. Doubling covers rounding.
    let neighbours = paid[0] + sites.step(pivot).cost() + (owed[0] - owed[owed.len() - 1]);
    let mut arrivals = Arrivals::default();
    Crossing {
        origins: origins.span(0..paid.len()),
        paid: &paid,
        destinations: destinations.span(1..owed.len() + 1),
        cap: 2.0 * neighbours,
    }
    .solve(&mut arrivals);
    let total = |to: usize| arrivals.totals()[to] + owed[to];
    let best = (0..arrivals.totals().len()).min_by(|&a, &b| total(a).total_cmp(&total(b)));
    let (from, to, cost) = best.map_or((0, 0, paid[0] + owed[0]), |to| {
        (arrivals.origins()[to] as usize, to, total(to))
    });
    ([ahead.reached() - from, behind.reached() - to], cost)
}
