//! Finding a chain's order, by the list ranking of Helman and JáJá.
//!
//! One walk along a shuffled chain waits for memory at every step. So the chain is cut into *legs* at
//! a few *stops*, many legs are walked together, so that their waits overlap, and the legs are joined.

use std::ops::{BitXor, Range};

use super::{Link, Links};
use crate::Result;
use crate::control::memory::{AHEAD, ensure_room, filled, large_vec, prefetch};

/// Every so many nodes is a stop, which leaves too few legs for their own order to cost anything.
const SPACING: u32 = 256;
/// They take turns, so each one's next node has arrived from memory by its next turn.
const WALKERS: usize = 2 * AHEAD;

/// A path or ring: its nodes in order, and the variances of the links between them.
pub(super) struct Chain {
    pub order: Vec<u32>,
    pub variances: Vec<f64>,
}

/// A link, as seen from one of its ends.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Exit {
    to: u32,
    /// The bits of the variance. Carrying them along saves a scattered read for each link.
    variance: u64,
}

impl BitXor for Exit {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self {
            to: self.to ^ other.to,
            variance: self.variance ^ other.variance,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The XOR of its exits, so that knowing one gives the other.
    exits: Exit,
    degree: u32,
}

/// Links that give every node two exits. A path's ends are joined by one more.
struct Rings {
    nodes: Vec<Node>,
    start: u32,
    /// Both exits of each stop, each with the stop.
    departures: Vec<(u32, Exit)>,
}

/// The way between two stops, from one departure to the other.
#[derive(Clone)]
struct Leg {
    departures: [usize; 2],
    /// Who walked it, and which part of that walker's trail it is.
    walker: usize,
    steps: Range<usize>,
}

struct Legs {
    /// For each departure, the leg that it begins or ends.
    of_departure: Vec<Option<Leg>>,
    /// The exits that each walker took.
    trails: Vec<Vec<Exit>>,
}

/// Where a walker is on its leg.
#[derive(Clone, Copy)]
struct Walker {
    departure: usize,
    /// The length of its trail when it left.
    began: usize,
    from: u32,
    exit: Exit,
}

/// The chain that `links` make, if they join all the nodes in one with no loop or parallel link.
/// A path starts from its lower end, and a ring from node 0 towards its lower neighbour.
pub(super) fn walk_chain(nodes: usize, links: impl Links) -> Result<Option<Chain>> {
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
    let Some(rings) = Rings::new(nodes, links)? else {
        return Ok(None);
    };
    // A leg may be walked both ways at once, and a growing list takes up to twice its length.
    ensure_room(
        (4 * nodes * size_of::<Exit>()) as f64,
        "ordering this chain",
    )?;
    let mut chain = rings.joined(&rings.legs(), count < nodes)?;
    chain.variances.truncate(count);
    // With fewer nodes, there are other components.
    Ok((chain.order.len() == nodes).then_some(chain))
}

impl Rings {
    /// `None` if there is a loop or a parallel link, or some node cannot lie on one chain.
    fn new(nodes: usize, links: impl Links) -> Result<Option<Self>> {
        let mut rings = Self {
            nodes: filled(Node::default(), nodes)?,
            start: 0,
            departures: Vec::new(),
        };
        let mut ahead = links.clone().skip(AHEAD);
        for link in links {
            if let Some(later) = ahead.next() {
                prefetch(&rings.nodes[later.a as usize]);
                prefetch(&rings.nodes[later.b as usize]);
            }
            if !rings.add(link) {
                return Ok(None);
            }
        }
        let ends = (0..).zip(&rings.nodes).filter(|(_, node)| node.degree < 2);
        match Vec::from_iter(ends.map(|(end, _)| end).take(3))[..] {
            [] => {}
            [a, b] => {
                rings.start = a;
                if !a.is_multiple_of(SPACING) {
                    rings.departures.push((a, rings.nodes[a as usize].exits));
                }
                if !rings.add(Link {
                    a,
                    b,
                    variance: 0.0,
                }) {
                    return Ok(None);
                }
            }
            _ => return Ok(None),
        }
        rings.departures.sort_by_key(|departure| departure.0);
        Ok(Some(rings))
    }

