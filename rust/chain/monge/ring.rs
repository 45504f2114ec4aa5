//! Rings with many leaders: guess one leader, solve as a line, and prove the guess right.
//!
//! Where links vary, the cheapest ways from different starts merge after a few dozen leaders. So
//! a leader from the middle of any long stretch is very likely in the optimum.

use super::penalty::search;
use super::sweep::Sweep;
use crate::chain::Sites;
use crate::{Control, Result};

/// The optimum that includes its first leader, and whether it is proved the ring's optimum too.
/// `penalty` is a guess at λ, and becomes the λ found.
pub fn solve(
    sites: &Sites,
    wanted: usize,
    penalty: &mut f64,
    control: &Control,
) -> Result<(Vec<usize>, bool)> {
    let mut sweep = Sweep::new(sites);
    sweep.restart(0, *penalty);
    sweep.advance(
        sites.count().min(200 * sites.count().div_ceil(wanted)),
        &control.stage(0.0, 0.0),
    )?;
    let (mut leaders, mut least) = (sweep.leaders(), f64::INFINITY);
    for attempt in 0..3 {
        let start = leaders[leaders.len() / 2] % sites.count();
        (leaders, *penalty) = search(
            sites,
            &mut sweep,
            start,
            wanted,
            *penalty,
            &control.round(attempt),
        )?;
        let cost = sites.cost(&leaders);
        if cost == 0.0 || is_proved(sites, &mut sweep, &leaders, cost, &control.stage(0.0, 0.0))? {
            return Ok((leaders, true));
        }
        if cost >= least {
            break;
        }
        least = cost;
    }
    Ok((leaders, false))
}

/// Carries a finished lap's `sweep` on into a second lap, to see whether another start is better.
///
/// A cycle through s costs at least f(s + n) − f(s), penalties included. Some optimum has a
/// leader in every closed arc between `leaders`, so one arc with no shortfall is a proof.
fn is_proved(
    sites: &Sites,
    sweep: &mut Sweep,
    leaders: &[usize],
    cost: f64,
    control: &Control,
) -> Result<bool> {
    let mut first_lap = sweep.twin();
    first_lap.begin_trace();
    sweep.begin_trace();
    for arc in sites.segments(leaders).take(2000) {
        first_lap.advance(arc.end, control)?;
        sweep.advance(arc.end + sites.count(), control)?;
        let [first, second] =
            [&first_lap, &*sweep].map(|lap| &lap.trace()[arc.start - leaders[0]..]);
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
