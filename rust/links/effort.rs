//! Effort on links: what a budget allows, and which nodes a plan reaches.
//!
//! A link of conductance c that has had effort y in all has conductance c y. A noiseless link ties
//! its ends whatever its effort.

use super::led::Led;
use crate::Problem;
use crate::network::Partition;
use crate::sums::sum;

#[derive(Clone, Copy)]
pub struct Budget<'a> {
    /// N, the effort to share out.
    pub total: f64,
    /// s, the effort that each of the network's links has had already.
    pub spent: &'a [f64],
    pub is_whole: bool,
}

pub struct EffortPlan {
    /// x, the new effort of each link.
    pub effort: Vec<f64>,
    /// R after it, and a limit that no plan beats.
    pub value: f64,
    pub bound: f64,
    /// R if every link got the same, whole or not.
    pub even_value: f64,
}

impl Budget<'_> {
    /// The groups of nodes that are joined by links with some effort, if those for which
    /// `gets_more` holds are given some. The ground is one more node, and the last.
    pub(crate) fn groups(&self, problem: &Problem, gets_more: impl Fn(usize) -> bool) -> Partition {
        let ground = problem.network.nodes() as u32;
        let links = problem.network.links().enumerate();
        let measured =
            links.filter(|(i, link)| link.variance == 0.0 || self.spent[*i] > 0.0 || gets_more(*i));
        let leading = problem.required.iter().map(|&leader| [leader, ground]);
        let ends = measured.map(|(_, link)| [link.a, link.b]);
        Partition::joined_by(ground as usize + 1, ends.chain(leading))
    }

    pub(super) fn reaches_all(&self, problem: &Problem, effort: &[f64]) -> bool {
        self.groups(problem, |link| effort[link] > 0.0).count == 1
    }

    /// Gives the links the conductances that they have after this new `effort`.
    pub(super) fn apply(&self, effort: &[f64], led: &mut Led) {
        let variances = led.problem.network.variances();
        (led.laplacian)
            .set_conductances(|link| (self.spent[link] + effort[link]) / variances[link]);
    }

    /// Water-filling: the new efforts max(least, λ · wanted − s), with the λ at which they use the
    /// budget.
    pub(super) fn fill(&self, wanted: &[f64], least: impl Fn(usize) -> f64) -> Vec<f64> {
        let all = 0..wanted.len();
        let spare = (self.total - all.clone().map(&least).sum::<f64>()).max(0.0);
        let base = |link: usize| self.spent[link] + least(link);
        // Each λ is too high until no link drops out under it (Michelot's algorithm).
        let (mut rising, mut scale) = (Vec::from_iter(all.clone()), 0.0);
        while !rising.is_empty() {
            let sums = rising.iter().fold((spare, 0.0), |sums, &link| {
                (sums.0 + base(link), sums.1 + wanted[link])
            });
            let before = rising.len();
            scale = sums.0 / sums.1;
            rising.retain(|&link| scale * wanted[link] > base(link));
            if rising.len() == before {
                break;
            }
        }
        // This subtraction loses digits, or all of them, if far more has been spent than is left.
        let rise = |link: usize| (scale * wanted[link] - base(link)).max(0.0);
        let mut rises = Vec::from_iter(all.clone().map(rise));
        if rises.iter().all(|&rise| rise == 0.0) {
            rises.fill(1.0);
        }
        scale_to(spare, &mut rises);
        all.map(|link| least(link) + rises[link]).collect()
    }
}

pub(super) fn scale_to(total: f64, parts: &mut [f64]) {
    let scale = total / sum(parts.iter().copied());
    parts.iter_mut().for_each(|part| *part *= scale);
}
