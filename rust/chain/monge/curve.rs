//! The optimal cost for every number of leaders in a range.

use std::iter::successors;
use std::ops::{Range, RangeInclusive};

use super::growth::Growth;
use super::guess::guess;
use super::optimum::{is_line, solve, solve_crowded_ring, solve_line};
use super::penalty::STEEPEST_FALL;
use super::placed::Placed;
use super::pyramid::Pyramid;
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// `counts` start at the fewest leaders that the chain allows.
pub fn costs(sites: &Sites, counts: RangeInclusive<usize>, control: &Control) -> Result<Vec<f64>> {
    let (first, last) = counts.into_inner();
    let is_line = is_line(sites);
    // Zooming prunes well while there are many sites for each pair of leaders.
    let zoomed = if sites.required.len() > 1 {
        0
    } else {
        last.min((sites.count() / 40).isqrt())
    };
    let mut costs = few(sites, zoomed, is_line, control)?;
    costs.drain(..costs.len().min(first - 1));
    let rest = first + costs.len()..last + 1;
    costs.extend(match is_line {
        true => line_in_bands(sites, rest, control)?,
        false => ring(sites, rest, control)?,
    });
    Ok(costs)
}

/// Shares a long line's counts among the workers. Each band costs one extra solve.
fn line_in_bands(sites: &Sites, counts: Range<usize>, control: &Control) -> Result<Vec<f64>> {
    if sites.count() < 20_000 {
        return line(sites, sites.cut(), counts, control);
    }
    // Detours shorten as leaders are added, so bands that grow take about equal times.
    let band = |from: usize| from..counts.end.min(from + 32 + from.saturating_mul(from) / 1000);
    let starts = successors(Some(counts.start), |&from| Some(band(from).end));
    let bands: Vec<_> = starts
        .map(band)
        .take_while(|band| !band.is_empty())
        .collect();
    let solve = |band| line(sites, sites.cut(), band, control);
    Ok(control.map(bands, solve)?.concat())
}

/// The costs of the optima that include `cut`.
fn line(sites: &Sites, cut: usize, counts: Range<usize>, control: &Control) -> Result<Vec<f64>> {
    let mut costs = Vec::new();
    while costs.len() < counts.len() {
        costs.extend(grow(
            sites,
            cut,
            counts.start + costs.len(),
            counts.end - 1,
            control,
        )?);
    }
    Ok(costs)
}

/// Solves for each count while leaders are far apart, and grows lines once they are close.
fn ring(sites: &Sites, counts: Range<usize>, control: &Control) -> Result<Vec<f64>> {
    // With leaders g apart, one more costs about 10 g^(4/3) steps in each of g lines.
    let widest = (sites.count() as f64 / 10.0).powf(3.0 / 7.0).max(4.0);
    let close = (sites.count() as f64 / widest) as usize + 1;
    let mut costs = Vec::new();
    while costs.len() < counts.len() {
        let from = counts.start + costs.len();
        let band = from..counts.end.min(if from < close {
            close.min(from + 128)
        } else {
            4 * from
        });
        if from >= close && band.len() as f64 > widest {
            costs.extend(best_of_cuts(sites, band, control)?);
        } else {
            let chunks = band
                .clone()
                .step_by(16)
                .map(|from| from..band.end.min(from + 16));
            let solve = |chunk| crowded_ring(sites, chunk, control);
            costs.extend(control.map(chunks.collect(), solve)?.concat());
        }
    }
    Ok(costs)
}

/// For each count, some optimum has a leader in any one segment of a line with no more leaders.
fn best_of_cuts(sites: &Sites, counts: Range<usize>, control: &Control) -> Result<Vec<f64>> {
    let mut fewest = solve_line(sites, 0, counts.start, control)?;
    fewest.dedup();
    // Fewer leaders come back only when more would not help.
    let shortest = match fewest.len() < counts.start {
        true => 0..0,
        false => sites
            .segments(&fewest)
            .min_by_key(Range::len)
            .unwrap_or(0..0),
    };
    let cut_at = |site: usize| line(sites, site % sites.count(), counts.clone(), control);
    let lines = control.map((shortest.start..=shortest.end).collect(), cut_at)?;
    let least = |at: usize| {
        lines
            .iter()
            .map(|costs| costs[at])
            .fold(f64::INFINITY, f64::min)
    };
    Ok((0..counts.len()).map(least).collect())
}

/// The costs for 1 to `last` leaders, each optimum found from the one before.
fn few(sites: &Sites, last: usize, is_line: bool, control: &Control) -> Result<Vec<f64>> {
    if last == 0 {
        return Ok(Vec::new());
    }
    let pyramid = Pyramid::new(sites, control)?;
    let mut lines = vec![Placed::new(&pyramid, vec![sites.cut()])];
    for done in 1..last {
        lines.push(lines[done - 1].with_one_more(&pyramid, control)?);
    }
    if is_line {
        return Ok(lines.iter().map(|line| line.cost).collect());
    }
    control.map(lines, |line| Ok(line.set_free(&pyramid, control)?.cost))
}

/// Solves a line for `from` leaders, then adds more until `last`, or until the cost has fallen so
/// far that rounding in the earlier steps could matter. Returns each cost.
fn grow(
    sites: &Sites,
    cut: usize,
    from: usize,
    last: usize,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut leaders = solve_line(sites, cut, from, control)?;
    let (first_cost, mut savings) = (sites.cost(&leaders), Vec::new());
    if from < last {
        let (mut growth, mut cost) = (Growth::new(sites, &leaders, control)?, first_cost);
        while from + savings.len() < last {
            let saving = growth.next_saving().unwrap_or(0.0);
            cost -= saving;
            if first_cost > STEEPEST_FALL * cost {
                break;
            }
            growth.add_leader(control)?;
            savings.push(saving);
        }
        leaders = growth.leaders();
    }
    // Adding savings back from the last cost cancels no digits.
    let mut costs = vec![sites.cost(&leaders)];
    for saving in savings.iter().rev() {
        costs.push(costs[costs.len() - 1] + saving);
    }
    costs.reverse();
    Ok(costs)
}

/// A ring's costs for neighbouring counts, each search starting from the λ of the one before.
fn crowded_ring(sites: &Sites, counts: Range<usize>, control: &Control) -> Result<Vec<f64>> {
    let mut next = None;
    let cost = |wanted: usize| {
        if wanted == 1 || wanted >= sites.count() {
            return Ok(sites.cost(&solve(sites, wanted, control)?));
        }
        let first = next.map_or_else(|| guess(sites, wanted, control), Ok)?;
        let (leaders, penalty) = solve_crowded_ring(sites, wanted, first, control)?;
        next = Some([penalty * (wanted as f64 / (wanted + 1) as f64).powi(2); 2]);
        Ok(sites.cost(&leaders))
    };
    counts.map(cost).collect()
}
