//! The step that estimates the values of proposed leaders, and each node's variance.

use std::collections::HashMap;

use super::diagonal::{Diagonal, largest};
use super::estimate::Estimate;
use super::instance::SketchInstance;
use super::reduced::Reduced;
use super::{spectrum, total};
use crate::search::instance::Site;
use crate::search::{Answer, Task};
use crate::sparse::Numbered;
use crate::sparse::iterative::no_convergence;
use crate::{Control, Error, Objective, Result};

/// The points of a curve share one estimate while their leaders differ in at most so many sites.
const MOST_TERMINALS: usize = 64;
/// Each node's variance gets about this much work, within these numbers of blocks. With the fewest,
/// its relative standard error is at most 9%.
const NODE_WORK: f64 = 2e9;
const NODE_BLOCKS: (usize, usize) = (32, 512);

/// The step. The largest and the smallest k are always valued. A k between them that time does not
/// reach takes the leaders of the smallest.
pub fn estimate(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let anyway = &control.regardless();
    let instance = &SketchInstance::unfactored(task, anyway)?;
    let mut end = value_last(instance, answers, anyway, control)?;
    while end > 0 {
        let valued = control.spend(0.0);
        match valued.and_then(|()| value_last(instance, &mut answers[..end], control, control)) {
            Err(Error::Spent) => break,
            rest => end = rest?,
        }
    }
    if end > 0 {
        value_last(instance, &mut answers[..1], anyway, control)?;
        let fewest = answers[0].clone();
        for answer in &mut answers[1..end] {
            answer.propose(fewest.leaders().to_vec());
            answer.appraise(fewest.value(), fewest.standard_error());
        }
    }
    Ok(())
}

/// Values the last answer, and those before it that come cheaply with it. Returns how many are
/// left. Only the refining of an estimate is under `control`; what must come first is under
/// `setup`.
fn value_last(
    instance: &SketchInstance,
    answers: &mut [Answer],
    setup: &Control,
    control: &Control,
) -> Result<usize> {
    let (last, weights) = (answers.len() - 1, &instance.weights);
    if instance.objective != Objective::Variance {
        let solver = instance.solver(&instance.chosen(answers[last].leaders()), setup)?;
        let Estimate { value, error } = match instance.objective {
            Objective::Rate => spectrum::rate(&solver, weights, control)?,
            _ => largest(&solver, weights, control)?,
        };
        answers[last].appraise(value, error);
        return Ok(last);
    }
    let (first, shared, rows) = similar(instance, answers);
    let (reduced, solver) =
        Reduced::new(instance, &shared, rows, (0.0, Estimate::TOLERANCE), setup)?;
    // Different leaders get independent samples.
    let seed = answers[last]
        .leaders()
        .iter()
        .map(|&node| u64::from(node))
        .sum();
    let pinned = total::total(&solver, weights, seed, control)?;
    for answer in &mut answers[first..] {
        let places = reduced.places(&instance.chosen(answer.leaders()));
        let value = pinned.value + reduced.value(&places, &setup.regardless())?;
        if !value.is_finite() {
            return Err(no_convergence());
        }
        answer.appraise(value, Estimate::new(value, pinned.error).error);
    }
    Ok(first)
}

/// The last answers whose leaders differ little: the first of them, the leaders that all have, and
/// the rows of the others.
fn similar(instance: &SketchInstance, answers: &[Answer]) -> (usize, Vec<Site>, Vec<usize>) {
    let (mut first, mut counts) = (answers.len(), HashMap::<u32, usize>::new());
    while first > 0 {
        let mut more = counts.clone();
        for site in instance.chosen(answers[first - 1].leaders()) {
            *more.entry(site.node).or_default() += 1;
        }
        let varying = more
            .values()
            .filter(|&&count| count <= answers.len() - first);
        if varying.count() > MOST_TERMINALS {
            break;
        }
        (first, counts) = (first - 1, more);
    }
    let is_shared = |node: &u32| counts[node] == answers.len() - first;
    let mut shared = instance.chosen(answers[first].leaders());
    shared.retain(|site| is_shared(&site.node));
    let varying = counts.keys().filter(|node| !is_shared(node));
    let rows = varying.map(|&node| instance.laplacian.row_of(node as usize));
    (first, shared, rows.collect())
}

/// r_i for every node under the required leaders, from samples.
pub fn node_variances(task: &Task, control: &Control) -> Result<Vec<f64>> {
    let instance = SketchInstance::unfactored(task, control)?;
    let solver = instance.solver(&[], control)?;
    let blocks = ((NODE_WORK / solver.work()) as usize).clamp(NODE_BLOCKS.0, NODE_BLOCKS.1);
    let mut diagonal = Diagonal::new(&solver, 0);
    diagonal.add_samples(blocks, Estimate::FORM_TOLERANCE, control)?;
    let (means, nodes) = (diagonal.means(), 0..task.problem.network.nodes());
    Ok(nodes
        .map(|node| means[instance.laplacian.row_of(node)] / 2.0)
        .collect())
}
