//! Rings with many leaders: guess one leader, solve as a line, and prove the guess right.
//!
//! Where links vary, the cheapest ways from different starts merge after a few dozen leaders. So
//! a leader from the middle of any long stretch is very likely in the optimum.

use super::penalty::{Guess, Optimum, search};
use super::sweep::Sweep;
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// The optimum that includes its first leader, and whether it is proved the ring's optimum too.
pub fn solve<'a>(
    sites: &'a Sites,
    wanted: usize,
    first: Guess,
    control: &Control,
) -> Result<(Optimum<'a>, bool)> {
    let count = sites.count();
    let middle = |leaders: &[usize]| leaders[leaders.len() / 2] % count;
    let mut stretch = Sweep::new(sites, 0, first[0].midpoint(first[1]))?;
    stretch.advance(count.min(200 * count.div_ceil(wanted)), control)?;
    let mut found = search(sites, middle(&stretch.leaders()), wanted, first, control)?;
    let (mut previous, mut attempt) = (f64::INFINITY, 1);
    loop {
        let cost = found.cost;
        let proved = cost == 0.0 || is_proved(sites, &mut found, cost, control)?;
        if proved || cost >= previous || attempt == 3 {
            return Ok((found, proved));
        }
        let (start, guess) = (middle(&found.leaders), [found.penalty; 2]);
        found = search(sites, start, wanted, guess, control)?;
        (previous, attempt) = (cost, attempt + 1);
    }
}

/// Carries a sweep on into a second lap, to see whether another start is better.
///
/// A cycle through s costs at least f(s + n) − f(s), penalties included. Some optimum has a
/// leader in every closed arc between `leaders`, so one arc with no shortfall is a proof.
fn is_proved(sites: &Sites, found: &mut Optimum, cost: f64, control: &Control) -> Result<bool> {
    let (leaders, penalty) = (&found.leaders, found.penalty);
    let fresh = || Sweep::new(sites, leaders[0], penalty);
    let (mut first_lap, mut sweep) = (fresh()?, found.sweep.take().map_or_else(fresh, Ok)?);
    sweep.advance(leaders[0] + sites.count(), control)?;
    first_lap.begin_trace();
    sweep.begin_trace();
    for arc in sites.segments(leaders).take(2000) {
        first_lap.advance(arc.end, control)?;
        sweep.advance(arc.end + sites.count(), control)?;
        let [first, second] =
            [&first_lap, &sweep].map(|lap| &lap.trace()[arc.start - leaders[0]..]);
        if first
            .iter()
            .zip(second)
            .all(|(first, second)| first - second <= 1e-12 * cost)
        {
            return Ok(true);
        }
    }
    Ok(false)
}
