//! The optimal cost for every number of leaders in a range.

use std::iter::successors;
use std::ops::{Range, RangeInclusive};

use super::growth::Growth;
use super::optimum::{is_line, solve};
use super::orbit::{Orbit, costs_between, orbit};
use super::placed::Placed;
use super::pyramid::Pyramid;
use crate::chain::sites::Sites;
use crate::rounding::chain::SOLVE_AGAIN_AFTER_FALL;
use crate::{Control, Result};

/// Trying detours again costs about three laps, so at least this many counts are first
/// asked of orbits.
const LEAST_ORBITS: usize = 64;

/// `counts` have at least the leaders that the chain requires.
pub fn costs(sites: &Sites, counts: RangeInclusive<usize>, control: &Control) -> Result<Vec<f64>> {
    let (first, last) = counts.into_inner();
    let curve = Curve {
        sites,
        is_line: is_line(sites),
        control,
    };
    // Zooming prunes well while there are many sites for each pair of leaders; a ring, whose
    // first leader moves too, needs more. It starts from one leader, which is too far back for a
    // few high counts.
    let sites_for_a_pair = if curve.is_line { 40 } else { 160 };
    let zoomed = if sites.required.len() > 1 || first > last - first + 8 {
        0
    } else {
        last.min((sites.count() / sites_for_a_pair).isqrt())
    };
    let mut costs = curve.few(zoomed)?;
    costs.drain(..costs.len().min(first - 1));
    costs.extend(curve.in_bands(first + costs.len()..last + 1)?);
    Ok(costs)
}

struct Curve<'a> {
    sites: &'a Sites<'a>,
    is_line: bool,
    control: &'a Control,
}

/// The optima for consecutive counts that have grown from one solve.
struct Grown {
    /// The last of them.
    leaders: Vec<usize>,
    costs: Vec<f64>,
    counts: Range<usize>,
    /// Cleared once no orbit is found near a wanted count, as where variances change smoothly.
    may_have_orbits: bool,
}

impl Grown {
    fn is_short(&self) -> bool {
        self.costs.len() < self.counts.len()
    }

    /// The count and the cost of the last optimum.
    fn last(&self) -> (usize, f64) {
        let known = self.costs.len();
        (self.counts.start + known - 1, self.costs[known - 1])
    }

    /// Whether rounding in the first solve could matter at this `cost`.
    fn is_unsound(&self, cost: f64) -> bool {
        self.costs[0] > SOLVE_AGAIN_AFTER_FALL * cost
    }
}

