//! Whole efforts: the fractional plan is rounded, and then units move from link to link while R
//! falls.

use super::effort::{Budget, EffortPlan};
use super::led::{Inverted, Led};
use crate::network::Forest;
use crate::rounding::TOLERANCE;
use crate::sparse::Numbered;
use crate::{Control, Link, Result};

/// The counted work of pricing a move to one link.
const MOVE_WORK: f64 = 15.0;
/// A move whose determinant is nearer 0 than this, relatively, would cut nodes off but for
/// rounding.
const SINGULAR: f64 = 1e-9;

/// The `fractional` plan's bound holds for whole efforts too. The budget must reach every node.
pub fn share_whole(
    led: &mut Led,
    budget: &Budget,
    fractional: EffortPlan,
    control: &Control,
) -> Result<EffortPlan> {
    let effort = rounded(led, budget, &fractional.effort);
    budget.apply(&effort, led);
    let value = led.invert(&control.regardless())?.value;
    let mut plan = EffortPlan {
        effort,
        value,
        ..fractional
    };
    control.within(f64::INFINITY, |control| {
        exchange(led, budget, &mut plan, control)
    })?;
    Ok(plan)
}

/// First a unit for each link of a forest that reaches every node, and then by largest remainders.
fn rounded(led: &Led, budget: &Budget, fractions: &[f64]) -> Vec<f64> {
    let groups = budget.groups(&led.problem, |_| false);
    let links = led.problem.network.links();
    let ends =
        Vec::from_iter(links.map(|link| [link.a, link.b].map(|end| groups.group_of[end as usize])));
    let mut order = Vec::from_iter(0..ends.len());
    order.sort_by(|&a, &b| fractions[b].total_cmp(&fractions[a]));
    let mut least = vec![0.0; ends.len()];
    let mut forest = Forest::new(groups.count);
    order
        .iter()
        .filter(|&&link| forest.join(ends[link]))
        .for_each(|&link| least[link] = 1.0);

    let wanted = Vec::from_iter(
        fractions
            .iter()
            .zip(budget.spent)
            .map(|(own, spent)| own + spent),
    );
    let shares = budget.fill(&wanted, |link| least[link]);
    let mut effort = Vec::from_iter(
        shares
            .iter()
            .zip(least)
            .map(|(share, least)| share.floor().max(least)),
    );
    order.sort_by(|&a, &b| (shares[b] - effort[b]).total_cmp(&(shares[a] - effort[a])));
    let left = budget.total - effort.iter().sum::<f64>();
    (order.iter().cycle().take(left as usize)).for_each(|&link| effort[link] += 1.0);
    effort
}

/// Goes round the links until none has a unit that would do better elsewhere.
fn exchange(
    led: &mut Led,
    budget: &Budget,
    plan: &mut EffortPlan,
    control: &Control,
) -> Result<()> {
    let links = led.links();
    let (mut turns, mut untried) = ((0..links).cycle(), links);
    let mut trial = plan.effort.clone();
    let rows_of = |link: Link| [link.a, link.b].map(|end| led.laplacian.row_of(end as usize));
    let rows = Vec::from_iter(led.problem.network.links().map(rows_of));
    loop {
        // Prices subtract, so a move stands only once a fresh inversion has borne it out.
        budget.apply(&trial, led);
        let inverted = led.invert(control)?;
        if inverted.value < plan.value {
            (plan.value, untried) = (inverted.value, links);
            plan.effort.clone_from(&trial);
        } else if trial != plan.effort {
            trial.clone_from(&plan.effort);
            continue;
        }
        while trial == plan.effort {
            let Some(from) = turns
                .by_ref()
                .take(untried)
                .inspect(|_| untried -= 1)
                .find(|&link| trial[link] > 0.0)
            else {
                return Ok(());
            };
            if let Some(to) = best_move(led, &rows, &inverted, from, control)? {
                (trial[from], trial[to]) = (trial[from] - 1.0, trial[to] + 1.0);
                if !budget.reaches_all(&led.problem, &trial) {
                    trial.clone_from(&plan.effort);
                }
            }
        }
    }
}

/// The link f to which moving a unit from link e lowers R most, if any does. `rows` are each link's
/// ends.
///
/// With B = (b_f, b_e) and K = BᵀM B + diag(ν_f, −ν_e), R falls by tr(K⁻¹ BᵀM W M B), by the
/// Woodbury identity. The determinant of K is negative as long as every node stays in reach.
fn best_move(
    led: &Led,
    rows: &[[usize; 2]],
    inverted: &Inverted,
    from: usize,
    control: &Control,
) -> Result<Option<usize>> {
    let (network, across) = (led.problem.network, &inverted.across);
    control.spend(MOVE_WORK * led.links() as f64)?;
    let mut column = vec![0.0; led.weights.len()];
    column[rows[from][0]] += 1.0;
    column[rows[from][1]] -= 1.0;
    inverted.factor.solve(&mut column, control)?;
    let mut response = Vec::from_iter(
        column
            .iter()
            .zip(&led.weights)
            .map(|(own, weight)| own * weight),
    );
    inverted.factor.solve(&mut response, control)?;

    let variances = network.variances();
    let leaving = across[from].inverse.value - variances[from];
    let mut best = (TOLERANCE * inverted.value, None);
    for (to, &[a, b]) in rows.iter().enumerate().filter(|&(to, _)| to != from) {
        let (arriving, coupling) = (
            across[to].inverse.value + variances[to],
            column[a] - column[b],
        );
        let determinant = arriving * leaving - coupling * coupling;
        let trace = leaving * across[to].square.value + arriving * across[from].square.value
            - 2.0 * coupling * (response[a] - response[b]);
        if determinant < -SINGULAR * arriving * variances[from] && trace / determinant > best.0 {
            best = (trace / determinant, Some(to));
        }
    }
    Ok(best.1)
}
