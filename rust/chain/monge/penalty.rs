//! Exactly k leaders, by searching for the penalty at which a sweep chooses that many.
//!
//! The optimum is convex in k, so every k is the best count for some λ.

use super::STEEPEST_FALL;
use super::sweep::Sweep;
use crate::chain::Sites;
use crate::{Control, Result};

/// The outcome of one sweep: an optimum for its own number of leaders.
struct Found {
    leaders: Vec<usize>,
    cost: f64,
    penalty: f64,
}

/// The optimal `wanted` leaders that include `start`, ascending from it, and the last λ tried,
/// starting from a guess at it. `wanted` exceeds the number of required sites.
pub fn search(
    sites: &Sites,
    sweep: &mut Sweep,
    start: usize,
    wanted: usize,
    mut penalty: f64,
    control: &Control,
) -> Result<(Vec<usize>, f64)> {
    let floor = sites.least_cost();
    // Against ln λ, this is close to a straight line at both ends of the range of k.
    let excess = |count: usize| {
        let odds = |count: usize| (count as f64 / ((sites.count() - count) as f64 + 0.5)).ln();
        odds(count) - odds(wanted)
    };
    let (mut fewer, mut more): (Option<Found>, Option<Found>) = (None, None);
    let (mut previous, mut on_chord, mut widths) = (None, false, [usize::MAX; 2]);
    for round in 0.. {
        sweep.restart(start, penalty);
        let leaders = sweep.lap(&control.round(round))?;
        let (count, cost) = (leaders.len(), sites.cost(&leaders));
        if count <= wanted && cost - floor <= 1e-14 * cost {
            return Ok((leaders, penalty));
        }
        if count <= wanted && penalty > STEEPEST_FALL * cost {
            // So large a λ drowns the costs in rounding. No leader can save more than `cost`.
            (penalty, on_chord) = (2.0 * cost, false);
            continue;
        }
        if count == wanted || count < wanted && penalty * (wanted as f64) < 1e-14 * cost {
            return Ok((leaders, penalty));
        }
        let is_new = fewer
            .as_ref()
            .is_none_or(|found| found.leaders.len() < count)
            && more
                .as_ref()
                .is_none_or(|found| count < found.leaders.len());
        if let (true, Some(fewer), Some(more)) = (on_chord, &fewer, &more) {
            let on_line =
                |count: usize| more.cost + penalty * (more.leaders.len() as f64 - count as f64);
            if !is_new || on_line(count) - cost <= 1e-13 * on_line(wanted) {
                return Ok((
                    splice(&fewer.leaders, &more.leaders, wanted, start + sites.count()),
                    penalty,
                ));
            }
        }
        let here = (penalty.ln(), excess(count));
        let step = secant_step(previous.replace(here), here);
        let side = if count < wanted {
            &mut fewer
        } else {
            &mut more
        };
        // Rounding could give a count outside the bracket; the bracket must never widen.
        if side
            .as_ref()
            .is_none_or(|found| count.abs_diff(wanted) <= found.leaders.len().abs_diff(wanted))
        {
            *side = Some(Found {
                leaders,
                cost,
                penalty,
            });
        }
        penalty = (penalty * step.exp()).clamp(f64::MIN_POSITIVE, 1e300);
        if let (Some(fewer), Some(more)) = (&fewer, &more) {
            let width = more.leaders.len() - fewer.leaders.len();
            let inside = more.penalty < penalty && penalty < fewer.penalty;
            // At the chord's slope both ends tie, so a sweep finds a count between them or
            // proves that all those counts tie too.
            on_chord = !is_new || !inside || width <= 3 || width > widths[0] / 2;
            widths = if on_chord {
                [usize::MAX, width]
            } else {
                [widths[1], width]
            };
            if on_chord {
                penalty = ((fewer.cost - more.cost) / width as f64).max(0.0);
            }
        }
    }
    unreachable!("each round narrows the bracket or ends the search")
}

/// The change in ln λ that brings the excess to 0, from the last two (ln λ, excess).
fn secant_step(previous: Option<(f64, f64)>, here: (f64, f64)) -> f64 {
    // R ≈ c/k makes λ ≈ c/k².
    let modelled = 2.0 * here.1;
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

/// A first λ, from the same problem on a much smaller chain where there is one.
pub fn guess(sites: &Sites, wanted: usize, control: &Control) -> Result<f64> {
    const SHRINK: usize = 8;
    let count = sites.count();
    let smaller = if count / wanted >= 12 * SHRINK {
        Some((sites.every(SHRINK), wanted))
    } else if wanted.min(count - wanted) >= 500 && sites.required.len() <= wanted / 2 {
        let sample = sites.sample(2 * SHRINK);
        let share = (wanted as f64 * sample.count() as f64 / count as f64) as usize;
        Some((sample, share))
    } else {
        None
    };
    if let Some((smaller, wanted)) = smaller {
        let (first, start) = (guess(&smaller, wanted, control)?, smaller.cut());
        return Ok(search(
            &smaller,
            &mut Sweep::new(&smaller),
            start,
            wanted,
            first,
            control,
        )?
        .1);
    }
    // Evenly spaced leaders save about what a typical segment costs.
    let even = |i: usize| (i as f64 * count as f64 / wanted as f64) as usize;
    let typical = (0..wanted).step_by(wanted.div_ceil(64)).map(|i| {
        sites
            .run(
                even(i)
                    ..(even(i + 1) + 1)
                        .min(count - 2 * sites.phantoms)
                        .max(even(i)),
            )
            .cost()
    });
    let mut costs: Vec<f64> = typical.filter(|&cost| cost > 0.0).collect();
    costs.sort_by(f64::total_cmp);
    Ok(costs.get(costs.len() / 2).copied().unwrap_or(1.0))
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
