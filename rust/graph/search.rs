//! Bounding R by ever finer local cuts, and then branching on them to a proof.

use super::local::LocalCuts;
use super::subproblem::{Subproblem, evaluate, is_quick_to_list};
use super::swap;
use crate::search::cut::branch::{Branch, Outcome, search};
use crate::search::instance::Instance;
use crate::search::{Answer, Task, answer};
use crate::{Control, Result};

/// With less work than this many inversions, local cuts do not get past the global ones.
pub const LEAST_INVERSIONS: f64 = 250.0;
/// Groups are split once a round of cuts closes less than this part of the remaining gap.
const STALL: f64 = 0.07;
/// The inertia of the first rounds with new groups, and then of all others. A master problem with
/// so few cuts sends the fractions far astray.
const INERTIA: [f64; 4] = [0.0, 0.8, 0.5, 0.2];
/// Groups are not split beyond this many bytes.
const MOST_BYTES: f64 = 2e8;
/// A proof is out of reach when more sites than this are open, the gap is wider than this, and
/// splitting the groups has closed less than this part of it, or left them far behind the global
/// bound.
const MANY_SITES: usize = 150;
const WIDE_GAP: f64 = 0.005;
const SMALL_GAIN: f64 = 0.08;
/// The last of a gap goes faster than the first, as branches run out. So branching goes on while so
/// many times its present pace would close the gap.
const OPTIMISM: f64 = 3.0;
/// On so many sites, local cuts have not narrowed any benchmark's gap to less than this.
const LEAST_LOCAL_GAP: f64 = 0.01;
/// Regions start at this many times n/k rows. A search that goes on regardless starts again with
/// regions this much larger, since on a mesh it is their pinned outside that limits the bound.
const FIRST_REACH: f64 = 3.5;
const WIDENING: f64 = 1.75;

/// The step that goes on until every answer is proved.
pub fn prove(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    each_in_turn(task, answers, false, control)
}

/// The step that leaves an answer when its proof is out of reach and its bound has stopped moving.
pub fn attempt(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    each_in_turn(task, answers, true, control)
}

fn each_in_turn(
    task: &Task,
    answers: &mut [Answer],
    may_give_up: bool,
    control: &Control,
) -> Result<()> {
    let instance = &Instance::new(task, control)?;
    let least = LEAST_INVERSIONS * instance.laplacian.inversion_work();
    answer::each_unproved(answers, control, |answer, work| {
        let search = |control: &Control| prove_one(task, instance, answer, may_give_up, control);
        control.within(work.max(least), search).map(drop)
    })
}

fn prove_one(
    task: &Task,
    instance: &Instance,
    answer: &mut Answer,
    may_give_up: bool,
    control: &Control,
) -> Result<()> {
    let mut root = Branch::root(instance, answer.k);
    if let Some(chosen) = root.only_choice() {
        evaluate(instance, &chosen, answer, control)?;
        answer.mark_exhausted();
        return Ok(());
    }
    let global = answer.bound();
    let is_close_already = global > (1.0 - LEAST_LOCAL_GAP) * answer.value();
    if may_give_up && is_close_already && is_far_from_proof(&root, answer) {
        return Ok(());
    }
    let (mut reach, mut reached) = (FIRST_REACH, 0.0);
    let mut cuts = LocalCuts::new(instance, &root, answer, reach, control)?;
    for level in 0.. {
        let before = reached;
        reached = cut_until_stalled(instance, &mut cuts, &mut root, answer, control)?;
        if root.is_closed() {
            answer.mark_exhausted();
            return Ok(());
        }
        // Multiples of the golden ratio spread evenly, so each level rounds in a new way.
        let chosen = cuts.rounded(
            (0.5 + 0.618 * f64::from(level)) % 1.0,
            instance.free(answer.k),
        );
        control.within(3.0 * cuts.round_work(), |control| {
            exchange_from(task, instance, &chosen, answer, control)
        })?;

        let has_stalled = reached - before < SMALL_GAIN * (answer.value() - root.bound);
        // Splitting the groups at best halves their gap.
        let is_far_behind = answer.value() - reached > 2.0 * (answer.value() - global);
        let is_out_of_reach =
            is_far_from_proof(&root, answer) && (has_stalled || may_give_up && is_far_behind);
        if may_give_up && is_out_of_reach {
            return Ok(());
        }
        if is_out_of_reach && root.only_choice().is_none() && reach < answer.k as f64 {
            (reach, reached) = (reach * WIDENING, 0.0);
            cuts = LocalCuts::new(instance, &root, answer, reach, control)?;
            continue;
        }
        // Finer groups would take several rounds, each twice as dear as now.
        if is_quick_to_list(instance, &root, 10.0 * cuts.round_work())
            || cuts.bytes() > MOST_BYTES
            || !cuts.refine(&root, control)?
        {
            break;
        }
    }
    let mut outlook = Outlook::new(control);
    let is_hopeless = |least: f64, best: &Answer| {
        may_give_up && outlook.is_hopeless(best.value() - least, control)
    };
    match search(
        root,
        Subproblem::new(instance, cuts),
        answer,
        is_hopeless,
        control,
    )? {
        Outcome::Exhausted => answer.mark_exhausted(),
        Outcome::Stopped(least) => limit_by_open(least, answer),
    }
    Ok(())
}