impl Curve<'_> {
    /// The costs for 1 to `last` leaders, each optimum found from the one before.
    fn few(&self, last: usize) -> Result<Vec<f64>> {
        if last == 0 {
            return Ok(Vec::new());
        }
        let (pyramid, control) = (Pyramid::new(self.sites, self.control)?, self.control);
        let mut lines = vec![Placed::new(&pyramid, vec![self.sites.cut()])];
        for done in 1..last {
            lines.push(lines[done - 1].with_one_more(&pyramid, control)?);
        }
        if self.is_line {
            return Ok(lines.iter().map(|line| line.cost).collect());
        }
        control.map(lines, |line| Ok(line.set_free(&pyramid, control)?.cost))
    }

    /// Shares the counts among the workers. Each band costs one extra solve.
    fn in_bands(&self, counts: Range<usize>) -> Result<Vec<f64>> {
        // A ring's next count can cost ten times a line's.
        if self.sites.count() < if self.is_line { 20_000 } else { 2000 } {
            return self.band(counts);
        }
        // Detours mostly shorten as leaders are added, so bands that grow take about equal times.
        let width = |from: usize| 32 + (from.saturating_mul(from) / 1000).min(counts.len() / 8);
        let band = |from: usize| from..counts.end.min(from + width(from));
        let starts = successors(Some(counts.start), |&from| Some(band(from).end));
        let bands = starts.map(band).take_while(|band| !band.is_empty());
        Ok(self
            .control
            .map(bands.collect(), |band| self.band(band))?
            .concat())
    }

    fn band(&self, counts: Range<usize>) -> Result<Vec<f64>> {
        let mut costs = Vec::new();
        while costs.len() < counts.len() {
            costs.extend(self.grow(counts.start + costs.len()..counts.end)?);
        }
        Ok(costs)
    }

    /// Solves for the first count, then adds leaders until the last, or until the cost has fallen
    /// so far that rounding in the earlier steps could matter. Returns each cost.
    fn grow(&self, counts: Range<usize>) -> Result<Vec<f64>> {
        let leaders = solve(self.sites, counts.start, self.control)?;
        let costs = vec![self.sites.cost(&leaders)];
        let mut grown = Grown {
            leaders,
            costs,
            counts,
            may_have_orbits: true,
        };
        let mut pause = 1;
        while grown.is_short() {
            let before = grown.costs.len();
            if !self.add_by_detours(&mut grown)? {
                break;
            }
            // Detours that keep failing, as they do in smooth variances, are tried less often.
            pause = if grown.costs.len() > before {
                2
            } else {
                grown.counts.len().min(4 * pause)
            };
            let is_sound = match self.later_orbit(&mut grown, pause.max(LEAST_ORBITS))? {
                Some(later) => self.add_by_orbits(&mut grown, later)?,
                None => self.add_by_zooming(&mut grown, pause)?,
            };
            if !is_sound {
                break;
            }
        }
        grown.costs.truncate(grown.counts.len());
        Ok(grown.costs)
    }

    /// True if it stopped only because the next detour does not fit in the ring.
    fn add_by_detours(&self, grown: &mut Grown) -> Result<bool> {
        let mut growth = Growth::new(self.sites, &grown.leaders, self.is_line, self.control)?;
        let (mut cost, mut savings) = (grown.last().1, Vec::new());
        let mut is_stuck = false;
        while grown.costs.len() + savings.len() < grown.counts.len() {
            let Some(saving) = growth.next_saving() else {
                is_stuck = true;
                break;
            };
            cost -= saving;
            if grown.is_unsound(cost) {
                break;
            }
            growth.add_leader(self.control)?;
            savings.push(saving);
        }
        grown.leaders = growth.leaders();
        // Adding savings back from the last cost cancels no digits.
        let (known, mut cost) = (grown.costs.len(), self.sites.cost(&grown.leaders));
        for saving in savings.iter().rev() {
            grown.costs.push(cost);
            cost += saving;
        }
        grown.costs[known..].reverse();
        Ok(is_stuck)
    }

    /// The optimum for about `most` more leaders, if there is an orbit for it.
    fn later_orbit(&self, grown: &mut Grown, most: usize) -> Result<Option<Orbit>> {
        let (count, cost) = grown.last();
        if !grown.may_have_orbits {
            return Ok(None);
        }
        // R ≈ c/k makes λ ≈ c/k². The half leader errs towards too many, which still helps.
        let wanted = (count + most).min(grown.counts.end - 1) as f64 + 0.5;
        let found = orbit(
            self.sites,
            cost * count as f64 / wanted.powi(2),
            self.control,
        )?;
        let is_near = |found: &Orbit| (count + 1..=count + 2 * most).contains(&found.leaders.len());
        let found = found.filter(is_near);
        grown.may_have_orbits = found.is_some();
        Ok(found)
    }

    /// Adds the costs up to that of a `later` optimum. False if that is too low to go on from.
    fn add_by_orbits(&self, grown: &mut Grown, later: Orbit) -> Result<bool> {
        let (sites, control) = (self.sites, self.control);
        let (first, last) = (grown.last(), (later.leaders.len(), later.cost));
        for (wanted, cost) in (first.0 + 1..).zip(costs_between(sites, first, last, control)?) {
            grown.costs.push(match cost {
                Some(cost) => cost,
                None => sites.cost(&solve(sites, wanted, control)?),
            });
        }
        grown.costs.push(later.cost);
        grown.leaders = later.leaders;
        Ok(!grown.is_unsound(later.cost))
    }

    /// Adds up to `most` leaders to a ring's optimum. False if the cost fell too far to go on.
    fn add_by_zooming(&self, grown: &mut Grown, most: usize) -> Result<bool> {
        let (sites, control) = (self.sites, self.control);
        let pyramid = Pyramid::new(sites, control)?;
        let mut placed = Placed::new(&pyramid, std::mem::take(&mut grown.leaders));
        for _ in grown.counts.clone().skip(grown.costs.len()).take(most) {
            placed = placed
                .with_one_more(&pyramid, control)?
                .set_free(&pyramid, control)?;
            if grown.is_unsound(placed.cost) {
                return Ok(false);
            }
            grown.costs.push(sites.cost(&placed.leaders));
        }
        grown.leaders = placed.leaders;
        Ok(true)
    }
}
