//! Lower bounds on R. Each comes from a cut: an inequality that is linear in the choice of leaders.

use super::answer::Answer;
use super::covariance::Covariance;
use super::model::Model;
use super::relaxation::{Kind, Relaxation};
use crate::{Control, Result};

const MAX_ROUNDS: usize = 45;
/// Networks with few cycles want less tied to the ground. From this round on, every few try less.
const THINNING_ROUND: usize = 21;
const THINNING_PERIOD: usize = 8;
/// On a curve, cuts are fitted to values of k this far apart, and serve those in between.
const SPACING: f64 = 1.25;
/// A curve may take this many times the work of one bound.
const CURVE_MULTIPLE: f64 = 3.0;

/// Whichever of some sites are added to some leaders, R ≥ `base` − the sum of their `savings`.
#[derive(Clone)]
pub struct Cut {
    pub base: f64,
    /// One for each of the sites, and never negative.
    pub savings: Vec<f64>,
}

impl Cut {
    /// The `count` largest savings, in descending order.
    pub fn largest(&self, count: usize) -> Vec<f64> {
        let mut savings = self.savings.clone();
        if count < savings.len() {
            savings.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
            savings.truncate(count);
        }
        savings.sort_unstable_by(|a, b| b.total_cmp(a));
        savings
    }

    /// No choice of `count` sites does better.
    pub fn bound(&self, count: usize) -> f64 {
        (self.base - self.largest(count).iter().sum::<f64>()).max(0.0)
    }

    fn apply_to(&self, answers: &mut [Answer]) {
        let mut saved = self.largest(answers.last().map_or(0, |answer| answer.free));
        for i in 1..saved.len() {
            saved[i] += saved[i - 1];
        }
        for answer in answers {
            let saved = saved[..answer.free.min(saved.len())].last();
            answer.raise_bound(self.base - saved.unwrap_or(&0.0));
        }
    }
}

/// Pinning all of a row's neighbours could only help it, and would leave it variance 1/degree.
pub fn degree_cut(model: &Model, mut ground: Vec<f64>, sites: &[usize]) -> Cut {
    for (a, b, conductance) in model.laplacian.links() {
        ground[a] += conductance;
        ground[b] += conductance;
    }
    let share = |row: usize| model.weights[row] / ground[row];
    let saving = |&site: &usize| {
        let site = model.sites[site];
        share(site.row()) / (1.0 + site.noise * ground[site.row()])
    };
    Cut {
        base: (0..ground.len()).map(share).sum::<f64>() * (1.0 - model.rounding),
        savings: sites.iter().map(saving).collect(),
    }
}

/// Raises the bounds of the answers for consecutive k, with about `work` for one k.
pub fn tighten(
    covariance: &mut Covariance,
    answers: &mut [Answer],
    work: f64,
    control: &Control,
) -> Result<()> {
    let model = covariance.model;
    if answers.iter().all(Answer::is_proved) {
        return Ok(());
    }
    let (ground, sites) = (model.ground(&[]), Vec::from_iter(0..model.sites.len()));
    // A single row has no degree.
    if ground.len() > 1 {
        degree_cut(model, ground.clone(), &sites).apply_to(answers);
    }

    let kinds = Kind::all_for(model);
    let affordable = work / model.inversion_work() / kinds.len() as f64;
    let rounds = (affordable as usize).clamp(1, MAX_ROUNDS);
    let fits = (CURVE_MULTIPLE * affordable / rounds as f64).max(3.0);
    let spacing = (answers.len() as f64).powf(fits.recip()).max(SPACING);
    let (mut next, mut done) = (f64::INFINITY, 0);
    let planned = (1 + (answers.len() as f64).log(spacing) as usize) * kinds.len() * rounds;
    for index in (0..answers.len()).rev() {
        let free = answers[index].free;
        if free as f64 > next || answers[index].is_proved() {
            continue;
        }
        next = free as f64 / spacing;
        for &kind in kinds {
            let mut relaxation = Relaxation::around(model, &answers[index], kind);
            for round in 0..rounds {
                if round >= THINNING_ROUND
                    && (round - THINNING_ROUND).is_multiple_of(THINNING_PERIOD)
                {
                    relaxation.thin_out();
                }
                let factor = &mut covariance.factor;
                let stage = control.share(done, planned);
                let cut = relaxation.next_cut(factor, &ground, &sites, free, &stage)?;
                cut.apply_to(answers);
                stage.report(1.0);
                done += 1;
                if control.out_of_time() {
                    return Ok(());
                }
            }
        }
    }
    Ok(())
}
