//! Exchanges that bring every row under a target a little below the best value so far.
//!
//! The worst node feels only the leaders near it, so it cannot steer the others. Instead each row
//! costs its excess over the target, times a penalty. When no move lowers that cost, the rows still
//! in excess have their penalties raised, until some leader gives way.

use super::evaluator::Evaluator;
use super::watch::{Move, Release, SITE_WORK, Watched};
use crate::control::memory::ensure_fits;
use crate::search::exchange::{Exchange, exchange};
use crate::search::instance::Instance;
use crate::search::rank_two::RankTwo;
use crate::search::{Answer, Task};
use crate::{Control, Result};

/// How far below the best value the target stands in each stage. Wide margins let the leaders
/// spread out, and narrow ones finish the job.
const MARGINS: [f64; 4] = [0.1, 0.03, 0.005, 1e-5];
/// A stage ends after this many rises of the penalties with no better leaders, or fewer where there
/// are few moves to choose from, or few pairs of leaders to give way to each other.
const PATIENCE: usize = 400;
const PATIENCE_PER_PAIR: usize = 16;
/// A row that stays in excess outweighs a fresh one tenfold after six rises.
const RISE: f64 = 1.5;
/// Penalties fall back towards 1 by this factor at each rise, so that old lessons fade.
const FADE: f64 = 0.97;
/// A move must lower the cost by this share; the rest may be rounding.
const LEAST_FALL: f64 = 1e-4;
/// Rounds over all leaders between two rises. Only forgotten rows could make them go on for longer.
const MOST_ROUNDS: usize = 50;
/// So many rows are watched at most, and fewer if their columns would hold more than
/// `MOST_ENTRIES`.
const MOST_WATCHED: usize = 1024;
const LEAST_WATCHED: usize = 16;
const MOST_ENTRIES: usize = 1 << 24;
/// One leader's turn may add so many rows to those watched.
const MOST_SURPRISES: usize = 8;

struct Search<'a> {
    /// For the `chosen` sites. Its diagonal is updated between confirmations.
    evaluator: Evaluator<'a>,
    chosen: Vec<usize>,
    watched: Vec<Watched>,
    room: usize,
    margin: f64,
    best: f64,
    /// Leaders that seem to reach `best`, and that the answer has not seen.
    unconfirmed: Option<Vec<usize>>,
    rounds: usize,
}

impl Search<'_> {
    fn target(&self) -> f64 {
        self.best * (1.0 - self.margin)
    }

    fn cost(&self, diagonal: &[f64]) -> f64 {
        let cost = |row: &Watched| row.cost(&self.evaluator, diagonal[row.row], self.target());
        self.watched.iter().map(cost).sum()
    }

    /// Starts to watch the worst row of a `diagonal`, if that is new and in excess.
    fn watch_worst(&mut self, diagonal: &[f64], control: &Control) -> Result<bool> {
        let (row, value) = self.evaluator.worst(diagonal);
        if value <= self.target() || self.watched.iter().any(|old| old.row == row) {
            return Ok(false);
        }
        if self.watched.len() == self.room {
            let variance = |at: usize| {
                let row = self.watched[at].row;
                self.evaluator.instance.weights[row] * diagonal[row]
            };
            let calmest = (0..self.room).min_by(|&a, &b| variance(a).total_cmp(&variance(b)));
            self.watched.swap_remove(calmest.unwrap_or(0));
        }
        self.watched
            .push(Watched::new(&self.evaluator, row, 1.0, control)?);
        Ok(true)
    }

    /// Adds to each site's price the cost of the watched rows from the `first` on.
    fn charge(
        &self,
        first: usize,
        (release, updates): (&Release, &[RankTwo]),
        prices: &mut [f64],
        control: &Control,
    ) -> Result<()> {
        for row in &self.watched[first..] {
            // A new leader can only help, so other rows cost nothing wherever it goes.
            if row.cost(
                &self.evaluator,
                release.exposed(&self.evaluator, row.row),
                self.target(),
            ) > 0.0
            {
                control.spend(2.0 * SITE_WORK * prices.len() as f64)?;
                row.charge(&self.evaluator, (release, updates), self.target(), prices);
            }
        }
        Ok(())
    }

    fn make(&mut self, slot: usize, site: usize, change: Move, control: &Control) -> Result<()> {
        let instance = self.evaluator.instance;
        control.spend(SITE_WORK * (self.watched.len() * instance.sites.len()) as f64)?;
        change.apply_to(&mut self.watched, &instance.sites);
        (self.chosen[slot], self.evaluator.diagonal) = (site, change.diagonal);
        let (_, value) = self.evaluator.worst(&self.evaluator.diagonal);
        if value < self.best {
            (self.best, self.unconfirmed) = (value, Some(self.chosen.clone()));
        }
        self.evaluator
            .factor
            .refactor(&instance.ground(&self.chosen), control)
    }

    /// Takes up the answer's leaders, with no lessons learnt.
    fn restart(&mut self, answer: &mut Answer, control: &Control) -> Result<()> {
        let chosen = self.evaluator.instance.chosen(answer.leaders());
        self.chosen = self.evaluator.offer(chosen, answer, control)?;
        self.best = answer.value();
        self.watched.iter_mut().for_each(|row| row.penalty = 1.0);
        self.refresh(control)
    }

    /// Solves for the stored columns anew.
    fn refresh(&mut self, control: &Control) -> Result<()> {
        for row in &mut self.watched {
            *row = Watched::new(&self.evaluator, row.row, row.penalty, control)?;
        }
        Ok(())
    }

    fn raise_penalties(&mut self) {
        let target = self.target();
        for row in &mut self.watched {
            let is_over = row.cost(&self.evaluator, self.evaluator.diagonal[row.row], target) > 0.0;
            row.penalty = match is_over {
                true => row.penalty * RISE,
                false => row.penalty.powf(FADE),
            };
        }
    }

    /// One stage: exchanges and rises in turn, from the answer's leaders.
    fn stage(&mut self, answer: &mut Answer, control: &Control) -> Result<()> {
        self.restart(answer, control)?;
        let (leaders, sites) = (self.chosen.len(), self.evaluator.instance.sites.len());
        let patience = PATIENCE
            .min(leaders * sites)
            .min(PATIENCE_PER_PAIR * leaders * leaders);
        let mut idle = 0;
        while idle < patience && !answer.is_proved() && control.left() > 0.0 {
            let cutoff = answer.cutoff();
            self.rounds = 0;
            self.watch_worst(&self.evaluator.diagonal.clone(), control)?;
            exchange(self, answer, f64::INFINITY, control)?;
            self.raise_penalties();
            idle = if answer.value() < cutoff { 0 } else { idle + 1 };
        }
        Ok(())
    }
}

