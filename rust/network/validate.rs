//! The checks that every network passes once.

use super::Links;
use crate::{Error, Result};

/// The most nodes, and the most links, that a network may have.
pub const MAX_SIZE: usize = 100_000_000;

fn check_size(nodes: usize, links: usize) -> Result<()> {
    if nodes == 0 {
        return Err(Error::Invalid(
            "the network is empty; it needs at least one node".into(),
        ));
    }
    if nodes.max(links) > MAX_SIZE {
        return Err(Error::TooLarge(format!(
            "the network has {nodes} nodes and {links} links; the limit is {MAX_SIZE} of each"
        )));
    }
    Ok(())
}

/// Checks links as they were listed, so that an error can name one by its place.
pub(super) fn check_links(nodes: usize, links: impl Links) -> Result<()> {
    check_size(nodes, links.len())?;
    for (i, link) in links.enumerate() {
        check_variance(i, link.variance)?;
        if link.a.max(link.b) as usize >= nodes {
            return Err(Error::Invalid(format!(
                "link {i} ends outside the {nodes} nodes"
            )));
        }
    }
    Ok(())
}

#[inline]
fn check_variance(link: usize, variance: f64) -> Result<()> {
    match (0.0..f64::INFINITY).contains(&variance) {
        true => Ok(()),
        false => Err(Error::Invalid(format!(
            "link {link}: variance is {variance:?}; it must be finite, and zero or more"
        ))),
    }
}

/// Checks sizes and variances, and returns their sum.
pub(super) fn validate(nodes: usize, variances: &[f64]) -> Result<f64> {
    check_size(nodes, variances.len())?;
    // Independent lanes let this vectorise. A NaN or an infinity shows up in the sum.
    let (mut sums, mut negative) = ([0.0; 8], false);
    let mut add = |chunk: &[f64]| {
        for (sum, &variance) in sums.iter_mut().zip(chunk) {
            *sum += variance;
            negative |= variance < 0.0;
        }
    };
    let (chunks, rest) = variances.as_chunks::<8>();
    chunks.iter().for_each(|chunk| add(chunk));
    add(rest);
    let total: f64 = sums.iter().sum();
    // No R exceeds n times the sum, and solvers add a few such values.
    if !negative && (16.0 * total * nodes as f64).is_finite() {
        return Ok(total);
    }
    for (link, &variance) in variances.iter().enumerate() {
        check_variance(link, variance)?;
    }
    Err(Error::Invalid(
        "the variances are so large that their sums would overflow; rescale them".into(),
    ))
}
