//! The places still in the running for one leader, on a grid that is refined and pruned.

use std::ops::Range;

use super::arms::Arms;
use super::pyramid::Pyramid;
use crate::chain::run::Run;
use crate::{Control, Result};

/// The counted work of placing one grid point, or of sweeping it.
pub const POINT_WORK: f64 = 40.0;

#[derive(Clone, Copy)]
struct Point {
    site: usize,
    /// The run to the next point, or to the end of the arc.
    onward: Run,
    /// Whether the sites strictly between this point and the next are still in the running.
    open: bool,
}

impl Point {
    /// The most that is lost by moving a leader from between two points to the better of them.
    ///
    /// As a function of one leader's position, each follower's variance is concave except for a
    /// kink where the two meet, and those kinks add up to at most twice the cost of the block.
    fn slack(&self) -> f64 {
        if self.open {
            2.0 * self.onward.cost()
        } else {
            0.0
        }
    }
}

pub struct Arc {
    /// The run from the start of the arc to the first point.
    lead_in: Run,
    points: Vec<Point>,
}

impl Arc {
    /// The sites from `sites.start` to `sites.end`, both included.
    pub fn new(pyramid: &Pyramid, sites: Range<usize>) -> Self {
        let last = Point {
            site: sites.end,
            onward: Run::default(),
            open: false,
        };
        let first = Point {
            site: sites.start,
            open: sites.len() > 1,
            onward: pyramid.run(sites.clone()),
        };
        let points = if sites.is_empty() {
            vec![last]
        } else {
            vec![first, last]
        };
        Self {
            lead_in: Run::default(),
            points,
        }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn site(&self, point: usize) -> usize {
        self.points[point].site
    }

    /// Adds points until no slack exceeds `allowed`, and returns the largest that is left.
    pub fn refine(&mut self, pyramid: &Pyramid, allowed: f64, control: &Control) -> Result<f64> {
        let mut waiting = std::mem::take(&mut self.points);
        waiting.reverse();
        let mut tally = control.tally(POINT_WORK);
        while let Some(point) = waiting.pop() {
            if point.slack() <= allowed {
                self.points.push(point);
                continue;
            }
            tally.add(1)?;
            let block = point.site..waiting[waiting.len() - 1].site;
            let middle = pyramid.divide(&block);
            for half in [middle..block.end, block.start..middle] {
                waiting.push(Point {
                    site: half.start,
                    open: half.len() > 1,
                    onward: pyramid.run(half),
                });
            }
        }
        Ok(self.points.iter().map(Point::slack).fold(0.0, f64::max))
    }

    /// Writes from place `first` on the arms to the points from each end of the arc, nearest first.
    pub fn measure(&self, first: usize, from_start: &mut Arms, from_end: &mut Arms) {
        let (mut before, mut after) = (self.lead_in, Run::default());
        let from_both_ends = self.points.iter().zip(self.points.iter().rev());
        for (place, (early, late)) in (first..).zip(from_both_ends) {
            from_start.set(place, before);
            before = before.then(early.onward);
            after = after.then(late.onward.reversed());
            from_end.set(place, after);
        }
    }

    /// Keeps the `promising` points, of which there must be one, and the open blocks beside them.
    pub fn prune(&mut self, promising: &[bool]) {
        for (i, mut point) in std::mem::take(&mut self.points).into_iter().enumerate() {
            point.open = point.open && (promising[i] || promising[i + 1]);
            match self.points.last_mut() {
                last if promising[i]
                    || point.open
                    || last.as_ref().is_some_and(|last| last.open) =>
                {
                    self.points.push(point)
                }
                Some(last) => last.onward = last.onward.then(point.onward),
                None => self.lead_in = self.lead_in.then(point.onward),
            }
        }
    }
}
