//! What is optimised, and how its values compare and combine.

use std::str::FromStr;

use crate::{Error, Problem, Result};

/// Values this close, relatively, count as equal: the rest is rounding.
pub const TOLERANCE: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// Minimise the total steady-state variance.
    Variance,
    /// Maximise the convergence rate λ_min(L_ff).
    Rate,
    /// Minimise the largest weighted variance w_i r_i of any node.
    Worst,
}

impl FromStr for Objective {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "variance" => Ok(Self::Variance),
            "rate" => Ok(Self::Rate),
            "worst" => Ok(Self::Worst),
            _ => Err(Error::Invalid(format!(
                "unknown objective {name:?}; the objectives are variance, worst and rate"
            ))),
        }
    }
}

impl Objective {
    pub fn name(self) -> &'static str {
        ["variance", "rate", "worst"][self as usize]
    }

    /// Refuses options that this objective has no use for, and sums that would overflow.
    pub(crate) fn check(self, problem: &Problem) -> Result<()> {
        for (name, given) in [
            ("leader_gain", problem.gain),
            ("importance", problem.importance),
        ] {
            if self == Self::Rate && given.is_some() {
                return Err(Error::Invalid(format!(
                    "{name} works only with objective \"variance\" or \"worst\"; \
                     objective \"rate\" takes required and candidates"
                )));
            }
        }
        let network = problem.network;
        let weight = problem
            .importance
            .map_or(network.nodes() as f64, |all| all.iter().sum());
        let noisiest = problem
            .gain
            .map_or(0.0, |all| all.iter().fold(0.0, |a, &b| b.recip().max(a)));
        if !(weight * (network.total_variance() + noisiest)).is_finite() {
            return Err(Error::Invalid(
                "the total variance would overflow; rescale importance or leader_gain".into(),
            ));
        }
        Ok(())
    }

    /// The objective of two components together.
    pub(crate) fn combine(self, first: f64, second: f64) -> f64 {
        match self {
            Self::Variance => first + second,
            Self::Rate => first.min(second),
            Self::Worst => first.max(second),
        }
    }

    /// Whether the `first` value is strictly better than the `second`.
    pub(crate) fn beats(self, first: f64, second: f64) -> bool {
        match self {
            Self::Variance | Self::Worst => first < second,
            Self::Rate => first > second,
        }
    }

    /// A value as a quantity to minimise, which falls roughly as a power of k.
    pub(crate) fn loss(self, value: f64) -> f64 {
        match self {
            Self::Variance | Self::Worst => value,
            Self::Rate => value.recip(),
        }
    }

    /// Whether `value` is as good as `target`, up to rounding.
    pub(crate) fn meets(self, value: f64, target: f64) -> bool {
        self.loss(value) <= self.loss(target) * (1.0 + TOLERANCE)
    }
}
