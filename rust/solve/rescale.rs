//! Bringing extreme units into the range where products of variances neither overflow nor vanish.

use super::Objective;
use crate::{Error, Link, Network, Problem, Result, Solution};

/// Solvers take positive variances, leaders' own included, within 2^±`RANGE`: about 10^±60.
const RANGE: f64 = 200.0;

/// How to take a rescaled problem's values back to the user's units.
#[derive(Clone, Copy)]
pub(super) struct Units {
    variance: f64,
    importance: f64,
}

impl Units {
    pub(super) fn value(self, objective: Objective, value: f64) -> f64 {
        match objective {
            Objective::Variance => value * self.variance * self.importance,
            Objective::Rate => value / self.variance,
        }
    }

    pub(super) fn solution(self, objective: Objective, found: Solution) -> Solution {
        let (value, bound) = (
            self.value(objective, found.value),
            self.value(objective, found.bound),
        );
        Solution {
            value,
            bound,
            ..found
        }
    }
}

/// A power of two that centres the positive `sizes` on 1, or 1 if they are in range already.
fn unit_of(name: &str, sizes: impl Iterator<Item = f64>) -> Result<f64> {
    let positive = sizes.filter(|&size| size > 0.0);
    let (low, high) = positive.fold((f64::INFINITY, 0.0), |(low, high), size| {
        (size.min(low), size.max(high))
    });
    if low.log2() >= -RANGE && high.log2() <= RANGE {
        return Ok(1.0);
    }
    if high.log2() - low.log2() > 2.0 * RANGE {
        return Err(Error::Invalid(format!(
            "{name} range from {low:e} to {high:e}, more than the 120 orders of magnitude that \
             this method resolves; set negligible ones to 0"
        )));
    }
    Ok(((low.log2() + high.log2()) / 2.0).round().exp2())
}

/// Runs `work` on the problem itself if its numbers are in range, else on a rescaled copy.
pub(super) fn in_range<T>(
    problem: &Problem,
    work: impl FnOnce(&Problem, Units) -> Result<T>,
) -> Result<T> {
    let (gain, importance) = (
        problem.gain.unwrap_or(&[]),
        problem.importance.unwrap_or(&[]),
    );
    let own = gain.iter().map(|gain| gain.recip());
    let variances = problem.network.variances().iter().copied().chain(own);
    let units = Units {
        variance: unit_of("the variances", variances)?,
        importance: unit_of("the importances", importance.iter().copied())?,
    };
    if (units.variance, units.importance) == (1.0, 1.0) {
        return work(problem, units);
    }
    let rescale = |link: Link| Link {
        variance: link.variance / units.variance,
        ..link
    };
    let network = Network::from_links(
        problem.network.nodes(),
        problem.network.links().map(rescale),
    )?;
    let gain: Vec<f64> = gain.iter().map(|gain| gain * units.variance).collect();
    let importance: Vec<f64> = importance
        .iter()
        .map(|weight| weight / units.importance)
        .collect();
    let (gain, importance) = (
        problem.gain.and(Some(&gain[..])),
        problem.importance.and(Some(&importance[..])),
    );
    work(
        &Problem {
            network: &network,
            gain,
            importance,
            ..*problem
        },
        units,
    )
}
