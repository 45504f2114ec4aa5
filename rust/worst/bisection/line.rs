//! The longest hop from one leader to the next along a line of nodes.
//!
//! A follower at resistance a from the last leader, whose limit is ℓ, needs the next leader within
//! b, where 1/a + 1/b = 1/ℓ. A hop keeps the tightest such demand, and goes as far as it allows.
//! Resistances are added up from the leader on, so a huge link costs no digits beyond it.

use std::ops::Range;

use crate::Result;
use crate::control::Tally;
use crate::control::memory::large_vec;

/// A block has 2 to this power blocks of the level below it.
const BLOCK_BITS: usize = 4;
/// A difference of two mileposts has digits enough if it is at least this part of the later one.
const LEAST_LEAP: f64 = 1e-6;

/// One or more links in a row, with the nodes that they lead to.
#[derive(Clone, Copy)]
pub struct Block {
    pub resistance: f64,
    /// The least among those nodes.
    pub leeway: f64,
}

impl Block {
    /// Whether any of its nodes might demand less than `slack`, and less than the `next` node does.
    /// For one limit ℓ, the longest hop a + b falls until a = 2ℓ, and rises from there on.
    #[inline]
    fn could_bind(self, next: Option<&Self>, behind: f64, tolerance: f64, slack: f64) -> bool {
        let (limit, far) = (tolerance * self.leeway, behind + self.resistance);
        if behind >= 2.0 * limit {
            return binds(behind, limit, slack);
        }
        let outbids = |next: &Self| {
            next.leeway <= self.leeway && far + next.resistance <= 2.0 * tolerance * next.leeway
        };
        binds(far, limit, slack) && !next.is_some_and(outbids)
    }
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
    /// The resistance from position 0 to each position, as a sum and what rounding has lost of it.
    /// Empty unless hops are to be guided.
    mileposts: Vec<[f64; 2]>,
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

/// Whether a follower with this `limit`, so far `behind` the last leader, needs the next one nearer
/// than `slack`. It divides nothing, since most followers do not.
#[inline]
fn binds(behind: f64, limit: f64, slack: f64) -> bool {
    behind * limit < slack * (behind - limit)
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
        Ok(Self {
            levels,
            between,
            mileposts: Vec::new(),
        })
    }

    /// Lets a hop between two others leap over what it shares with them.
    pub fn set_mileposts(&mut self) -> Result<()> {
        self.mileposts = large_vec(self.levels[0].len() + 1)?;
        self.mileposts.push([0.0; 2]);
        let (mut total, mut lost) = (0.0, 0.0);
        self.mileposts.extend(self.levels[0].iter().map(|link| {
            let (small, large) = (link.resistance.min(total), link.resistance.max(total));
            total = small + large;
            lost += small - (total - large);
            [total, lost]
        }));
        Ok(())
    }

    /// The links from one position to a later one as one, if the mileposts can tell.
    #[inline]
    fn leap(&self, from: usize, to: usize) -> Option<(f64, usize)> {
        let [end, lost] = *self.mileposts.get(to).filter(|_| to > from)?;
        let resistance = (end - self.mileposts[from][0]) + (lost - self.mileposts[from][1]);
        (resistance >= LEAST_LEAP * end).then_some((resistance, to))
    }

    /// The last stop at or before `position`.
    #[inline]
    pub fn last_stop(&self, position: usize) -> usize {
        let between = self.between.get(position);
        between.map_or(position, |between| between.last_stop as usize)
    }

    /// The longest hop within `span`, whose ends are stops. Whole blocks are passed over where no
    /// follower could bind. Hops from an earlier and a later start, as `guides`, narrow that down
    /// to the followers between their own.
    #[inline(always)]
    pub fn hop(
        &self,
        span: Range<usize>,
        guides: Option<[&Hop; 2]>,
        tolerance: f64,
        tally: &mut Tally,
    ) -> Result<Hop> {
        let links = &self.levels[0][..span.end];
        let (mut at, mut behind, mut slack) = (span.start, 0.0, f64::INFINITY);
        // The follower that binds, with its resistances to the start and to `at`.
        let (mut binding, mut before, mut after) = (span.start, 0.0, 0.0);
        let among = guides.map_or(0..usize::MAX, |[low, high]| low.binding..high.binding + 1);
        while at < links.len() {
            let leap = guides.and_then(|[low, high]| match at < high.binding {
                true => self.leap(at, low.binding.saturating_sub(1)),
                false => self.leap(at, low.to),
            });
            let is_harmless = |&(block, end): &(Block, usize)| {
                let is_heeded = among.start <= end && at + 1 < among.end;
                let could_bind = || block.could_bind(links.get(end), behind, tolerance, slack);
                end <= span.end && block.resistance <= slack && !(is_heeded && could_bind())
            };
            let skip = leap
                .filter(|&(resistance, _)| resistance <= slack)
                .or_else(|| {
                    let (block, end) = self.blocks_from(at).take_while(is_harmless).last()?;
                    Some((block.resistance, end))
                });
            if let Some((resistance, end)) = skip {
                tally.add(BLOCK_BITS)?;
                (at, slack) = (end, slack - resistance);
                (behind, after) = (behind + resistance, after + resistance);
                continue;
            }
            let run = at..links.len().min((at + 1).next_multiple_of(1 << BLOCK_BITS));
            tally.add(run.len())?;
            for &Block { resistance, leeway } in &links[run] {
                if resistance > slack {
                    after += self.between.get(at).map_or(resistance, |at| at.onward);
                    let share = (before + after) * links[binding - 1].leeway;
                    return Ok(Hop {
                        to: self.last_stop(at),
                        binding,
                        holds_below: before * after / share,
                    });
                }
                (at, slack) = (at + 1, slack - resistance);
                (behind, after) = (behind + resistance, after + resistance);
                let limit = tolerance * leeway;
                if binds(behind, limit, slack) {
                    slack = behind * limit / (behind - limit);
                    (binding, before, after) = (at, behind, 0.0);
                }
            }
        }
        Ok(Hop {
            to: span.end,
            binding,
            holds_below: f64::INFINITY,
        })
    }

    /// The largest weighted variance between the leaders that `hops` from `start` visit.
    pub fn value(&self, mut start: usize, hops: &[Hop]) -> f64 {
        let (mut worst, mut behind) = (0.0, Vec::new());
        for hop in hops {
            let links = &self.levels[0][std::mem::replace(&mut start, hop.to)..hop.to];
            let (mut whole, mut ahead) = (0.0, 0.0);
            behind.clear();
            behind.extend(links.iter().map(|link| {
                whole += link.resistance;
                whole
            }));
            for (link, behind) in links.iter().zip(&behind).rev() {
                if behind * ahead > worst * whole * link.leeway {
                    worst = behind * ahead / (whole * link.leeway);
                }
                ahead += link.resistance;
            }
        }
        worst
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
