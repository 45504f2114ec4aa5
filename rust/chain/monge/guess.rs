//! Where the search for λ begins. A good guess saves sweeps; a bad one changes no answer.

use super::penalty::{Guess, search};
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// From the same problem on a much smaller chain, where there is one.
pub fn guess(sites: &Sites, wanted: usize, control: &Control) -> Result<Guess> {
    let (count, followers) = (sites.count(), sites.count() - wanted);
    // A coarse chain's λ is off by about (stride / gap)², and k leaders allow an error of 1/k.
    let gap = count / wanted;
    let stride = (gap / (8 * wanted.isqrt()).max(12)).max(8);
    if gap >= 8 * stride {
        let coarse = sites.every(stride);
        let first = guess(&coarse, wanted, control)?;
        let penalty = search(&coarse, coarse.cut(), wanted, first, control)?.penalty;
        let error = (stride as f64 / gap as f64).powi(2);
        let spread = if error * (wanted as f64) < 1.0 {
            1.0
        } else {
            1.0 + error
        };
        return Ok([penalty * spread, penalty / spread]);
    }
    if followers < 500 && followers <= count / 8 {
        return Ok([cost_of_following(sites, followers); 2]);
    }
    if wanted.min(followers) >= 100 && count >= 4000 && sites.required.len() <= wanted / 2 {
        return from_sample(sites, wanted, control);
    }
    Ok([typical_segment_cost(sites, wanted); 2])
}

/// The penalties that give a sample a little less and a little more than its share of leaders.
fn from_sample(sites: &Sites, wanted: usize, control: &Control) -> Result<Guess> {
    let sample = sites.sample(16);
    let share = wanted as f64 * sample.count() as f64 / sites.count() as f64;
    let noise = 0.5 * share.min(sample.count() as f64 - share).sqrt();
    let first = guess(&sample, share as usize, control)?;
    let penalty = |count: f64| Ok(search(&sample, 0, count as usize, first, control)?.penalty);
    let (high, low) = control.join_if(
        sample.count() >= 10_000,
        || penalty(share - noise),
        || penalty(share + noise + 1.0),
    );
    // Many counts may tie at one λ, and a bracket must be clear of it.
    Ok([high? * (1.0 + 1e-9), low? * (1.0 - 1e-9)])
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
