//! The points of a ring of arcs, measured for crossing from each arc to the next.

use std::ops::Range;

use super::arc::Arc;
use super::arms::{Arms, Span};
use crate::chain::sites::{Heading, Sites};
use crate::{Control, Result};

pub struct Grid {
    /// For each point, the run from the start of its arc.
    from_start: Arms,
    /// For each point, the last of an arc first, the run from the end of its arc.
    from_end: Arms,
    /// Where each arc's points begin, and then their number.
    offsets: Vec<usize>,
}

fn offsets(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut offsets = vec![0];
    sizes.for_each(|size| offsets.push(offsets[offsets.len() - 1] + size));
    offsets
}

impl Grid {
    /// The points that are still in the running.
    pub fn of(arcs: &[Arc]) -> Result<Self> {
        let offsets = offsets(arcs.iter().map(Arc::len));
        let mut from_start = Arms::with_room(offsets[arcs.len()])?;
        let mut from_end = Arms::with_room(offsets[arcs.len()])?;
        for (arc, &first) in arcs.iter().zip(&offsets) {
            arc.measure(first, &mut from_start, &mut from_end);
        }
        Ok(Self {
            from_start,
            from_end,
            offsets,
        })
    }

    /// Every site of each closed arc.
    pub fn whole(sites: &Sites, arcs: &[Range<usize>], control: &Control) -> Result<Self> {
        let offsets = offsets(arcs.iter().map(|arc| arc.len() + 1));
        let measure = |way: Heading, end: fn(&Range<usize>) -> usize| -> Result<Arms> {
            let (mut arms, mut tally) =
                (Arms::with_room(offsets[arcs.len()])?, control.tally(10.0));
            for (arc, places) in arcs.iter().zip(offsets.windows(2)) {
                tally.add(arc.len())?;
                arms.measure(places[0]..places[1], sites, end(arc), way);
            }
            Ok(arms)
        };
        let (from_start, from_end) = control.join_if(
            sites.is_long(),
            || measure(Heading::Forwards, |arc| arc.start),
            || measure(Heading::Backwards, |arc| arc.end),
        );
        Ok(Self {
            from_start: from_start?,
            from_end: from_end?,
            offsets,
        })
    }

    pub fn arcs(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Where an arc's points lie in a list of all the points.
    #[inline(always)]
    pub fn places(&self, arc: usize) -> Range<usize> {
        self.offsets[arc]..self.offsets[arc + 1]
    }

    pub fn points(&self) -> usize {
        self.offsets[self.arcs()]
    }

    /// The arms from the start of `arc` to some of its `points`.
    #[inline(always)]
    pub fn entering(&self, arc: usize, points: Range<usize>) -> Span<'_> {
        let first = self.offsets[arc];
        self.from_start
            .span(first + points.start..first + points.end)
    }

    /// The arms from the end of `arc` to some of its `points`, the last first.
    #[inline(always)]
    pub fn leaving(&self, arc: usize, points: Range<usize>) -> Span<'_> {
        let end = self.offsets[arc + 1];
        self.from_end.span(end - points.end..end - points.start)
    }
}
