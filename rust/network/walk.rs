//! Finding a chain's order, by the list ranking of Helman and JáJá.
//!
//! One walk along a shuffled chain waits for memory at every step. So the chain is cut into *legs*
//! at a few *stops*, many legs are walked together, so that their waits overlap, and the legs are
//! joined.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Links;
use super::rings::{Departure, Exit, Rings, SPACING};
use crate::control::memory::{AHEAD, ensure_room, large_vec};
use crate::{Control, Result};

/// They take turns, so each one's next node has arrived from memory by its next turn.
const WALKERS: usize = 2 * AHEAD;

/// A path or ring: its nodes in order, and the variances of the links between them.
pub(super) struct Chain {
    pub order: Vec<u32>,
    pub variances: Vec<f64>,
}

/// The way between two stops, from one departure to the other.
struct Leg {
    departures: [usize; 2],
    /// Who walked it, and which part of that walker's trail it is.
    walker: usize,
    steps: Range<usize>,
}

/// What the walkers on one core have found.
struct Walked {
    legs: Vec<Leg>,
    /// The exits that each walker took.
    trails: Vec<Vec<Exit>>,
}

/// Where a walker is on its leg.
struct Walker {
    departure: usize,
    /// The length of its trail when it left.
    began: usize,
    next: Departure,
}

/// The chain that `links` make, if they join all the nodes in one with no loop or parallel link.
/// A path starts from its lower end, and a ring from node 0 towards its lower neighbour.
pub(super) fn walk_chain(
    nodes: usize,
    links: impl Links,
    control: &Control,
) -> Result<Option<Chain>> {
    let count = links.len();
    if count + 1 != nodes && (count != nodes || nodes < 3) {
        return Ok(None);
    }
    if nodes < 3 {
        let is_simple = links.clone().all(|link| link.a != link.b);
        return Ok(is_simple.then(|| Chain {
            order: (0..nodes as u32).collect(),
            variances: links.map(|link| link.variance).collect(),
        }));
    }
    let Some(rings) = Rings::new(nodes, links, control)? else {
        return Ok(None);
    };
    // A leg may be walked both ways at once, and a growing list takes up to twice its length.
    ensure_room(
        (4 * nodes * size_of::<Exit>()) as f64,
        "ordering this chain",
    )?;
    let all = rings.departures.len();
    let is_taken = Vec::from_iter((0..all).map(|_| AtomicBool::new(false)));
    let team = |departures| || walk_legs(&rings, departures, &is_taken);
    let walked = control.join_if(rings.is_long(), team(0..all / 2), team(all / 2..all));
    let mut chain = joined(&rings, &walked.into(), count < nodes)?;
    chain.variances.truncate(count);
    // With fewer nodes, there are other components.
    Ok((chain.order.len() == nodes).then_some(chain))
}

/// The legs from these `departures`, but for those that someone has walked from the other end.
fn walk_legs(rings: &Rings, mut departures: Range<usize>, is_taken: &[AtomicBool]) -> Walked {
    let count = WALKERS.min(departures.len());
    let usual_trail = rings.nodes() / (2 * count) + 2 * SPACING as usize;
    let mut trails = Vec::from_iter((0..count).map(|_| Vec::with_capacity(usual_trail)));
    let mut set_out = |began: usize| {
        let departure = departures.find(|&departure| !is_taken[departure].load(Relaxed))?;
        let next = rings.departures[departure];
        Some(Walker {
            departure,
            began,
            next,
        })
    };
    let (mut walkers, mut legs) = (Vec::from_iter((0..count).map(|_| set_out(0))), Vec::new());
    while walkers.iter().any(Option::is_some) {
        for (walker, (place, trail)) in walkers.iter_mut().zip(&mut trails).enumerate() {
            let Some(Walker {
                departure,
                began,
                next,
            }) = place
            else {
                continue;
            };
            trail.push(next.1);
            if !rings.is_stop(next.1.to) {
                *next = rings.onward(*next);
                continue;
            }
            let back = rings.way_back(*next);
            is_taken[back].store(true, Relaxed);
            legs.push(Leg {
                departures: [*departure, back],
                walker,
                steps: *began..trail.len(),
            });
            *place = set_out(trail.len());
        }
    }
    Walked { legs, trails }
}

/// The nodes of the start's ring in order, and the variance of the link after each.
fn joined(rings: &Rings, walked: &[Walked; 2], is_path: bool) -> Result<Chain> {
    let mut leg_of = vec![None; rings.departures.len()];
    for Walked { legs, trails } in walked {
        for leg in legs {
            let taken = &trails[leg.walker][leg.steps.clone()];
            leg.departures
                .iter()
                .for_each(|&end| leg_of[end] = Some((leg.departures, taken)));
        }
    }
    let (mut order, mut variances) = (large_vec(rings.nodes())?, large_vec(rings.nodes())?);
    let variance = |exit: &Exit| f64::from_bits(exit.variance);
    let first = rings.first_departure(rings.start);
    let [one, other] = [first, first + 1].map(|departure| rings.departures[departure].1.to);
    let mut departure = first + usize::from(!is_path && other < one);
    while order.is_empty() || rings.departures[departure].0 != rings.start {
        let (ends, taken) = leg_of[departure].expect("every leg is walked");
        let is_forwards = ends[0] == departure;
        if is_forwards {
            order.push(rings.departures[departure].0);
            order.extend(taken[..taken.len() - 1].iter().map(|exit| exit.to));
            variances.extend(taken.iter().map(variance));
        } else {
            order.extend(taken.iter().rev().map(|exit| exit.to));
            variances.extend(taken.iter().rev().map(variance));
        }
        departure = ends[usize::from(is_forwards)] ^ 1;
    }
    Ok(Chain { order, variances })
}
