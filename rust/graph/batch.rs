//! Greedy in a hurry: for a large k, leaders that hardly affect each other are added together.

use crate::search::covariance::Covariance;
use crate::search::cut::largest;
use crate::sums::add_scaled;
use crate::{Control, Result};

/// A batch adds at most one leader for so many that are already there.
const GROWTH: usize = 5;
/// A smaller batch would cost more than single steps.
const MIN_SIZE: usize = 10;
/// Each draw costs two solves, so this many cost about what the batch's one inversion does.
const DRAWS: usize = 6;
/// A batch leaves out the sites that save less than this part of what the best do.
const WORTHWHILE: f64 = 0.7;
/// The best sites are drawn first. After a crowded draw, those worth this part as much join the
/// lot.
const NEARLY_BEST: f64 = 0.92;
/// A site is put back if the others of its draw would hold it this firmly.
const CROWDED: f64 = 0.2;

/// Adds one batch on the way to `free` leaders. It is false if a batch would not pay.
pub fn add(covariance: &mut Covariance, free: usize, control: &Control) -> Result<bool> {
    let done = covariance.chosen().len();
    let size = ((done + covariance.instance.problem.required.len()) / GROWTH).min(free - done);
    if size < MIN_SIZE {
        return Ok(false);
    }
    let batch = choose(covariance, size, control)?;
    if !batch.is_empty() {
        covariance.reset([covariance.chosen(), &batch].concat(), control)?;
    }
    Ok(!batch.is_empty())
}

/// Up to `size` open sites that save much and lie apart. Each draw takes two solves.
fn choose(covariance: &Covariance, size: usize, control: &Control) -> Result<Vec<usize>> {
    let sites = &covariance.instance.sites;
    let mut candidates = peaks(covariance, size);
    let mut held = vec![0.0_f64; covariance.instance.weights.len()];
    let (mut batch, mut count) = (Vec::new(), size);
    let mut reach = 1.0;
    for draw in 0..DRAWS {
        let worth = |&(site, saving): &(usize, f64)| {
            saving * (1.0 - held[sites[site].row()]).max(0.0).powi(2)
        };
        candidates.retain(|entry| worth(entry) > 0.0);
        count = count.min(size - batch.len()).min(candidates.len());
        if count == 0 {
            break;
        }
        let (_, last, _) =
            candidates.select_nth_unstable_by(count - 1, |a, b| worth(b).total_cmp(&worth(a)));
        let floor = reach * worth(last);
        let lot = |entry: &(usize, f64)| (worth(entry) < floor, shuffled(entry.0, draw));
        candidates.select_nth_unstable_by_key(count - 1, lot);
        candidates[..count].sort_by(|a, b| worth(b).total_cmp(&worth(a)));

        let mut drawn: Vec<usize> = candidates[..count].iter().map(|entry| entry.0).collect();
        let (best, crowding) = (drawn[0], hold(covariance, &drawn, control)?);
        let stays = |&site: &usize| {
            let (row, noise) = (sites[site].row(), sites[site].noise);
            let variance = covariance.inverse.now.inverse[row];
            site == best || crowding[row] - variance / (variance + noise) < CROWDED
        };
        drawn.retain(stays);
        for entry in candidates[..count]
            .iter_mut()
            .filter(|entry| stays(&entry.0))
        {
            entry.1 = 0.0;
        }
        add_scaled(&mut held, 1.0, &hold(covariance, &drawn, control)?);
        if 2 * drawn.len() < count {
            reach *= NEARLY_BEST;
        }
        count = (count / 4).max(2 * drawn.len());
        batch.extend(drawn);
    }
    Ok(batch)
}

/// The sites, with their savings, that no close neighbour beats and that could belong in a batch.
fn peaks(covariance: &Covariance, size: usize) -> Vec<(usize, f64)> {
    let (instance, savings) = (covariance.instance, covariance.savings());
    let floor = WORTHWHILE * largest(savings.clone(), size).last().unwrap_or(&0.0);
    let open = covariance.open_sites().map(|open| (open, savings[open.0]));
    let mut best = vec![0.0_f64; instance.weights.len()];
    for ((_, site), saving) in open.clone() {
        best[site.row()] = best[site.row()].max(saving);
    }
    let mut rival = vec![floor; best.len()];
    for (a, b, conductance) in instance.laplacian.links() {
        for (row, neighbour) in [(a, b), (b, a)] {
            if conductance * covariance.inverse.now.inverse[row] > CROWDED {
                rival[row] = rival[row].max(best[neighbour]);
            }
        }
    }
    open.filter(|((_, site), saving)| *saving >= rival[site.row()])
        .map(|((index, _), saving)| (index, saving))
        .collect()
}

/// How firmly leaders at `sites` would hold each row: the sum of M_iv / (M_vv + ρ_v).
fn hold(covariance: &Covariance, sites: &[usize], control: &Control) -> Result<Vec<f64>> {
    let variances = &covariance.inverse.now.inverse;
    let mut held = vec![0.0; variances.len()];
    for site in sites.iter().map(|&site| covariance.instance.sites[site]) {
        held[site.row()] += (variances[site.row()] + site.noise).recip();
    }
    covariance.inverse.multiply(&mut held, control)?;
    Ok(held)
}

/// A site's place in a fixed order that looks random, and differs from draw to draw.
fn shuffled(site: usize, draw: usize) -> u64 {
    fastrand::Rng::with_seed((site * DRAWS + draw) as u64).u64(..)
}
