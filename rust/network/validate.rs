//! The checks that every network passes once.

use crate::{Error, Result};

/// The most nodes, and the most links, that a network may have.
pub const MAX_SIZE: usize = 100_000_000;

/// Checks sizes and variances, and returns their sum.
pub(super) fn validate(nodes: usize, variances: &[f64]) -> Result<f64> {
    if nodes == 0 {
        return Err(Error::Invalid(
            "the network is empty; it needs at least one node".into(),
        ));
    }
    if nodes.max(variances.len()) > MAX_SIZE {
        return Err(Error::TooLarge(format!(
            "the network has {nodes} nodes and {} links; the limit is {MAX_SIZE} of each",
            variances.len()
        )));
    }
    // Independent lanes let this vectorise. A NaN or an infinity shows up in the sum.
    let (mut sums, mut negative) = ([0.0; 8], false);
    for chunk in variances.chunks(8) {
        for (sum, &variance) in sums.iter_mut().zip(chunk) {
            *sum += variance;
            negative |= variance < 0.0;
        }
    }
    let total: f64 = sums.iter().sum();
    // No R exceeds n times the sum, and solvers add a few such values.
    if !negative && (16.0 * total * nodes as f64).is_finite() {
        return Ok(total);
    }
    Err(Error::Invalid(
        match variances
            .iter()
            .position(|v| !(0.0..f64::INFINITY).contains(v))
        {
            Some(i) => {
                format!(
                    "link {i}: variance is {:?}; it must be finite, and zero or more",
                    variances[i]
                )
            }
            None => {
                "the variances are so large that their sums would overflow; rescale them".into()
            }
        },
    ))
}
