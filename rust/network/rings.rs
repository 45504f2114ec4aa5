//! A chain's links, as two exits from every node. A path's ends are joined by one more link.

use std::ops::BitXor;

use super::{Link, Links};
use crate::control::memory::{AHEAD, filled, prefetch};
use crate::{Control, Result};

/// Every so many nodes is a stop, which leaves too few legs for their own order to cost anything.
pub(super) const SPACING: u32 = 256;

/// From so many nodes on, half of the work repays starting a worker.
const SHARED_NODES: usize = 100_000;

/// Links are sorted out in groups that stay in the fastest cache.
const GROUP: usize = 256;

/// A link, as seen from one of its ends.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub(super) struct Exit {
    pub to: u32,
    /// The bits of the variance. Carrying them along saves a scattered read for each link.
    pub variance: u64,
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

/// A node, and one of its exits.
pub(super) type Departure = (u32, Exit);

#[inline(always)]
fn departures(Link { a, b, variance }: Link) -> [Departure; 2] {
    let variance = variance.to_bits();
    [(a, Exit { to: b, variance }), (b, Exit { to: a, variance })]
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The XOR of its exits, so that knowing one gives the other.
    exits: Exit,
    degree: u32,
}

/// The even nodes or the odd ones, so that each half can have a core.
struct Half {
    nodes: Vec<Node>,
    /// The exits of its multiples of [`SPACING`].
    departures: Vec<Departure>,
}

impl Half {
    /// `None` if one of its nodes has a loop, parallel links, or a third link.
    fn new(parity: u32, nodes: usize, mut links: impl Links) -> Result<Option<Self>> {
        let mut half = Self {
            nodes: filled(Node::default(), (nodes + 1 - parity as usize) / 2)?,
            departures: Vec::new(),
        };
        let mut group = [Departure::default(); 2 * GROUP + 1];
        while links.len() > 0 {
            // Which half a node is in cannot be guessed, so this takes no branch on it.
            let mut count = 0;
            for link in links.by_ref().take(GROUP) {
                for departure in departures(link) {
                    group[count] = departure;
                    count += usize::from(departure.0 % 2 == parity);
                }
            }
            let own = &group[..count];
            for (place, &departure) in own.iter().enumerate() {
                if let Some(&(later, _)) = own.get(place + AHEAD) {
                    prefetch(&half.nodes[later as usize / 2]);
                }
                if !half.add(departure) {
                    return Ok(None);
                }
            }
        }
        Ok(Some(half))
    }

    /// False if this is a loop, a parallel link, or a node's third link.
    #[inline(always)]
    fn add(&mut self, (from, exit): Departure) -> bool {
        let node = &mut self.nodes[from as usize / 2];
        let is_free = (node.degree == 0) | (node.degree == 1) & (node.exits.to != exit.to);
        (node.exits, node.degree) = (node.exits ^ exit, node.degree + 1);
        if from.is_multiple_of(SPACING) {
            self.departures.push((from, exit));
        }
        is_free & (from != exit.to)
    }

    /// The first few nodes that lack a second exit.
    fn ends(&self, parity: u32) -> Vec<u32> {
        let ends = (0..).zip(&self.nodes).filter(|(_, node)| node.degree < 2);
        ends.map(|(place, _)| 2 * place + parity).take(3).collect()
    }
}

/// One ring, unless the network is disconnected.
pub(super) struct Rings {
    halves: [Vec<Node>; 2],
    /// A path's lower end, or else node 0.
    pub start: u32,
    /// Both exits of each stop, in the order of the stops. A path's closing link comes second.
    pub departures: Vec<Departure>,
}

impl Rings {
    /// `None` if there is a loop or a parallel link, or some node cannot lie on one chain.
    pub fn new(nodes: usize, links: impl Links, control: &Control) -> Result<Option<Self>> {
        let half = |parity| -> Result<_> {
            let half = Half::new(parity, nodes, links.clone())?;
            Ok(half.map(|half| (half.ends(parity), half)))
        };
        let (even, odd) = control.join_if(nodes >= SHARED_NODES, || half(0), || half(1));
        let Some(((even_ends, even), (odd_ends, odd))) = even?.zip(odd?) else {
            return Ok(None);
        };
        let (mut halves, mut start) = ([even, odd], 0);
        match [even_ends, odd_ends].concat()[..] {
            [] => {}
            [a, b] => {
                start = a.min(b);
                let closing = departures(Link {
                    a: start,
                    b: a.max(b),
                    variance: 0.0,
                });
                if !start.is_multiple_of(SPACING) {
                    let own = &mut halves[start as usize % 2];
                    let first = (start, own.nodes[start as usize / 2].exits);
                    own.departures.extend([first, closing[0]]);
                }
                if !closing
                    .iter()
                    .all(|&end| halves[end.0 as usize % 2].add(end))
                {
                    return Ok(None);
                }
            }
            _ => return Ok(None),
        }
        let mut departures = [&halves[0].departures[..], &halves[1].departures].concat();
        departures.sort_by_key(|departure| departure.0);
        Ok(Some(Self {
            halves: halves.map(|half| half.nodes),
            start,
            departures,
        }))
    }

    pub fn nodes(&self) -> usize {
        self.halves[0].len() + self.halves[1].len()
    }

    /// Whether a pass over the nodes is worth sharing.
    pub fn is_long(&self) -> bool {
        self.nodes() >= SHARED_NODES
    }

    #[inline(always)]
    fn node(&self, node: u32) -> &Node {
        &self.halves[node as usize % 2][node as usize / 2]
    }

    #[inline(always)]
    pub fn is_stop(&self, node: u32) -> bool {
        node.is_multiple_of(SPACING) | (node == self.start)
    }

    /// The way on from where a departure leads. The node after that is prefetched.
    #[inline(always)]
    pub fn onward(&self, (from, exit): Departure) -> Departure {
        let next = self.node(exit.to).exits ^ Exit { to: from, ..exit };
        prefetch(self.node(next.to));
        (exit.to, next)
    }

    /// The place of a stop's first departure. That of its second differs in the last bit.
    pub fn first_departure(&self, stop: u32) -> usize {
        self.departures
            .partition_point(|departure| departure.0 < stop)
    }

    /// The place of the departure that leads back along this one, which ends at a stop.
    pub fn way_back(&self, (from, exit): Departure) -> usize {
        let first = self.first_departure(exit.to);
        first + usize::from(self.departures[first].1.to != from)
    }
}
