//! The longest hop from one leader to the next along a line of nodes.
//!
//! A follower at resistance a from the last leader, whose limit is ℓ, needs the next leader within
//! b, where 1/a + 1/b = 1/ℓ. A hop keeps the tightest such demand, and goes as far as it allows.
//! Resistances are only ever added up from the leader on, so a huge link costs no digits beyond it.

use std::ops::Range;

use crate::Result;
use crate::control::Tally;
use crate::control::memory::large_vec;

/// A block has 2 to this power blocks of the level below it.
const BLOCK_BITS: usize = 4;

/// One or more links in a row, with the nodes that they lead to.
#[derive(Clone, Copy)]
pub struct Block {
    pub resistance: f64,
    /// The least among those nodes.
    pub leeway: f64,
}

/// What a position is to the *stops*: the positions that may lead.
#[derive(Clone, Copy)]
struct Between {
    last_stop: u32,
    /// The resistance to the next stop after it.
    onward: f64,
}

pub struct Line {
    /// In the first level, block p leads from position p to p + 1.
    levels: Vec<Vec<Block>>,
    /// Empty if every position is a stop.
    between: Vec<Between>,
}

#[derive(Clone, Copy)]
pub struct Hop {
    /// The next leader's position. It is the start again if no stop is within reach.
    pub to: usize,
    /// The follower that allows it to go no further.
    pub binding: usize,
    /// No tolerance below this lets it go further.
    pub holds_below: f64,
}

/// How far the next leader may be from a follower with this `limit`, given the last one.
#[inline]
fn room(behind: f64, limit: f64) -> f64 {
    match behind > limit {
        true => limit * (behind / (behind - limit)),
        false => f64::INFINITY,
    }
}

impl Line {
    /// `is_stop` is `None` if every position is one. The first and the last must be.
    pub fn new(links: Vec<Block>, is_stop: Option<impl Fn(usize) -> bool>) -> Result<Self> {
        let mut between = Vec::new();
        if let Some(is_stop) = is_stop {
            between = large_vec(links.len())?;
            let mut last_stop = 0;
            for (position, link) in links.iter().enumerate() {
                last_stop = if is_stop(position) {
                    position as u32
                } else {
                    last_stop
                };
                let onward = link.resistance;
                between.push(Between { last_stop, onward });
            }
            for position in (1..links.len()).rev() {
                if between[position].last_stop != position as u32 {
                    between[position - 1].onward += between[position].onward;
                }
            }
        }
        let joined = |blocks: &[Block]| Block {
            resistance: blocks.iter().map(|block| block.resistance).sum(),
            leeway: (blocks.iter().map(|block| block.leeway)).fold(f64::INFINITY, f64::min),
        };
        let mut levels = vec![links];
        while let Some(top) = levels.last().filter(|top| top.len() >> BLOCK_BITS > 0) {
            levels.push(top.chunks(1 << BLOCK_BITS).map(joined).collect());
        }
        Ok(Self { levels, between })
    }

    /// The last stop at or before `position`.
    #[inline]
    pub fn last_stop(&self, position: usize) -> usize {
        let between = self.between.get(position);
        between.map_or(position, |between| between.last_stop as usize)
    }

    /// The longest hop within `span`, whose ends are stops. Only the followers `among` some
    /// positions are heeded. Whole blocks are passed over where none of them could bind.
    #[inline]
    pub fn hop(
        &self,
        span: Range<usize>,
        among: Range<usize>,
        tolerance: f64,
        tally: &mut Tally,
    ) -> Result<Hop> {
        let links = &self.levels[0][..span.end];
        let (mut at, mut behind, mut slack) = (span.start, 0.0, f64::INFINITY);
        // The follower that binds, with its resistances to the start and to `at`.
        let (mut binding, mut before, mut after) = (span.start, 0.0, 0.0);
        while at < links.len() {
            tally.add(1)?;
            let is_harmless = |&(block, end): &(Block, usize)| {
                let is_heeded = among.start <= end && at + 1 < among.end;
                let demand = || room(behind + block.resistance, tolerance * block.leeway);
                end <= span.end && block.resistance <= slack && (!is_heeded || demand() >= slack)
            };
            if at.is_multiple_of(1 << BLOCK_BITS)
                && let Some((block, end)) = self.blocks_from(at).take_while(is_harmless).last()
            {
                (at, slack) = (end, slack - block.resistance);
                (behind, after) = (behind + block.resistance, after + block.resistance);
                continue;
            }
            let Block { resistance, leeway } = links[at];
            if resistance > slack {
                after += self.between.get(at).map_or(resistance, |at| at.onward);
                let (near, far) = (f64::min(before, after), f64::max(before, after));
                return Ok(Hop {
                    to: self.last_stop(at),
                    binding,
                    holds_below: near * (far / (near + far)) / links[binding - 1].leeway,
                });
            }
            (at, slack) = (at + 1, slack - resistance);
            (behind, after) = (behind + resistance, after + resistance);
            let demand = room(behind, tolerance * leeway);
            if demand < slack {
                (slack, binding, before, after) = (demand, at, behind, 0.0);
            }
        }
        Ok(Hop {
            to: span.end,
            binding,
            holds_below: f64::INFINITY,
        })
    }

    /// The blocks of several links that start at `position`, smallest first, with their ends.
    #[inline]
    fn blocks_from(&self, position: usize) -> impl Iterator<Item = (Block, usize)> {
        let aligned = position.trailing_zeros() as usize / BLOCK_BITS;
        let levels = self.levels.iter().enumerate().skip(1).take(aligned);
        levels.map(move |(level, blocks)| {
            let bits = level * BLOCK_BITS;
            (blocks[position >> bits], position + (1 << bits))
        })
    }
}