impl Exchange for Search<'_> {
    fn movable(&self) -> usize {
        self.chosen.len()
    }

    /// The cheapest site for the watched rows is tried on all rows. If another row then turns out
    /// the worst, it is watched too, and the choice is made again.
    fn try_move(&mut self, slot: usize, control: &Control) -> Result<bool> {
        let instance = self.evaluator.instance;
        let sites = &instance.sites;
        control.spend(instance.laplacian.update_work())?;
        let release = Release::new(
            &self.evaluator,
            &self.chosen,
            &sites[self.chosen[slot]],
            control,
        )?;
        let updates = Vec::from_iter(sites.iter().map(|site| release.to(&self.evaluator, site)));
        let mut prices = vec![0.0; sites.len()];
        self.chosen
            .iter()
            .for_each(|&site| prices[site] = f64::INFINITY);
        let mut charged = 0;
        for _ in 0..MOST_SURPRISES {
            self.charge(charged, (&release, &updates), &mut prices, control)?;
            let wanted = self.cost(&self.evaluator.diagonal) * (1.0 - LEAST_FALL);
            let cheapest = (0..sites.len()).min_by(|&a, &b| prices[a].total_cmp(&prices[b]));
            let Some(site) = cheapest.filter(|&site| prices[site] < wanted) else {
                break;
            };
            control.spend(8.0 * SITE_WORK * self.evaluator.instance.weights.len() as f64)?;
            let change = Move::new(&self.evaluator, &release, &sites[site], control)?;
            if self.watch_worst(&change.diagonal, control)? {
                charged = self.watched.len() - 1;
            } else if self.cost(&change.diagonal) < wanted {
                self.make(slot, site, change, &control.regardless())?;
                return Ok(true);
            } else {
                // The stored columns have lost their digits.
                self.refresh(control)?;
                break;
            }
        }
        Ok(false)
    }

    fn confirm(&mut self, answer: &mut Answer, control: &Control) -> Result<bool> {
        if let Some(best) = self.unconfirmed.take().filter(|best| *best != self.chosen) {
            self.evaluator.offer(best, answer, control)?;
        }
        self.evaluator.offer(self.chosen.clone(), answer, control)?;
        (self.best, self.rounds) = (answer.value(), self.rounds + 1);
        self.watch_worst(&self.evaluator.diagonal.clone(), control)?;
        Ok(self.rounds < MOST_ROUNDS && !answer.is_proved())
    }
}

/// The step. Each answer gets an equal part of the work that is left, and so does each stage.
pub fn improve(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let instance = &Instance::new(task, control)?;
    let room = (MOST_ENTRIES / instance.sites.len().max(1)).clamp(LEAST_WATCHED, MOST_WATCHED);
    let bytes = 8.0 * (room.min(instance.weights.len()) * instance.sites.len()) as f64;
    ensure_fits(bytes, "exchanging leaders", "use method \"greedy\"")?;
    let mut search = Search {
        evaluator: Evaluator::new(instance),
        chosen: Vec::new(),
        watched: Vec::new(),
        room,
        margin: 0.0,
        best: f64::INFINITY,
        unconfirmed: None,
        rounds: 0,
    };
    let mut stages_left = MARGINS.len() * answers.iter().filter(|a| !a.is_proved()).count();
    let mut fewer: Option<&Answer> = None;
    for answer in answers.iter_mut().filter(|answer| !answer.is_proved()) {
        if let Some(fewer) = fewer {
            answer.offer(fewer.leaders().to_vec(), fewer.value());
        }
        for margin in MARGINS {
            search.margin = margin;
            let work = control.left() / stages_left as f64;
            if work > 0.0 && !answer.is_proved() {
                control.within(work, |control| search.stage(answer, control))?;
            }
            stages_left -= 1;
        }
        fewer = Some(answer);
    }
    Ok(())
}
