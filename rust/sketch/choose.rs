//! The steps that choose leaders. They only propose them: valuing is dear, and is done once.

use super::exchange;
use super::instance::SketchInstance;
use super::reduced::Reduced;
use super::round::Rounds;
use super::screen::Screen;
use super::shortlist::Shortlist;
use crate::search::instance::Site;
use crate::search::{Answer, Task, answer};
use crate::{Control, Objective, Result};

/// The most leaders that move in one round. The dense work of a round grows as its fourth power.
pub const WINDOW: usize = 48;
/// A batch adds one leader for so many that are there already, and at least a handful.
const GROWTH: usize = 3;
const LEAST_BATCH: usize = 8;
/// A round is idle if it gains less than this share: of the fall from one leader for the variance,
/// and of the value otherwise.
const LEAST_GAIN: f64 = 2e-3;
/// The search ends after an idle round. Since the next shortlist would be another, it goes on for
/// up to so many while they have together taken less than so much work. A round that moves nothing
/// counts twice.
const PATIENCE: (usize, f64) = (4, 2e9);

/// The step that needs no solve: the best connected sites, and on a mesh random ones.
pub fn start(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    answer::ensure_leaders_fit(answers)?;
    propose(&SketchInstance::unfactored(task, control)?, &[], answers);
    Ok(())
}

/// The step for many leaders: it adds them in growing batches, on the strength of estimates alone.
pub fn in_batches(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let instance = &SketchInstance::unfactored(task, control)?;
    let free = instance.free(*answer::ks(answers).end());
    let mut chosen = padded(
        instance,
        &[],
        free.min(usize::from(instance.required.is_empty())),
    );
    let mut rng = fastrand::Rng::with_seed(0);
    while chosen.len() < free && instance.free(answers[0].k) < instance.sites.len() {
        let solver = instance.solver(&chosen, control)?;
        let shortlist = Shortlist {
            instance,
            screen: &Screen::new(instance, &solver, [&chosen, &[]], &mut rng, control)?,
            chosen: &chosen,
        };
        let size = (chosen.len() / GROWTH)
            .max(LEAST_BATCH)
            .min(free - chosen.len());
        let batch = shortlist.additions(size, control)?;
        if batch.is_empty() {
            break;
        }
        chosen.extend(batch);
        propose(instance, &chosen, answers);
    }
    Ok(())
}

/// The step that exchanges leaders. On a curve, one search serves a window of k below its own.
pub fn improve(task: &Task, mut answers: &mut [Answer], control: &Control) -> Result<()> {
    let instance = &SketchInstance::unfactored(task, control)?;
    let mut rounds = Rounds::new(instance);
    while let Some(last) = answers.last() {
        let mut chosen = instance.chosen(last.leaders());
        let fixed = chosen.len().saturating_sub(WINDOW);
        let is_forced = instance.free(answers[0].k) == instance.sites.len();
        if chosen.is_empty() || is_forced {
            break;
        }
        control.spend((answers.len() * chosen.len()) as f64)?;
        // A curve keeps some work for the smaller k.
        let shares = (answers.len() as f64 / WINDOW as f64).ceil();
        let work = control.left() / (shares + 0.25 * f64::from(answers.len() > 1));
        let mut latest = None;
        control.within(work, |control| {
            search(instance, &mut rounds, &mut chosen, &mut latest, control)
        })?;
        propose(instance, &chosen, answers);
        let below = answers.partition_point(|answer| instance.free(answer.k) <= fixed);
        let (rest, served) = answers.split_at_mut(below);
        if let Some((fixed, reduced)) = latest {
            choose_fewer(instance, &fixed, &reduced, served, control)?;
        }
        answers = rest;
    }
    Ok(())
}

/// Rounds over one window of the leaders after another, from the last. `best` follows the best
/// leaders, and `latest` the last window's fixed leaders and reduced network.
fn search(
    instance: &SketchInstance,
    rounds: &mut Rounds,
    best: &mut Vec<Site>,
    latest: &mut Option<(Vec<Site>, Reduced)>,
    control: &Control,
) -> Result<()> {
    let (objective, windows) = (instance.objective, best.len().div_ceil(WINDOW));
    let (mut chosen, mut valued, mut least_loss) = (best.clone(), best.clone(), f64::INFINITY);
    let (mut idle, mut idle_since) = (0, control.spent());
    for turn in 0.. {
        let end = chosen.len() - turn % windows * WINDOW;
        let window = end.saturating_sub(WINDOW)..end;
        let fixed = [&chosen[..window.start], &chosen[end..]].concat();
        let round = rounds.next(&fixed, &chosen[window.clone()], control)?;

        // Only a fall of the variance is exact. Other leaders count once the next round has valued
        // them, except that anything is likely to beat the start.
        let loss = objective.loss(round.before);
        let has_gained = match objective {
            Objective::Variance => loss - round.after > LEAST_GAIN * (round.single - round.after),
            _ => loss < least_loss * (1.0 - LEAST_GAIN),
        };
        if loss <= least_loss {
            (least_loss, valued) = (loss, chosen.clone());
        }
        let is_still = round.moved.iter().all(|site| chosen.contains(site));
        chosen[window].copy_from_slice(&round.moved);
        let is_trusted = objective == Objective::Variance || turn == 0;
        best.clone_from(if is_trusted { &chosen } else { &valued });
        if end == chosen.len() {
            *latest = Some((fixed, round.reduced));
        }

        (idle, idle_since) = match has_gained {
            true => (0, control.spent()),
            false => (idle + 1 + usize::from(is_still), idle_since),
        };
        let is_dear = control.spent() - idle_since > PATIENCE.1;
        if idle >= PATIENCE.0 * windows || is_dear && idle >= 2 * windows - 1 {
            break;
        }
    }
    Ok(())
}

/// Gives the answers with fewer leaders than the last one their best among the terminals.
fn choose_fewer(
    instance: &SketchInstance,
    fixed: &[Site],
    reduced: &Reduced,
    answers: &mut [Answer],
    control: &Control,
) -> Result<()> {
    let (mut places, most) = (
        Vec::new(),
        answers.last().map_or(0, |last| instance.free(last.k)),
    );
    for answer in answers
        .iter_mut()
        .filter(|answer| instance.free(answer.k) < most)
    {
        let count = instance.free(answer.k) - fixed.len();
        let Some(grown) = exchange::extend(reduced, &places, count, control)? else {
            break;
        };
        (places, _) = exchange::settle(reduced, &grown, control)?;
        answer.propose(instance.leaders(&[fixed, &reduced.sites_in(&places)].concat()));
    }
    Ok(())
}

/// Gives each answer the first of the `chosen`, with others if they are too few.
fn propose(instance: &SketchInstance, chosen: &[Site], answers: &mut [Answer]) {
    let chosen = padded(instance, chosen, instance.free(*answer::ks(answers).end()));
    for answer in answers {
        answer.propose(instance.leaders(&chosen[..instance.free(answer.k)]));
    }
}

/// `chosen` with the best connected other sites, `count` in all.
fn padded(instance: &SketchInstance, chosen: &[Site], count: usize) -> Vec<Site> {
    let sites = chosen.iter().copied();
    sites
        .chain(instance.open_sites(chosen).rev())
        .take(count)
        .collect()
}
