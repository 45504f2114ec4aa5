//! On a path or ring the optimum for noiseless leaders is cheap, and it says much about noisy ones.

use super::answer::{Answer, Budget};
use super::batch;
use super::covariance::Covariance;
use super::model::Model;
use crate::{Control, Method, Problem, Result, chain};

/// The points of a curve share this much work. The last is served in any case.
const WORK: f64 = 1e9;

/// On a chain, raises the bounds. If the leaders are noisy and need not be greedy's, it also moves
/// them to the noiseless optimum where that is better.
pub fn improve(
    covariance: &mut Covariance,
    answers: &mut [Answer],
    control: &Control,
) -> Result<()> {
    let (model, count) = (covariance.model, answers.len());
    if !model.problem.network.topology().is_chain() {
        return Ok(());
    }
    let mut budget = Budget::new(WORK);
    for (done, answer) in answers.iter_mut().enumerate() {
        if answer.is_proved() || done + 1 < count && budget.is_spent(control) {
            continue;
        }
        budget.spend(3.0 * model.inversion_work());
        let control = control.share(done, count);
        let leaders = bound(model, answer, &control.stage(0.0, 0.5))?;
        if model.problem.gain.is_some() && answer.method != Method::Greedy {
            let leads = |&site: &usize| leaders.binary_search(&model.sites[site].node).is_ok();
            let chosen = (0..model.sites.len()).filter(leads).collect();
            covariance.reset(chosen, &control.stage(0.5, 0.9))?;
            batch::extend(covariance, answer.free, &control.stage(0.9, 1.0))?;
            if covariance.value() < answer.cutoff() {
                answer.adopt(covariance.chosen(), covariance.value());
            }
        }
    }
    Ok(())
}

/// Takes a bound from the noiseless optimum, and returns that optimum's leaders.
///
/// Noise in the leaders adds to every node's variance at least what it would add if they were all
/// one leader, with their summed gain.
fn bound(model: &Model, answer: &mut Answer, control: &Control) -> Result<Vec<u32>> {
    let problem = model.problem;
    let k = answer.free + problem.required.len();
    let noiseless = Problem {
        gain: None,
        ..problem
    };
    let optimum = chain::monge_select(&noiseless, k, control)?;
    let strongest = |gain: &[f64]| gain.iter().copied().fold(0.0, f64::max);
    let gain = k as f64 * problem.gain.map_or(f64::INFINITY, strongest);
    let noise = model.weights.iter().sum::<f64>() / gain;
    answer.raise_bound((optimum.bound / model.unit + noise) * (1.0 - model.rounding));
    Ok(optimum.leaders)
}
