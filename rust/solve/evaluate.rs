//! The objective of leaders that the user chose. They are passed as the problem's `required`.

use super::Objective;
use super::components::{Part, ensure_each_has};
use super::rescale::in_range;
use crate::{Control, Error, Problem, Result, Topology, chain, graph, rate, tree};

/// The components, each with a leader; `None` if the network is connected.
fn checked_parts(
    problem: &Problem,
    objective: Objective,
    control: &Control,
) -> Result<Option<Vec<Part>>> {
    objective.check(problem)?;
    if problem.required.is_empty() {
        return Err(Error::Invalid(
            "leaders is empty; without a leader every node drifts".into(),
        ));
    }
    if problem.network.components() == 1 {
        return Ok(None);
    }
    let parts = Part::split(problem, control)?;
    ensure_each_has("leader", &parts, |problem| problem.required.is_empty())?;
    Ok(Some(parts))
}

fn is_plain_chain(problem: &Problem) -> bool {
    problem.network.topology().is_chain() && problem.gain.is_none()
}

pub fn evaluate(problem: &Problem, objective: Objective, control: &Control) -> Result<f64> {
    if let Some(parts) = checked_parts(problem, objective, control)? {
        let values = parts
            .iter()
            .map(|part| evaluate(&part.problem(), objective, control));
        let values = values.collect::<Result<Vec<_>>>()?.into_iter();
        return Ok(values
            .reduce(|a, b| objective.combine(a, b))
            .unwrap_or_default());
    }
    match objective {
        Objective::Rate => in_range(problem, |problem, units| {
            Ok(units.value(
                objective,
                rate::evaluate(problem.network, problem.required, control)?,
            ))
        }),
        _ if is_plain_chain(problem) => {
            Ok(chain::evaluate::total_variance(problem, problem.required))
        }
        _ => {
            let variances = node_variances(problem, control)?.into_iter().enumerate();
            Ok(variances
                .map(|(node, variance)| variance * problem.weight(node))
                .sum())
        }
    }
}

/// r_i for every node, not weighted by importance.
pub fn node_variances(problem: &Problem, control: &Control) -> Result<Vec<f64>> {
    if let Some(parts) = checked_parts(problem, Objective::Variance, control)? {
        let mut variances = vec![0.0; problem.network.nodes()];
        for part in parts {
            for (&node, variance) in part
                .nodes
                .iter()
                .zip(node_variances(&part.problem(), control)?)
            {
                variances[node as usize] = variance;
            }
        }
        return Ok(variances);
    }
    if is_plain_chain(problem) {
        return Ok(chain::evaluate::node_variances(
            problem.network,
            problem.required,
        ));
    }
    in_range(
        &Problem {
            importance: None,
            ..*problem
        },
        |problem, units| {
            let Problem {
                network,
                required: leaders,
                gain,
                ..
            } = *problem;
            let variances = match network.topology() {
                Topology::Path | Topology::Tree => tree::node_variances(network, leaders, gain),
                Topology::Ring | Topology::General => {
                    graph::node_variances(network, leaders, gain, control)?
                }
            };
            Ok(variances
                .into_iter()
                .map(|variance| units.value(Objective::Variance, variance))
                .collect())
        },
    )
}
