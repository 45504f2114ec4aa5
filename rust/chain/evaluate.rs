//! The variance that given leaders leave on a path or ring, in O(n).

use super::sites::{Sites, positions_of};
use crate::{Network, Problem, Topology};

/// The chain with ascending, distinct `leaders` as its required sites.
pub(super) fn led_by<'a>(problem: &Problem<'a>, leaders: &'a [u32]) -> Sites<'a> {
    Sites::new(&Problem {
        required: leaders,
        candidates: None,
        ..*problem
    })
}

/// R for ascending, distinct `leaders`, weighted by the problem's importance.
pub fn total_variance(problem: &Problem, leaders: &[u32]) -> f64 {
    let sites = led_by(problem, leaders);
    sites.variance(sites.cost(&sites.required))
}

/// r_i for every node, given at least one leader.
pub fn node_variances(network: &Network, leaders: &[u32]) -> Vec<f64> {
    let (n, links) = (network.nodes(), network.variances());
    let leaders = positions_of(&Problem::new(network), leaders);
    // A path is a ring whose closing link is infinitely noisy.
    let link = |at: usize| match network.topology() {
        Topology::Path if at % n == n - 1 => f64::INFINITY,
        _ => links[at % n],
    };
    let node = |at: usize| network.node_at(at % n) as usize;
    let mut variances = vec![0.0; n];
    for (&from, to) in leaders
        .iter()
        .zip(leaders[1..].iter().copied().chain([leaders[0] + n]))
    {
        let (mut behind, mut ahead) = (0.0, 0.0);
        for at in from + 1..to {
            behind += link(at - 1);
            variances[node(at)] = behind;
        }
        for at in (from + 1..to).rev() {
            ahead += link(at);
            let variance = &mut variances[node(at)];
            let (near, far) = (variance.min(ahead), variance.max(ahead));
            *variance = if near == 0.0 {
                0.0
            } else {
                0.5 * near / (1.0 + near / far)
            };
        }
    }
    variances
}
