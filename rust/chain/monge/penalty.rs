//! Exactly k leaders, by searching for the penalty at which a sweep chooses that many.
//!
//! The optimum is convex in k, so every k is the best count for some λ.

use std::ops::Range;

use super::narrowed::Narrowed;
use super::sweep::Sweep;
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// An optimum is exact up to the rounding of the costs it was derived from. Once those are this
/// many times its own, it is solved for afresh.
pub const STEEPEST_FALL: f64 = 1e3;

/// One penalty twice, or two that probably lie on either side of the right one.
pub type Guess = [f64; 2];

pub struct Optimum<'a> {
    /// Ascending from the start.
    pub leaders: Vec<usize>,
    pub cost: f64,
    /// A λ at which no other leaders do better.
    pub penalty: f64,
    /// The finished lap at that λ, if one was made.
    pub sweep: Option<Sweep<'a>>,
}

/// The outcome of one sweep: an optimum for its own number of leaders.
struct Found<'a> {
    leaders: Vec<usize>,
    cost: f64,
    penalty: f64,
    sweep: Sweep<'a>,
}

impl<'a> Found<'a> {
    fn at(sites: &'a Sites, start: usize, penalty: f64, control: &Control) -> Result<Self> {
        let mut sweep = Sweep::new(sites, start, penalty)?;
        let leaders = sweep.lap(control)?;
        Ok(Self {
            cost: sites.cost(&leaders),
            leaders,
            penalty,
            sweep,
        })
    }

    fn into_optimum(self) -> Optimum<'a> {
        Optimum {
            leaders: self.leaders,
            cost: self.cost,
            penalty: self.penalty,
            sweep: Some(self.sweep),
        }
    }
}

/// The optimal `wanted` leaders that include `start`. `wanted` exceeds the required sites.
pub fn search<'a>(
    sites: &'a Sites,
    start: usize,
    wanted: usize,
    guess: Guess,
    control: &Control,
) -> Result<Optimum<'a>> {
    let sweep = |penalty| Found::at(sites, start, penalty, control);
    // A second core tries the second guess ahead of time. One core gets to it only if need be.
    let mut second = (guess[0] != guess[1]).then_some(guess[1]);
    let mut ready = match second.is_some() && sites.count() >= 10_000 && control.is_parallel() {
        true => control.map(guess.to_vec(), sweep)?.into_iter(),
        false => Vec::new().into_iter(),
    };
    let (mut bracket, mut penalty) = (Bracket::new(sites, wanted), guess[0]);
    loop {
        let mut found = ready.next().map_or_else(|| sweep(penalty), Ok)?;
        if bracket.is_drowned(&found) {
            // No leader can save more than the whole cost.
            (penalty, bracket.on_chord) = (2.0 * found.cost, false);
        } else if bracket.is_answer(&found) {
            return Ok(found.into_optimum());
        } else if let Some(leaders) = bracket.spliced_at_tie(&found, start) {
            (found.cost, found.leaders) = (sites.cost(&leaders), leaders);
            return Ok(found.into_optimum());
        } else {
            penalty = bracket.admit(found);
        }
        if let Some((rest, range)) = bracket.narrowed() {
            drop(bracket);
            let (left, cut) = (wanted - rest.settled.len(), rest.sites.cut());
            let Optimum {
                leaders, penalty, ..
            } = search(&rest.sites, cut, left, [penalty; 2], control)?;
            let leaders = rest.leaders(&leaders);
            return Ok(Optimum {
                cost: sites.cost(&leaders),
                leaders,
                penalty: penalty.clamp(range.start, range.end),
                sweep: None,
            });
        }
        penalty = second.take().unwrap_or(penalty);
    }
}

/// The nearest sweeps on either side of the wanted count, and how the next penalty is chosen.
struct Bracket<'a> {
    sites: &'a Sites<'a>,
    wanted: usize,
    /// The cost with every site leading.
    floor: f64,
    fewer: Option<Found<'a>>,
    more: Option<Found<'a>>,
    /// The last (ln λ, excess of leaders).
    previous: Option<(f64, f64)>,
    /// Whether the penalty being tried is the slope between the two ends.
    on_chord: bool,
    /// The last two widths, in leaders.
    widths: [usize; 2],
}

impl<'a> Bracket<'a> {
    fn new(sites: &'a Sites, wanted: usize) -> Self {
        Self {
            sites,
            wanted,
            floor: sites.least_cost(),
            fewer: None,
            more: None,
            previous: None,
            on_chord: false,
            widths: [usize::MAX; 2],
        }
    }

    fn is_at_floor(&self, found: &Found) -> bool {
        found.cost - self.floor <= 1e-14 * found.cost
    }

    /// Whether λ was so large that it drowned the costs in rounding.
    fn is_drowned(&self, found: &Found) -> bool {
        let is_steep = found.penalty > STEEPEST_FALL * found.cost;
        found.leaders.len() <= self.wanted && is_steep && !self.is_at_floor(found)
    }

    /// Whether it has the wanted count, or fewer where more could save nothing.
    fn is_answer(&self, found: &Found) -> bool {
        let is_free = found.penalty * (self.wanted as f64) < 1e-14 * found.cost;
        let count = found.leaders.len();
        count == self.wanted || count < self.wanted && (is_free || self.is_at_floor(found))
    }

