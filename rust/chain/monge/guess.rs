//! Where the search for λ begins. A good guess saves sweeps; a bad one changes no answer.

use super::bracket::Guess;
use super::penalty::estimate;
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// A sample is one part in this many.
const PARTS: usize = 16;

/// From the same problem on a much smaller chain, where there is one.
pub fn guess(sites: &Sites, wanted: usize, control: &Control) -> Result<Guess> {
    let (count, followers) = (sites.count(), sites.count() - wanted);
    let gap = count / wanted;
    if followers < 500 && followers <= count / 8 {
        return Ok(Guess::near(cost_of_following(sites, followers)));
    }
    let has_sample =
        wanted.min(followers) >= 100 && count >= 4000 && sites.required.len() <= wanted / 2;
    // Only a sample sees the ties among equal gaps, and they span wanted / gap counts.
    let shows_ties = has_sample && wanted / PARTS >= 4 * gap;
    // A coarse chain's λ is off by about (stride / gap)², and k leaders allow an error of 1/k.
    let stride = (gap / (8 * wanted.isqrt()).max(12)).max(8);
    if gap >= 8 * stride && !shows_ties {
        let error = wanted as f64 * (stride as f64 / gap as f64).powi(2);
        let coarse = from_smaller(
            &sites.every(stride, control),
            wanted,
            2 + error as usize,
            control,
        )?;
        // Its ties and its slope are those of its own grid.
        Ok(Guess::near(coarse.penalty))
    } else if has_sample {
        let sample = sites.sample(PARTS, gap);
        let share = (wanted as f64 * sample.count() as f64 / count as f64) as usize;
        let noise = share.min(sample.count() - share).isqrt();
        from_smaller(&sample, share.max(2), 2 + noise, control)
    } else {
        Ok(Guess::near(typical_segment_cost(sites, wanted)))
    }
}

fn from_smaller(sites: &Sites, wanted: usize, width: usize, control: &Control) -> Result<Guess> {
    estimate(
        sites,
        wanted,
        width,
        guess(sites, wanted, control)?,
        control,
    )
}

/// When few sites follow, they are far apart, and are those that cost the least alone.
fn cost_of_following(sites: &Sites, followers: usize) -> f64 {
    let alone = |site: usize| {
        let (before, after) = (sites.step(site), sites.step(site + 1));
        before.gain_of_split(after)
    };
    let mut costs: Vec<f64> = (0..sites.count()).map(alone).collect();
    let (cheaper, next, _) = costs.select_nth_unstable_by(followers, f64::total_cmp);
    let last = cheaper.iter().copied().fold(0.0, f64::max);
    last.midpoint(*next).max(f64::MIN_POSITIVE)
}

/// Evenly spaced leaders save about what a typical segment costs.
fn typical_segment_cost(sites: &Sites, wanted: usize) -> f64 {
    let even = |i: usize| (i as f64 * sites.count() as f64 / wanted as f64) as usize;
    let last = sites.count() - 2 * sites.phantoms;
    let segment = |i: usize| even(i)..(even(i + 1) + 1).min(last).max(even(i));
    let mut costs: Vec<f64> = (0..wanted)
        .step_by(wanted.div_ceil(64))
        .map(|i| sites.run(segment(i)).cost())
        .filter(|&cost| cost > 0.0)
        .collect();
    costs.sort_by(f64::total_cmp);
    costs.get(costs.len() / 2).copied().unwrap_or(1.0)
}
