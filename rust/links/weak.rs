//! What losing any one measurement or leader would cost.
//!
//! A leader counts as one more measurement: a link to the ground, whose variance is its own noise.

use super::bridges::bridges;
use super::kron::Reduced;
use super::leave_out;
use super::led::{Across, Led};
use crate::sparse::Numbered;
use crate::{Control, Link, Result};

/// The error of bᵀM b or bᵀM W M b, over the size of its terms. Neighbouring entries come from the
/// same sums, so most of their error cancels. No proof rests on this.
const DIFFERENCE_ERROR: f64 = 16.0 * f64::EPSILON;
/// A loss is taken from the inversion only if it has this relative accuracy.
const ACCURACY: f64 = 1e-8;

/// One of the measurements that a link of the network stands for. Their conductances add up to its
/// own.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    /// Its place among the network's links.
    pub link: u32,
    pub variance: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Loss {
    /// The share of its error that the rest of the network would reveal.
    pub redundancy: f64,
    /// R without it; infinite if some node would have no way to a leader.
    pub without: f64,
}

pub struct WeakPoints {
    /// R.
    pub value: f64,
    pub measurements: Vec<Loss>,
    pub leaders: Vec<Loss>,
}

const CUT_OFF: Loss = Loss {
    redundancy: 0.0,
    without: f64::INFINITY,
};

pub fn weak_points(
    led: &Led,
    measurements: &[Measurement],
    control: &Control,
) -> Result<WeakPoints> {
    let (rest, links) = with_ground(led, measurements);

    // Most losses follow from one inversion.
    let (value, across) = led
        .invert(control)
        .map(|found| (found.value, found.across))?;
    let inverted = measurements
        .iter()
        .map(|own| from_inverse(value, across[own.link as usize], own.variance));
    let known = inverted.chain(led.problem.required.iter().map(|_| None));
    let exact = |(known, is_bridge)| if is_bridge { Some(CUT_OFF) } else { known };
    let mut losses = Vec::from_iter(known.zip(bridges(rest.weights.len(), &links)).map(exact));

    // The others are left out, one at a time.
    let (mut held, added): (Vec<usize>, Vec<usize>) =
        (0..links.len()).partition(|&i| losses[i].is_none());
    if !held.is_empty() {
        held.sort_by_key(|&i| (links[i].a, links[i].b));
        let pick = |places: &[usize]| Vec::from_iter(places.iter().map(|&i| links[i]));
        let found = leave_out::losses(&rest, &pick(&added), &pick(&held), control)?;
        held.into_iter()
            .zip(found)
            .for_each(|(i, loss)| losses[i] = Some(loss));
    }

    let mut losses = Vec::from_iter(losses.into_iter().flatten());
    // No loss helps, but rounding could make it seem to.
    losses
        .iter_mut()
        .for_each(|loss| loss.without = loss.without.max(value));
    Ok(WeakPoints {
        value,
        leaders: losses.split_off(measurements.len()),
        measurements: losses,
    })
}

/// The nodes without any link, and as links the measurements and then the leaders. Nodes are
/// numbered in the factor's order, and the ground is last.
fn with_ground(led: &Led, measurements: &[Measurement]) -> (Reduced, Vec<Link>) {
    let (problem, ground) = (led.problem, led.problem.network.nodes() as u32);
    let mut order = Vec::from_iter(0..ground as usize);
    order.sort_by_key(|&node| led.laplacian.row_of(node));
    let mut number = vec![0; order.len()];
    (0..)
        .zip(&order)
        .for_each(|(place, &node)| number[node] = place);

    let ends = Vec::from_iter(problem.network.links().map(|link| [link.a, link.b]));
    let measured = measurements.iter().map(|own| {
        let [a, b]: [u32; 2] = ends[own.link as usize].map(|end| number[end as usize]);
        Link {
            a: a.min(b),
            b: a.max(b),
            variance: own.variance,
        }
    });
    let leading = problem.required.iter().map(|&leader| Link {
        a: number[leader as usize],
        b: ground,
        variance: problem
            .gain
            .map_or(0.0, |gain| gain[leader as usize].recip()),
    });
    let weights = order.iter().map(|&node| problem.weight(node) / 2.0);
    let unlinked = Reduced {
        weights: weights.chain([0.0]).collect(),
        pairs: Vec::new(),
        value: 0.0,
    };
    (unlinked, measured.chain(leading).collect())
}

/// The redundancy is 1 − c bᵀM b, and by the Sherman-Morrison formula R rises by c bᵀM W M b over
/// that. `None` for a noiseless measurement, and where these subtractions leave too few digits.
fn from_inverse(value: f64, across: Across, variance: f64) -> Option<Loss> {
    let redundancy = 1.0 - across.inverse.value / variance;
    let without = value + across.square.value / variance / redundancy;
    let errors = [
        across.inverse.size,
        across.square.size / without.max(f64::MIN_POSITIVE),
    ];
    let is_small = |size: f64| DIFFERENCE_ERROR * size / variance <= ACCURACY * redundancy;
    errors.into_iter().all(is_small).then_some(Loss {
        redundancy,
        without,
    })
}
