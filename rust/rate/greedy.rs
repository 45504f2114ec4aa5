//! Leaders added one at a time, each the best against the modes that are slowest so far.

use super::barrier::Barrier;
use super::bound::upper_bounds;
use super::merged::Merged;
use super::swap::{Allowance, improve};
use super::system::{PRECISION, System};
use crate::{Control, Method, Problem, Result, Solution, memory};

/// How far below the rate the barrier's shift stands, as a share of the rate.
const MARGIN: f64 = 0.1;

pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let system = System::new(Merged::new(problem)?, control)?;
    let leaders = sequence(&system, system.leading_rows(k), &control.stage(0.0, 0.8))?;
    let rate = system.rate(&leaders, control)?;
    let bound = upper_bounds(&system, k..=k, rate, control)?[0];
    Ok(system.solution(&leaders, rate, bound, Method::Greedy))
}

/// Each point adds one leader to the point before.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    trace(
        problem,
        k_max,
        Method::Greedy,
        control,
        |_, leaders, rate| Ok((leaders.to_vec(), rate)),
    )
}

/// A curve whose points `refine` makes from the greedy leaders and their rate.
pub(super) fn trace(
    problem: &Problem,
    k_max: usize,
    method: Method,
    control: &Control,
    mut refine: impl FnMut(&System, &[usize], f64) -> Result<(Vec<usize>, f64)>,
) -> Result<Vec<Solution>> {
    let bytes = 6.0 * (k_max as f64).powi(2);
    memory::ensure_fits(bytes, "a leader set for every k", "lower k_max")?;
    let system = System::new(Merged::new(problem)?, control)?;
    let order = sequence(
        &system,
        system.leading_rows(k_max),
        &control.stage(0.0, 0.2),
    )?;
    let ks = problem.min_leaders()..=k_max;
    let (mut points, mut guess, mut reached) = (Vec::new(), 0.0, 0f64);
    for k in ks.clone() {
        let leaders = &order[..system.leading_rows(k)];
        let found = system.enclose(leaders, guess, PRECISION, control)?;
        guess = found.low * (1.0 - 1e-6);
        let (leaders, rate) = refine(&system, leaders, found.high)?;
        // Rounding must not make a flat stretch fall.
        reached = reached.max(rate);
        points.push((leaders, reached));
        control.report(0.2 + 0.7 * k as f64 / k_max as f64);
    }
    let bounds = upper_bounds(&system, ks, reached, control)?;
    let solution =
        |((leaders, rate), bound): ((Vec<_>, _), _)| system.solution(&leaders, rate, bound, method);
    Ok(points.into_iter().zip(bounds).map(solution).collect())
}

/// `count` rows in the order of their choice, the required ones first.
pub(super) fn sequence(system: &System, count: usize, control: &Control) -> Result<Vec<usize>> {
    let mut leaders = system.required.clone();
    if leaders.is_empty() {
        // A barrier needs a leader, so the first is found by moving one.
        let degree = |row: &&usize| system.degree(**row).to_bits();
        leaders.extend(system.optional.iter().max_by_key(degree));
        let rate = system.rate(&leaders, control)?;
        leaders = improve(
            system,
            leaders,
            rate,
            Allowance::FIRST_LEADER,
            &control.stage(0.0, 0.0),
        )?
        .0;
    }
    let mut shift = 0.0;
    while leaders.len() < count {
        shift = system.enclose(&leaders, shift, MARGIN / 4.0, control)?.low * (1.0 - MARGIN);
        // The more leaders there are, the less one more moves the rate, so a shift lasts longer.
        let batch = (1 + leaders.len() / 16).min(count - leaders.len());
        leaders = extend(system, leaders, batch, shift, control)?;
        control.report(leaders.len() as f64 / count as f64);
    }
    Ok(leaders)
}

/// Adds `count` leaders under one shift.
pub(super) fn extend(
    system: &System,
    leaders: Vec<usize>,
    count: usize,
    shift: f64,
    control: &Control,
) -> Result<Vec<usize>> {
    let mut barrier = Barrier::new(system, leaders, shift, control)?;
    for _ in 0..count {
        barrier.add_best()?;
    }
    Ok(barrier.leaders)
}
