//! The optimum with one leader in each of some arcs, found coarse to fine.
//!
//! Rounding an optimum to a grid costs at most the grid's slack. So a grid point through which
//! every tour costs more than the best tour plus the slack has no optimal leader beside it. Each
//! round drops such points and refines the rest, until the slack is gone.

use std::ops::Range;

use super::arc::Arc;
use super::penalty::STEEPEST_FALL;
use super::pyramid::Pyramid;
use super::tour::Tours;
use crate::{Control, Result};

/// Points within this fraction of the ceiling survive, which covers any rounding.
const MARGIN: f64 = 1e-10;

/// The best leaders, one in each closed arc, and their cost; `known` stands unless it is beaten.
pub fn zoom(
    pyramid: &Pyramid,
    arcs: impl Iterator<Item = Range<usize>>,
    known: (Vec<usize>, f64),
    control: &Control,
) -> Result<(Vec<usize>, f64)> {
    let (mut leaders, mut least) = known;
    let mut arcs: Vec<_> = arcs.map(|sites| Arc::new(pyramid, sites)).collect();
    let mut allowed = f64::INFINITY;
    while least > 0.0 {
        allowed = allowed.min(least / (200 * arcs.len()) as f64);
        let slacks = arcs
            .iter_mut()
            .map(|arc| arc.refine(pyramid, allowed, control));
        let slacks = slacks.collect::<Result<Vec<f64>>>()?;
        let (slack, scale) = (slacks.iter().sum::<f64>(), least);
        let leeway = slack + MARGIN * scale;
        let tours = Tours {
            arcs: &arcs,
            ceiling: least + 2.0 * leeway,
            control,
        };
        // With one start, the sweep that prunes finds the best tour too.
        let lone = (arcs[0].len() == 1).then(|| tours.through(0)).transpose()?;
        let (tour, starts) = match &lone {
            Some((tour, _)) => (tour.clone(), vec![tour.cost]),
            None => tours.best()?,
        };
        if tour.cost < least {
            let sites = arcs
                .iter()
                .zip(&tour.points)
                .map(|(arc, &point)| arc.site(point as usize));
            (leaders, least) = (sites.collect(), tour.cost);
        }
        // After a steep fall in cost, this round's rounding was too coarse to be the last.
        if slack <= 1e-15 * least && scale <= STEEPEST_FALL * least {
            break;
        }
        let limit = tour.cost + leeway;
        let mut promising: Vec<_> = arcs.iter().map(|arc| vec![false; arc.len()]).collect();
        promising[0] = starts.iter().map(|&cost| cost <= limit).collect();
        match lone {
            Some((_, costs)) => mark(&mut promising, &costs, limit),
            None => mark_for_many_starts(&tours, &mut promising, leeway)?,
        }
        arcs.iter_mut()
            .zip(&promising)
            .for_each(|(arc, promising)| arc.prune(promising));
        allowed = slacks.into_iter().fold(0.0, f64::max) / 12.0;
    }
    Ok((leaders, least))
}

fn mark(promising: &mut [Vec<bool>], costs: &[Vec<f64>], limit: f64) {
    for (promising, costs) in promising.iter_mut().zip(costs).skip(1) {
        promising
            .iter_mut()
            .zip(costs)
            .for_each(|(flag, &cost)| *flag |= cost <= limit);
    }
}

/// Marks the points that tours from the promising starts may use, from a few starts alone.
///
/// For a start between two others, a detour outside their two tours costs at least as much extra
/// as it costs the nearer of them.
fn mark_for_many_starts(tours: &Tours, promising: &mut [Vec<bool>], leeway: f64) -> Result<()> {
    let starts: Vec<usize> = (0..promising[0].len())
        .filter(|&start| promising[0][start])
        .collect();
    // The two ends of the arc are often one solution, so the starts are parted at their widest gap.
    let widest = (1..starts.len())
        .max_by_key(|&i| starts[i] - starts[i - 1])
        .unwrap_or(0);
    let (before, after) = starts.split_at(widest);
    let groups = [before, after]
        .into_iter()
        .filter(|group| !group.is_empty());
    let groups: Vec<_> = groups
        .map(|group| [group[0], group[group.len() - 1]])
        .collect();
    if 4 * groups
        .iter()
        .map(|[first, last]| last - first)
        .sum::<usize>()
        > 3 * promising[0].len()
    {
        promising[1..].iter_mut().for_each(|flags| flags.fill(true));
        return Ok(());
    }
    for [first, last] in groups {
        let low = tours.through(first)?;
        let other = (first < last).then(|| tours.through(last)).transpose()?;
        let high = other.as_ref().unwrap_or(&low);
        for (tour, costs) in [&low, high] {
            mark(promising, costs, tour.cost + leeway);
        }
        for (flags, (&low, &high)) in promising
            .iter_mut()
            .zip(low.0.points.iter().zip(&high.0.points))
            .skip(1)
        {
            flags[low.min(high) as usize..=low.max(high) as usize].fill(true);
        }
    }
    Ok(())
}
