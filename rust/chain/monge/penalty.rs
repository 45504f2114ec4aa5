//! Exactly k leaders, by searching for the penalty at which a sweep chooses that many.
//!
//! The optimum is convex in k, so every k is the best count for some λ.

use super::STEEPEST_FALL;
use super::guess::Guess;
use super::narrowed::Narrowed;
use super::sweep::Sweep;
use crate::chain::Sites;
use crate::{Control, Result};

pub struct Optimum<'a> {
    /// Ascending from the start.
    pub leaders: Vec<usize>,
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
        let mut sweep = Sweep::new(sites, start, penalty);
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
    let floor = sites.least_cost();
    // Against ln λ, this is close to a straight line at both ends of the range of k.
    let odds = |count: usize| (count as f64 / ((sites.count() - count) as f64 + 0.5)).ln();
    let sweep = |penalty, round| Found::at(sites, start, penalty, &control.round(round));
    // A second core tries the second guess ahead of time. One core gets to it only if need be.
    let mut ready =
        match guess[0] != guess[1] && sites.count() >= 10_000 && control.is_parallel() {
            true => control.map(guess.to_vec(), |penalty| sweep(penalty, 0))?,
            false => Vec::new(),
        }
        .into_iter();
    let (mut fewer, mut more): (Option<Found>, Option<Found>) = (None, None);
    let (mut penalty, mut previous, mut on_chord, mut widths) =
        (guess[0], None, false, [usize::MAX; 2]);
    for round in 0.. {
        if round == 1 && guess[0] != guess[1] {
            penalty = guess[1];
        }
        let mut found = ready.next().map_or_else(|| sweep(penalty, round), Ok)?;
        let (count, cost) = (found.leaders.len(), found.cost);
        if count <= wanted && cost - floor <= 1e-14 * cost {
            return Ok(found.into_optimum());
        }
        if count <= wanted && penalty > STEEPEST_FALL * cost {
            // So large a λ drowns the costs in rounding. No leader can save more than `cost`.
            (penalty, on_chord) = (2.0 * cost, false);
            continue;
        }
        if count == wanted || count < wanted && penalty * (wanted as f64) < 1e-14 * cost {
            return Ok(found.into_optimum());
        }
        let count_of = |side: &Option<Found>| side.as_ref().map(|found| found.leaders.len());
        let is_new = count_of(&fewer).is_none_or(|low| low < count)
            && count_of(&more).is_none_or(|high| count < high);
        if let (true, Some(fewer), Some(more)) = (on_chord, &fewer, &more) {
            let on_line =
                |count: usize| more.cost + penalty * (more.leaders.len() as f64 - count as f64);
            if !is_new || on_line(count) - cost <= 1e-13 * on_line(wanted) {
                found.leaders =
                    splice(&fewer.leaders, &more.leaders, wanted, start + sites.count());
                return Ok(found.into_optimum());
            }
        }
        let here = (penalty.ln(), odds(count) - odds(wanted));
        let step = secant_step(previous.replace(here), here);
        let side = if count < wanted {
            &mut fewer
        } else {
            &mut more
        };
        // Rounding could give a count outside the bracket; the bracket must never widen.
        if count_of(side).is_none_or(|old| count.abs_diff(wanted) <= old.abs_diff(wanted)) {
            *side = Some(found);
        }
        // Until there is a bracket, going a little too far is better than falling short.
        let stretch = if fewer.is_some() && more.is_some() {
            1.0
        } else {
            1.15
        };
        penalty = (penalty * (stretch * step).exp()).clamp(f64::MIN_POSITIVE, 1e300);
        let (Some(high), Some(low)) = (&fewer, &more) else {
            continue;
        };
        let width = low.leaders.len() - high.leaders.len();
        let bracket = low.penalty..high.penalty;
        // At the chord's slope both ends tie, so a sweep finds a count between them or proves
        // that all those counts tie too.
        let inside = bracket.start < penalty && penalty < bracket.end;
        let is_tie = bracket.end < bracket.start * (1.0 + 1e-8);
        on_chord = !is_new || !inside || is_tie || width <= 3 || width > widths[0] / 2;
        widths = [if on_chord { usize::MAX } else { widths[1] }, width];
        if on_chord {
            penalty = ((high.cost - low.cost) / width as f64).max(0.0);
        }
        if bracket.start < bracket.end
            && bracket.end <= STEEPEST_FALL * bracket.start
            && let Some(rest) = Narrowed::between(sites, &high.sweep, &low.sweep)
        {
            drop((fewer, more));
            let (wanted, control) = (wanted - rest.settled.len(), control.round(round + 1));
            let Optimum {
                leaders, penalty, ..
            } = search(
                &rest.sites,
                rest.sites.cut(),
                wanted,
                [penalty; 2],
                &control,
            )?;
            return Ok(Optimum {
                leaders: rest.leaders(&leaders),
                penalty: penalty.clamp(bracket.start, bracket.end),
                sweep: None,
            });
        }
    }
    unreachable!("each round narrows the bracket or ends the search")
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
