//! Algorithm 3 on a path or ring: add the leader that helps most, k times.
//!
//! A new leader changes one segment, so only its two halves are searched again. That is
//! O(n log k) when segments split evenly, and O(nk) at worst.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::chain::run::Run;
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// The best new leader in one segment. Splits sort by gain, then by the lower site.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Split {
    /// Bits of a positive float, which sort as the float does.
    gain: u64,
    site: std::cmp::Reverse<usize>,
    segment: (usize, usize),
}

/// The site in `range` with the least `cost(run before it, run after it)`, and that cost.
fn best_site(
    sites: &Sites,
    range: Range<usize>,
    cost: impl Fn(Run, Run) -> f64,
    control: &Control,
) -> Result<(usize, f64)> {
    // Runs to the end are kept at every block's edge and rebuilt a block at a time.
    const BLOCK: usize = 1024;
    let blocks = range
        .clone()
        .step_by(BLOCK)
        .map(|from| from..range.end.min(from + BLOCK));
    let mut tails = vec![Run::default()];
    for block in blocks.clone().skip(1).rev() {
        tails.push(sites.run(block).then(tails[tails.len() - 1]));
    }
    let (mut before, mut best) = (Run::default(), (range.start, f64::INFINITY));
    let mut afters = Vec::with_capacity(range.len().min(BLOCK));
    for (block, mut after) in blocks.zip(tails.into_iter().rev()) {
        control.spend(2.0 * Run::WORK * block.len() as f64)?;
        afters.extend(block.clone().rev().map(|site| {
            after = sites.step(site).then(after);
            after
        }));
        for (site, after) in block.zip(afters.drain(..).rev()) {
            let total = cost(before, after);
            if total < best.1 {
                best = (site, total);
            }
            before = before.then(sites.step(site));
        }
    }
    Ok(best)
}

/// The best single leader of a ring, in O(n).
pub fn best_alone(sites: &Sites, control: &Control) -> Result<usize> {
    let lap = |before: Run, after: Run| after.then(before).cost();
    Ok(best_site(sites, 0..sites.count(), lap, control)?.0)
}

fn best_split(sites: &Sites, segment: Range<usize>, control: &Control) -> Result<Option<Split>> {
    let halves = |before: Run, after: Run| before.cost() + after.cost();
    let (site, _) = best_site(sites, segment.clone(), halves, control)?;
    let (before, after) = (sites.run(segment.start..site), sites.run(site..segment.end));
    let gain = before.gain_of_split(after);
    Ok((gain > 0.0).then(|| Split {
        gain: gain.to_bits(),
        site: std::cmp::Reverse(site),
        segment: (segment.start, segment.end),
    }))
}

/// Up to `leaders` sites in the order chosen, required ones first, each with the cost it saved.
pub fn picks(sites: &Sites, leaders: usize, control: &Control) -> Result<Vec<(usize, f64)>> {
    let mut first = sites.required.clone();
    if first.is_empty() {
        first.push(best_alone(sites, control)?);
    }
    let mut picks: Vec<_> = first.iter().map(|&site| (site, 0.0)).collect();
    let mut unsearched: Vec<_> = sites.segments(&first).collect();
    let mut splits = BinaryHeap::new();
    while picks.len() < leaders {
        for segment in unsearched.drain(..).filter(|segment| segment.len() > 1) {
            splits.extend(best_split(sites, segment, control)?);
        }
        let Some(Split {
            gain,
            site,
            segment,
        }) = splits.pop()
        else {
            break;
        };
        picks.push((site.0, f64::from_bits(gain)));
        unsearched.extend([segment.0..site.0, site.0..segment.1]);
    }
    Ok(picks)
}