fn is_far_from_proof(root: &Branch, answer: &Answer) -> bool {
    root.open > MANY_SITES && answer.bound() < (1.0 - WIDE_GAP) * answer.value()
}

/// Whether branching can close the gap in the work that is left. The gap falls about equally with
/// each doubling of the work, so it is noted after a sixteenth of the work and at each doubling
/// from there.
struct Outlook {
    start: f64,
    /// The work at which to look next, and the gap at the last look.
    due: f64,
    gap: f64,
}

impl Outlook {
    fn new(control: &Control) -> Self {
        Self {
            start: control.spent(),
            due: control.left() / 16.0,
            gap: f64::INFINITY,
        }
    }

    fn is_hopeless(&mut self, gap: f64, control: &Control) -> bool {
        let done = control.spent() - self.start;
        if done < self.due {
            return false;
        }
        let fall = std::mem::replace(&mut self.gap, gap) - gap;
        self.due = 2.0 * done;
        gap > OPTIMISM * fall * (1.0 + control.left() / done).log2()
    }
}

/// Takes the `least` bound of the choices that are still open. Those that were ruled out are only
/// known not to beat the cutoff.
fn limit_by_open(least: f64, answer: &mut Answer) {
    answer.limit(least.min(answer.cutoff()));
}

/// Returns the best bound of these groups.
fn cut_until_stalled(
    instance: &Instance,
    cuts: &mut LocalCuts,
    root: &mut Branch,
    answer: &mut Answer,
    control: &Control,
) -> Result<f64> {
    // New groups start below the bound that the old ones reached, so they are judged on their own.
    let mut last = f64::NEG_INFINITY;
    for round in 0.. {
        if root.is_closed() || root.only_choice().is_some() {
            break;
        }
        cuts.add_cuts(root, INERTIA[round.min(INERTIA.len() - 1)], control)?;
        // At the root the master problem is cheap beside the cuts, and a second go at it pays.
        cuts.master.improve(root, control)?;
        let bound = root.narrow_checked(&cuts.master.improve(root, control)?, instance, answer);
        limit_by_open(root.bound, answer);
        let has_risen = bound - last > STALL * (answer.value() - bound);
        last = last.max(bound);
        if !has_risen && round + 1 >= INERTIA.len() {
            break;
        }
    }
    Ok(last)
}

/// Offers the leaders that exchanges reach from `chosen`.
fn exchange_from(
    task: &Task,
    instance: &Instance,
    chosen: &[usize],
    answer: &mut Answer,
    control: &Control,
) -> Result<()> {
    let mut rival = [task.blank(answer.k)];
    evaluate(instance, chosen, &mut rival[0], control)?;
    if rival[0].is_blank() {
        return Ok(());
    }
    let outcome = swap::improve(task, &mut rival, control);
    let [rival] = rival;
    answer.take_if_better(rival);
    outcome
}