    /// False if this is a loop, a parallel link, or a third link at some node.
    #[inline(always)]
    fn add(&mut self, Link { a, b, variance }: Link) -> bool {
        let variance = variance.to_bits();
        let mut fits = a != b;
        for (from, to) in [(a, b), (b, a)] {
            let (node, exit) = (&mut self.nodes[from as usize], Exit { to, variance });
            fits &= (node.degree == 0) | (node.degree == 1) & (node.exits.to != to);
            (node.exits, node.degree) = (node.exits ^ exit, node.degree + 1);
            if self.is_stop(from) {
                self.departures.push((from, exit));
            }
        }
        fits
    }

    #[inline(always)]
    fn is_stop(&self, node: u32) -> bool {
        node.is_multiple_of(SPACING) | (node == self.start)
    }

    /// The first of a stop's two departures. Their places differ in the last bit.
    fn first_departure(&self, stop: u32) -> usize {
        self.departures
            .partition_point(|departure| departure.0 < stop)
    }

    /// The departure from `stop` towards its neighbour `to`.
    fn departure(&self, stop: u32, to: u32) -> usize {
        let first = self.first_departure(stop);
        first + usize::from(self.departures[first].1.to != to)
    }

    fn legs(&self) -> Legs {
        let count = WALKERS.min(self.departures.len() / 2);
        let trail = |_| Vec::with_capacity(self.nodes.len() / count + 2 * SPACING as usize);
        let mut legs = Legs {
            of_departure: vec![None; self.departures.len()],
            trails: (0..count).map(trail).collect(),
        };
        let mut waiting = 0..self.departures.len();
        let mut set_out = |legs: &Legs, walker: usize| {
            let departure = waiting.find(|&departure| legs.of_departure[departure].is_none())?;
            let ((from, exit), began) = (self.departures[departure], legs.trails[walker].len());
            Some(Walker {
                departure,
                began,
                from,
                exit,
            })
        };
        let mut walkers = Vec::from_iter((0..count).map(|walker| set_out(&legs, walker)));
        while walkers.iter().any(Option::is_some) {
            for (walker, place) in walkers.iter_mut().enumerate() {
                let Some(Walker {
                    departure,
                    began,
                    from,
                    exit,
                }) = place
                else {
                    continue;
                };
                legs.trails[walker].push(*exit);
                if !self.is_stop(exit.to) {
                    let back = Exit { to: *from, ..*exit };
                    (*from, *exit) = (exit.to, self.nodes[exit.to as usize].exits ^ back);
                    prefetch(&self.nodes[exit.to as usize]);
                    continue;
                }
                let departures = [*departure, self.departure(exit.to, *from)];
                let steps = *began..legs.trails[walker].len();
                for end in departures {
                    legs.of_departure[end] = Some(Leg {
                        departures,
                        walker,
                        steps: steps.clone(),
                    });
                }
                *place = set_out(&legs, walker);
            }
        }
        legs
    }

    /// The nodes of the start's ring in order, and the variance of the link after each.
    fn joined(&self, legs: &Legs, is_path: bool) -> Result<Chain> {
        let mut order = large_vec(self.nodes.len())?;
        let mut variances = large_vec(self.nodes.len())?;
        let variance = |exit: &Exit| f64::from_bits(exit.variance);
        let first = self.first_departure(self.start);
        let [one, other] = [first, first + 1].map(|departure| self.departures[departure].1.to);
        // A path's closing link is listed last.
        let mut departure = first + usize::from(!is_path && other < one);
        while order.is_empty() || self.departures[departure].0 != self.start {
            let leg = legs.of_departure[departure]
                .as_ref()
                .expect("every leg is walked");
            let taken = &legs.trails[leg.walker][leg.steps.clone()];
            let is_forwards = leg.departures[0] == departure;
            if is_forwards {
                order.push(self.departures[departure].0);
                order.extend(taken[..taken.len() - 1].iter().map(|exit| exit.to));
                variances.extend(taken.iter().map(variance));
            } else {
                order.extend(taken.iter().rev().map(|exit| exit.to));
                variances.extend(taken.iter().rev().map(variance));
            }
            departure = leg.departures[usize::from(is_forwards)] ^ 1;
        }
        Ok(Chain { order, variances })
    }
}
