//! The optimal cost for every number of leaders in a range.

use std::ops::RangeInclusive;

use super::growth::Growth;
use super::guess::guess;
use super::placed::Placed;
use super::pyramid::Pyramid;
use super::{STEEPEST_FALL, is_line, solve_crowded_ring, solve_line};
use crate::chain::Sites;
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
    let split = zoomed as f64 / last as f64;
    let mut costs = few(sites, zoomed, is_line, &control.stage(0.0, split))?;
    costs.drain(..costs.len().min(first - 1));
    let (rest, control) = (first + costs.len()..last + 1, control.stage(split, 1.0));
    if is_line {
        while first + costs.len() <= last {
            grow(sites, first + costs.len(), last, &mut costs, &control)?;
        }
        return Ok(costs);
    }
    let chunks: Vec<_> = rest
        .clone()
        .step_by(16)
        .map(|from| from..rest.end.min(from + 16))
        .collect();
    let solve_chunk = |chunk: std::ops::Range<usize>| {
        control.report((chunk.start - rest.start) as f64 / rest.len() as f64 / 2.0);
        crowded_ring(sites, chunk, &control.stage(0.0, 0.0))
    };
    costs.extend(control.map(chunks, solve_chunk)?.concat());
    Ok(costs)
}

/// The costs for 1 to `last` leaders, each optimum found from the one before.
fn few(sites: &Sites, last: usize, is_line: bool, control: &Control) -> Result<Vec<f64>> {
    if last == 0 {
        return Ok(Vec::new());
    }
    let pyramid = Pyramid::new(sites, control)?;
    let mut lines = vec![Placed::new(&pyramid, vec![sites.cut()])];
    let adding = control.stage(0.0, if is_line { 1.0 } else { 0.3 });
    for done in 1..last {
        lines.push(lines[done - 1].with_one_more(&pyramid, &adding.share(done, last))?);
    }
    if is_line {
        return Ok(lines.iter().map(|line| line.cost).collect());
    }
    control.map(lines, |line| {
        Ok(line.set_free(&pyramid, &control.stage(0.0, 0.0))?.cost)
    })
}

/// Solves a line for `from` leaders, then adds more until `last`, or until the cost has fallen so
/// far that rounding in the earlier steps could matter. Appends each cost.
fn grow(
    sites: &Sites,
    from: usize,
    last: usize,
    costs: &mut Vec<f64>,
    control: &Control,
) -> Result<()> {
    let mut leaders = solve_line(sites, from, &control.stage(0.0, 0.0))?;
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
            control.report(((from + savings.len()) as f64 / last as f64).sqrt());
        }
        leaders = growth.leaders();
    }
    // Adding savings back from the last cost cancels no digits.
    let (done, mut cost) = (costs.len(), sites.cost(&leaders));
    costs.extend([0.0].iter().chain(savings.iter().rev()).map(|saving| {
        cost += saving;
        cost
    }));
    costs[done..].reverse();
    Ok(())
}

/// A ring's costs for neighbouring counts, each search starting from the λ of the one before.
fn crowded_ring(
    sites: &Sites,
    counts: std::ops::Range<usize>,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut next = None;
    let cost = |wanted: usize| {
        if wanted == 1 || wanted >= sites.count() {
            return Ok(sites.cost(&super::solve(sites, wanted, control)?));
        }
        let first = next.map_or_else(|| guess(sites, wanted, control), Ok)?;
        let (leaders, penalty) = solve_crowded_ring(sites, wanted, first, control)?;
        next = Some([penalty * (wanted as f64 / (wanted + 1) as f64).powi(2); 2]);
        Ok(sites.cost(&leaders))
    };
    counts.map(cost).collect()
}
