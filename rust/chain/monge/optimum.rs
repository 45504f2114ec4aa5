//! The optimum for one number of leaders, by zooming or by a penalty.

use super::guess::guess;
use super::penalty;
use super::placed::Placed;
use super::pyramid::Pyramid;
use super::ring;
use crate::chain::paper::greedy;
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// Whether some optimum is known to include the site at which the chain is cut.
pub fn is_line(sites: &Sites) -> bool {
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
        return solve_crowded_ring(sites, wanted, control);
    }
    let pyramid = Pyramid::new(sites, control)?;
    let line = add_leaders(&pyramid, 0, wanted, control)?;
    Ok(line.set_free(&pyramid, control)?.leaders)
}

/// Adding k leaders one at a time takes about k² short searches, which lengthen with k, and a
/// sweep takes n steps. The constants are where the two meet on two cores.
fn zooms_from_one(sites: &Sites, wanted: usize) -> bool {
    sites.required.len() <= 1 && wanted <= sites.count() / wanted / (40 * wanted).max(500)
}

pub fn add_leaders(
    pyramid: &Pyramid,
    cut: usize,
    wanted: usize,
    control: &Control,
) -> Result<Placed> {
    let first = Placed::new(pyramid, vec![cut]);
    (1..wanted).try_fold(first, |placed, _| placed.with_one_more(pyramid, control))
}

/// The optimum that includes `cut`, ascending from it. That is the last required site, if any.
fn solve_line(sites: &Sites, cut: usize, wanted: usize, control: &Control) -> Result<Vec<usize>> {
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
    let first = guess(sites, wanted, control)?;
    Ok(penalty::search(sites, cut, wanted, first, control)?.leaders)
}

fn solve_crowded_ring(sites: &Sites, wanted: usize, control: &Control) -> Result<Vec<usize>> {
    let first = guess(sites, wanted, control)?;
    let (found, proved) = match ring::has_room(sites, wanted) {
        true => ring::solve(sites, wanted, first, control)?,
        false => (penalty::search(sites, 0, wanted, first, control)?, false),
    };
    if proved {
        return Ok(found.leaders);
    }
    let pyramid = Pyramid::new(sites, control)?;
    let free = Placed::new(&pyramid, found.leaders).set_free(&pyramid, control)?;
    Ok(free.leaders)
}
