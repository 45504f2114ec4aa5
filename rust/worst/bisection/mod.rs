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
mod trial;

use std::ops::RangeInclusive;

use crate::search::bisection::{self, Bracket, Cover};
use crate::search::merged::{Merged, Role};
use crate::search::order::Order;
use crate::search::{Answer, Task, answer};
use crate::{Control, Error, Problem, Result};
use chain::Chain;
use frontier::Frontier;
use sweep::Sweep;
use trial::mirrored;

/// The step: the least worst variance for each k. A lone answer also gets the fewest leaders that
/// reach it.
pub fn solve(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    if let [answer] = answers {
        let (leaders, value) = optimum(&task.problem, answer.k, control)?;
        answer.settle(leaders, value);
        return Ok(());
    }
    let values = optima(&task.problem, answer::ks(answers), control)?;
    for (answer, value) in answers.iter_mut().zip(values) {
        answer.settle(Vec::new(), value);
    }
    Ok(())
}

/// The least worst variance for each k.
pub(super) fn optima(
    problem: &Problem,
    ks: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<f64>> {
    let passes = Passes::new(problem)?;
    let budgets = ks.start() - passes.merged.surplus..=ks.end() - passes.merged.surplus;
    let brackets = bisection::bisect(&*passes.cover, budgets, control)?;
    Ok(brackets
        .into_iter()
        .map(|bracket| mirrored(bracket.hardest()))
        .collect())
}

/// The fewest leaders that reach the least worst variance for k, and that variance.
pub(super) fn optimum(problem: &Problem, k: usize, control: &Control) -> Result<(Vec<u32>, f64)> {
    let passes = Passes::new(problem)?;
    let budget = k - passes.merged.surplus;
    let bracket = bisection::bisect(&*passes.cover, budget..=budget, control)?[0];
    passes.answer(bracket, budget, control)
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
    let answer = |(count, bracket)| passes.answer(bracket, count, control);
    found.map(answer).transpose()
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

    /// The leaders and the value of a closed bracket.
    fn answer(
        &self,
        bracket: Bracket,
        budget: usize,
        control: &Control,
    ) -> Result<(Vec<u32>, f64)> {
        let out_of_range =
            || Error::Invalid("the worst variance is out of range; rescale the variances".into());
        let found = self
            .cover
            .leaders(bracket.witness(), budget, &control.regardless())?;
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
        let value = mirrored(bracket.hardest());
        Ok((self.merged.original_leaders(leaders), value))
    }
}