    fn is_inside(&self, count: usize) -> bool {
        self.fewer.iter().all(|end| end.leaders.len() < count)
            && self.more.iter().all(|end| count < end.leaders.len())
    }

    /// At the chord's slope both ends tie. A sweep that finds nothing better between them proves
    /// that all those counts tie too.
    fn spliced_at_tie(&self, found: &Found, start: usize) -> Option<Vec<usize>> {
        let (fewer, more, count) = (
            self.fewer.as_ref()?,
            self.more.as_ref()?,
            found.leaders.len(),
        );
        let on_line =
            |count: usize| more.cost + found.penalty * (more.leaders.len() as f64 - count as f64);
        let ties = on_line(count) - found.cost <= 1e-13 * on_line(self.wanted);
        let end = start + self.sites.count();
        (self.on_chord && (ties || !self.is_inside(count)))
            .then(|| splice(&fewer.leaders, &more.leaders, self.wanted, end))
    }

    /// Takes a sweep as one end, and returns the next penalty to try.
    fn admit(&mut self, found: Found<'a>) -> f64 {
        let (count, wanted, penalty) = (found.leaders.len(), self.wanted, found.penalty);
        // Against ln λ, this is close to a straight line at both ends of the range of k.
        let odds = |count: usize| (count as f64 / ((self.sites.count() - count) as f64 + 0.5)).ln();
        let here = (penalty.ln(), odds(count) - odds(wanted));
        let step = secant_step(self.previous.replace(here), here);
        let moved = |step: f64| (penalty * step.exp()).clamp(f64::MIN_POSITIVE, 1e300);

        let is_new = self.is_inside(count);
        let end = if count < wanted {
            &mut self.fewer
        } else {
            &mut self.more
        };
        // Rounding could give a count outside the bracket; the bracket must never widen.
        if end
            .iter()
            .all(|old| count.abs_diff(wanted) <= old.leaders.len().abs_diff(wanted))
        {
            *end = Some(found);
        }
        let (Some(high), Some(low)) = (&self.fewer, &self.more) else {
            // Until there is a bracket, going a little too far is better than falling short.
            return moved(1.15 * step);
        };

        let (secant, width) = (moved(step), low.leaders.len() - high.leaders.len());
        let is_useful = is_new && low.penalty < secant && secant < high.penalty;
        let is_tie = high.penalty < low.penalty * (1.0 + 1e-8);
        self.on_chord = !is_useful || is_tie || width <= 3 || width > self.widths[0] / 2;
        self.widths = [
            if self.on_chord {
                usize::MAX
            } else {
                self.widths[1]
            },
            width,
        ];
        match self.on_chord {
            true => ((high.cost - low.cost) / width as f64).max(0.0),
            false => secant,
        }
    }

    /// What the two ends leave unsettled, if that is much smaller, and the penalties between them.
    fn narrowed(&self) -> Option<(Narrowed, Range<f64>)> {
        let (high, low) = (self.fewer.as_ref()?, self.more.as_ref()?);
        if low.penalty >= high.penalty || high.penalty > STEEPEST_FALL * low.penalty {
            return None;
        }
        let rest = Narrowed::between(self.sites, &high.sweep, &low.sweep)?;
        Some((rest, low.penalty..high.penalty))
    }
}

/// The change in ln λ that brings the excess to 0, from the last two (ln λ, excess).
fn secant_step(previous: Option<(f64, f64)>, here: (f64, f64)) -> f64 {
    // R ≈ c/k makes λ ≈ c/k². Once every site leads, the excess says nothing of the distance.
    let modelled = (2.0 * here.1).min(1.5);
    let Some(previous) = previous else {
        return modelled;
    };
    let (moved, changed) = (here.0 - previous.0, here.1 - previous.1);
    let boldest = (4.0 * moved.abs()).max(2.0 * modelled.abs());
    let step = if moved * changed < 0.0 {
        -here.1 * moved / changed
    } else {
        boldest.copysign(here.1)
    };
    step.clamp(-boldest, boldest)
}

/// From two solutions that are optimal at one λ, a third with `wanted` leaders.
///
/// Somewhere a segment of `more` lies inside one of `fewer` with the right number of leaders
/// before it. By the Monge inequality, changing over there costs nothing extra.
fn splice(fewer: &[usize], more: &[usize], wanted: usize, end: usize) -> Vec<usize> {
    let extra = wanted - fewer.len();
    let nests = |&i: &usize| more[i + extra + 1] <= fewer.get(i + 1).copied().unwrap_or(end);
    let change = (0..fewer.len()).find(nests).unwrap_or(fewer.len() - 1);
    [&more[..=change + extra], &fewer[change + 1..]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splicing_evenly_spaced_leaders_gives_every_count_between() {
        let (fewer, more): (Vec<_>, Vec<_>) =
            ((0..60).step_by(4).collect(), (0..60).step_by(3).collect());
        for wanted in 16..20 {
            let mut leaders = splice(&fewer, &more, wanted, 60);
            assert_eq!(leaders.len(), wanted);
            leaders.push(60);
            assert!(
                leaders
                    .windows(2)
                    .all(|pair| (3..=4).contains(&(pair[1] - pair[0])))
            );
        }
    }
}
