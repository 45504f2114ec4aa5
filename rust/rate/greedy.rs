//! Leaders added one at a time, each the best against the modes that are slowest so far.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::barrier::Barrier;
use super::bound::upper_bounds;
use super::exchange::{Allowance, improve};
use super::merged::Merged;
use super::system::{Rated, System};
use crate::{Control, Method, Problem, Result, Solution, memory};

/// How far below the rate the barrier's shift stands, as a share of the rate.
const MARGIN: f64 = 0.1;

/// What to do if time runs out with leaders still to choose.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Overtime {
    Finish,
    /// Take the best connected followers, which needs no solve.
    Pad,
}

pub fn select(problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
    let system = System::new(Merged::new(problem)?, control)?;
    let count = system.leading_rows(k);
    let leaders = sequence(&system, count, Overtime::Finish, &control.stage(0.0, 0.8))?;
    let found = system.rated(leaders, 0.0, control)?;
    let bound = upper_bounds(&system, k..=k, found.rate, &control.stage(0.8, 1.0))?[0];
    Ok(system.solution(&found, bound, Method::Greedy))
}

/// Each point adds one leader to the point before.
pub fn curve(problem: &Problem, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
    let system = System::new(Merged::new(problem)?, control)?;
    trace(
        &system,
        problem.min_leaders()..=k_max,
        Method::Greedy,
        control,
        |found, _| Ok(found),
    )
}

/// A curve whose points `refine` makes from the greedy leaders and the point before.
pub(super) fn trace(
    system: &System,
    ks: RangeInclusive<usize>,
    method: Method,
    control: &Control,
    refine: impl Fn(Rated, Option<&Rated>) -> Result<Rated>,
) -> Result<Vec<Solution>> {
    let k_max = *ks.end();
    let bytes = 12.0 * ks.clone().sum::<usize>() as f64;
    memory::ensure_fits(bytes, "a leader set for every k", "lower k_max")?;
    let count = system.leading_rows(k_max);
    let order = sequence(system, count, Overtime::Finish, &control.stage(0.0, 0.2))?;
    let (mut points, mut guess) = (Vec::<Rated>::new(), 0.0);
    for k in ks.clone() {
        let found = system.rated(order[..system.leading_rows(k)].to_vec(), guess, control)?;
        guess = found.rate * (1.0 - 1e-6);
        let mut point = refine(found, points.last())?;
        // Rounding must not make a flat stretch fall.
        point.rate = points.last().map_or(0.0, |last| last.rate).max(point.rate);
        points.push(point);
        control.report(0.2 + 0.7 * k as f64 / k_max as f64);
    }
    let reached = points.last().map_or(0.0, |last| last.rate);
    let bounds = upper_bounds(system, ks, reached, &control.stage(0.9, 1.0))?;
    let solution = |(point, bound)| system.solution(point, bound, method);
    Ok(points.iter().zip(bounds).map(solution).collect())
}

/// `count` rows in the order of their choice, the required ones first.
pub(super) fn sequence(
    system: &System,
    count: usize,
    overtime: Overtime,
    control: &Control,
) -> Result<Vec<usize>> {
    let mut leaders = system.required.clone();
    if leaders.is_empty() {
        // A barrier needs a leader, so the first is found by moving one.
        let degree = |row: &&usize| system.degree(**row).to_bits();
        leaders.extend(system.optional.iter().max_by_key(degree));
        let start = system.rated(leaders, 0.0, control)?;
        leaders = improve(
            system,
            start,
            Allowance::FIRST_LEADER,
            &control.share(0, count),
        )?
        .leaders;
    }
    extend(system, leaders, 0.0, count, overtime, control)
}

/// `start` with leaders added until there are `count`.
pub(super) fn fill(
    system: &System,
    start: &Rated,
    count: usize,
    control: &Control,
) -> Result<Rated> {
    if start.leaders.len() == count {
        return Ok(start.clone());
    }
    let guess = start.rate * (1.0 - MARGIN / 8.0);
    let leaders = extend(
        system,
        start.leaders.clone(),
        guess,
        count,
        Overtime::Pad,
        control,
    )?;
    system.rated(leaders, guess, control)
}

/// Adds leaders until there are `count`. The first `shift` is only a guess at their present rate.
fn extend(
    system: &System,
    mut leaders: Vec<usize>,
    mut shift: f64,
    count: usize,
    overtime: Overtime,
    control: &Control,
) -> Result<Vec<usize>> {
    let is_late = || overtime == Overtime::Pad && control.out_of_time();
    while leaders.len() < count {
        if is_late() {
            return Ok(pad(system, leaders, count));
        }
        shift = system.enclose(&leaders, shift, MARGIN / 4.0, control)?.low * (1.0 - MARGIN);
        // The more leaders there are, the less one more moves the rate, so a shift lasts longer.
        let batch = (1 + leaders.len() / 16).min(count - leaders.len());
        let mut barrier = Barrier::new(system, leaders, shift, control)?;
        for _ in (0..batch).take_while(|_| !is_late()) {
            barrier.add_best()?;
        }
        leaders = barrier.leaders;
        control.report(leaders.len() as f64 / count as f64);
    }
    Ok(leaders)
}

fn pad(system: &System, mut leaders: Vec<usize>, count: usize) -> Vec<usize> {
    let mut leads = vec![false; system.masses.len()];
    leaders.iter().for_each(|&row| leads[row] = true);
    let mut followers = system.optional.clone();
    followers.retain(|&row| !leads[row]);
    followers.sort_by_cached_key(|&row| Reverse(system.degree(row).to_bits()));
    leaders.extend(&followers[..count - leaders.len()]);
    leaders
}
