//! The exact rate on paths, rings and trees.
//!
//! One pass finds the fewest leaders whose rate exceeds a trial λ. That count never falls as λ
//! grows, so the best rate with k leaders is the λ at which it passes k.

mod frontier;
mod ring;
mod sweep;

use std::ops::RangeInclusive;

use crate::search::bisection::{Bracket, Cover, bisect};
use crate::search::merged::{Merged, Role};
use crate::search::order::Order;
use crate::search::{Answer, Task, answer};
use crate::{Control, Error, Result, Topology};
use frontier::Frontier;
use ring::Ring;
use sweep::Sweep;

/// The step: the fastest rate for each k. A lone answer also gets the fewest leaders that reach
/// it; a curve's values match such answers to the last bit.
pub fn solve(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let merged = Merged::new(&task.problem)?;
    if let [answer] = answers {
        let (leaders, rate) = optimum(&merged, answer.k, control)?;
        answer.settle(leaders, rate);
        return Ok(());
    }
    let rates = optima(&merged, answer::ks(answers), control)?;
    for (answer, rate) in answers.iter_mut().zip(rates) {
        answer.settle(Vec::new(), rate);
    }
    Ok(())
}

/// The fastest rate for each k.
pub(super) fn optima(
    merged: &Merged,
    ks: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<f64>> {
    let counts = ks.start() - merged.surplus..=ks.end() - merged.surplus;
    let brackets = bisect(&*cover(merged)?, counts, control)?;
    Ok(brackets.into_iter().map(rate_of).collect())
}

/// Leaders meet a trial if their rate exceeds it, so the rate is the first trial that they miss.
fn rate_of(bracket: Bracket) -> f64 {
    bracket.hardest().next_up()
}

/// The fewest leaders that reach the fastest rate for k, and that rate.
pub(super) fn optimum(merged: &Merged, k: usize, control: &Control) -> Result<(Vec<u32>, f64)> {
    let (cover, count) = (cover(merged)?, k - merged.surplus);
    let rate = rate_of(bisect(&*cover, count..=count, control)?[0]);
    let leaders = cover.leaders(rate.next_down(), count, control)?;
    let out_of_range = || Error::Invalid("the rate is out of range; rescale the variances".into());
    Ok((
        merged.original_leaders(leaders.ok_or_else(out_of_range)?),
        rate,
    ))
}

fn cover(merged: &Merged) -> Result<Box<dyn Cover>> {
    let mass = |node: u32| merged.masses[node as usize];
    Ok(match merged.network.topology() {
        Topology::General => {
            return Err(Error::Invalid(
                "method \"bisection\" needs a path, ring or tree; use \"swap\" or \"greedy\""
                    .into(),
            ));
        }
        Topology::Ring if !merged.roles.contains(&Role::Required) => Box::new(Ring::new(merged)),
        _ if merged.roles.contains(&Role::Barred) => Box::new(Frontier(Order::new(merged, mass))),
        _ => Box::new(Sweep(Order::new(merged, mass))),
    })
}

#[cfg(test)]
mod tests;
