//! The exact worst node on paths, rings and trees, with noiseless leaders.
//!
//! One pass finds the fewest leaders that keep every node within a tolerance τ. That count never
//! falls as τ shrinks, so the best value for k leaders is the τ at which it passes k.
//!
//! The passes work with resistances. Node i is within τ while its resistance to the leaders is at
//! most τ times its *leeway*, 2 / w_i.

mod chain;
mod frontier;
mod line;
mod sweep;

use crate::search::bisection::{self, Bracket, Cover};
use crate::search::merged::{Merged, Role};
use crate::search::order::Order;
use crate::search::{Answer, Task, answer};
use crate::{Control, Error, Problem, Result};
use chain::Chain;
use frontier::Frontier;
use sweep::Sweep;

/// Turns a tolerance into a trial, or back: it reverses the order of the floats, and loses nothing.
fn mirrored(number: f64) -> f64 {
    f64::from_bits(f64::INFINITY.to_bits() - number.abs().to_bits())
}

/// The step: the least worst variance for each k. A lone answer also gets the fewest leaders that
/// reach it.
pub fn solve(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let passes = Passes::new(&task.problem)?;
    let (ks, surplus) = (answer::ks(answers), passes.merged.surplus);
    let budgets = ks.start() - surplus..=ks.end() - surplus;
    let brackets = bisection::bisect(&*passes.cover, budgets, control)?;
    let is_lone = answers.len() == 1;
    for (answer, bracket) in answers.iter_mut().zip(brackets) {
        let leaders = match is_lone {
            true => passes.leaders(bracket, answer.k - surplus, &control.regardless())?,
            false => Vec::new(),
        };
        answer.settle(leaders, mirrored(bracket.hardest()));
    }
    Ok(())
}

/// The best leaders of the least count that meets `tolerance`, and their value; `None` if no
/// leaders meet it.
pub fn fewest(
    problem: &Problem,
    tolerance: f64,
    control: &Control,
) -> Result<Option<(Vec<u32>, f64)>> {
    let passes = Passes::new(problem)?;
    let most = problem.network.nodes();
    let found = bisection::fewest(&*passes.cover, mirrored(tolerance), most, control)?;
    let Some((count, bracket)) = found else {
        return Ok(None);
    };
    let leaders = passes.leaders(bracket, count, &control.regardless())?;
    Ok(Some((leaders, mirrored(bracket.hardest()))))
}

/// A problem with the kind of pass that suits it.
struct Passes<'a> {
    merged: Merged<'a>,
    cover: Box<dyn Cover>,
}

impl<'a> Passes<'a> {
    fn new(problem: &Problem<'a>) -> Result<Self> {
        let merged = Merged::new(problem)?;
        let weights = problem.importance.map(|all| merged.greatest(all));
        let leeway = |node: u32| {
            let weight = weights.as_ref().map(|all| all[node as usize]);
            weight.map_or(2.0, |weight| 2.0 / weight.abs())
        };
        let cover: Box<dyn Cover> = if merged.network.topology().is_chain() {
            Box::new(Chain::new(&merged, leeway)?)
        } else if merged.roles.contains(&Role::Barred) {
            Box::new(Frontier(Order::new(&merged, leeway)))
        } else {
            Box::new(Sweep(Order::new(&merged, leeway)))
        };
        Ok(Self { merged, cover })
    }

    fn leaders(&self, bracket: Bracket, budget: usize, control: &Control) -> Result<Vec<u32>> {
        let out_of_range =
            || Error::Invalid("the worst variance is out of range; rescale the variances".into());
        let found = self.cover.leaders(bracket.met(), budget, control)?;
        let mut leaders = found.ok_or_else(out_of_range)?;
        // If no node matters, a pass needs no leader, but the network still does.
        if leaders.is_empty() {
            let may_lead = |&role: &Role| role != Role::Barred;
            leaders.extend(
                self.merged
                    .roles
                    .iter()
                    .position(may_lead)
                    .map(|v| v as u32),
            );
        }
        Ok(self.merged.original_leaders(leaders))
    }
}
