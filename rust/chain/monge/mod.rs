//! The optimum on a path or ring in near-linear time and O(n) memory.
//!
//! Everything here rests on the Monge inequality: for sites a < b < c < d,
//! C(a, c) + C(b, d) ≤ C(a, d) + C(b, c). A chain with a required site, as every path has in its
//! phantom, is a *line* cut there. Counts of leaders include the phantom.
//!
//! |      | few leaders                | many leaders                   |
//! |------|----------------------------|--------------------------------|
//! | line | [`zoom`], a leader at a time | [`penalty`]; [`growth`] for curves |
//! | ring | as a line, then [`zoom`]   | [`ring`], then [`zoom`] if unproved |

mod arc;
mod crossing;
mod curve;
mod growth;
mod guess;
mod narrowed;
mod penalty;
mod placed;
mod pyramid;
mod ring;
mod sweep;
mod tour;
mod zoom;

pub use curve::costs;

use super::{Sites, greedy};
use crate::{Control, Result};
use guess::{Guess, guess};
use placed::Placed;
use pyramid::Pyramid;

/// An optimum is exact up to the rounding of the costs it was derived from. Once those are this
/// many times its own, it is solved for afresh.
const STEEPEST_FALL: f64 = 1e3;

/// Whether some optimum is known to include the site at which the chain is cut.
fn is_line(sites: &Sites) -> bool {
    !sites.required.is_empty() || sites.is_uniform()
}

/// The sites of an optimal set of at most `wanted` leaders, in any lap and perhaps with repeats.
pub fn solve(sites: &Sites, wanted: usize, control: &Control) -> Result<Vec<usize>> {
    if wanted >= sites.count() {
        return Ok((0..sites.count()).collect());
    }
    if is_line(sites) {
        return solve_line(sites, sites.cut(), wanted, control);
    }
    if wanted == 1 {
        return Ok(vec![greedy::best_alone(sites, control)?]);
    }
    if !zooms_from_one(sites, wanted) {
        let first = guess(sites, wanted, &control.stage(0.0, 0.1))?;
        return Ok(solve_crowded_ring(sites, wanted, first, &control.stage(0.1, 1.0))?.0);
    }
    let pyramid = Pyramid::new(sites, control)?;
    let line = add_leaders(&pyramid, 0, wanted, &control.stage(0.0, 0.4))?;
    Ok(line.set_free(&pyramid, &control.stage(0.4, 1.0))?.leaders)
}

/// Adding k leaders one at a time takes about k² short searches, which lengthen with k, and a
/// sweep takes n steps.
fn zooms_from_one(sites: &Sites, wanted: usize) -> bool {
    sites.required.len() <= 1 && wanted <= sites.count() / wanted / (20 * wanted).max(500)
}

fn add_leaders(pyramid: &Pyramid, cut: usize, wanted: usize, control: &Control) -> Result<Placed> {
    let first = Placed::new(pyramid, vec![cut]);
    (1..wanted).try_fold(first, |placed, done| {
        placed.with_one_more(pyramid, &control.share(done - 1, wanted - 1))
    })
}

/// The optimum that includes `cut`, ascending from it. That is the last required site, if any.
fn solve_line(sites: &Sites, cut: usize, wanted: usize, control: &Control) -> Result<Vec<usize>> {
    if wanted >= sites.count() {
        return Ok((cut..cut + sites.count()).collect());
    }
    if wanted <= sites.required.len().max(1) {
        let others = sites
            .required
            .iter()
            .filter(|&&site| site < cut)
            .map(|site| site + sites.count());
        return Ok([cut].into_iter().chain(others).collect());
    }
    if zooms_from_one(sites, wanted) {
        return Ok(add_leaders(&Pyramid::new(sites, control)?, cut, wanted, control)?.leaders);
    }
    let first = guess(sites, wanted, &control.stage(0.0, 0.1))?;
    Ok(penalty::search(sites, cut, wanted, first, &control.stage(0.1, 1.0))?.leaders)
}

/// The optimum, and the last λ found.
fn solve_crowded_ring(
    sites: &Sites,
    wanted: usize,
    first: Guess,
    control: &Control,
) -> Result<(Vec<usize>, f64)> {
    let (line, rest) = (control.stage(0.0, 0.6), control.stage(0.6, 1.0));
    // Ways merge after some multiple of (n/k)^⅓ leaders, and a proof needs room for that.
    let has_room = wanted as f64 > 8.0 * (sites.count() as f64 / wanted as f64).cbrt();
    let (found, proved) = match has_room {
        true => ring::solve(sites, wanted, first, &line)?,
        false => (penalty::search(sites, 0, wanted, first, &line)?, false),
    };
    if proved {
        return Ok((found.leaders, found.penalty));
    }
    let pyramid = Pyramid::new(sites, control)?;
    let free = Placed::new(&pyramid, found.leaders).set_free(&pyramid, &rest)?;
    Ok((free.leaders, found.penalty))
}

#[cfg(test)]
mod tests;
