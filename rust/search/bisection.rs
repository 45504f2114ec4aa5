//! Bisection on the bits of a threshold, for one k or for many at once.
//!
//! A *trial* is a positive float that is the harder to meet the larger it is. Such floats sort as
//! their bits do, so a search over the bits has no scale to guess.

use std::ops::RangeInclusive;

use crate::rounding::BISECTION_FLOATS;
use crate::{Control, Result};

/// A way to find the fewest leaders that meet a trial.
pub trait Cover: Sync {
    /// Those leaders, or `None` if no set of at most `budget` will do.
    fn leaders(&self, trial: f64, budget: usize, control: &Control) -> Result<Option<Vec<u32>>>;

    /// How many trials one pass can count.
    fn lanes(&self) -> usize {
        1
    }

    /// How many leaders each trial needs. Any count above `budget` stands for "too many".
    fn counts(&self, trials: &[f64], budget: usize, control: &Control) -> Result<Vec<Count>> {
        let count = |&trial| {
            let leaders = self.leaders(trial, budget, control)?;
            Ok(leaders.map_or(usize::MAX, |leaders| leaders.len()).into())
        };
        trials.iter().map(count).collect()
    }
}

/// How many leaders a trial needs, and what else the pass has shown on its way.
#[derive(Clone, Copy)]
pub struct Count {
    pub leaders: usize,
    /// An easier trial that needs as many.
    pub from: f64,
    /// A harder trial that the same leaders meet.
    pub up_to: f64,
}

impl From<usize> for Count {
    fn from(leaders: usize) -> Self {
        Self {
            leaders,
            from: f64::INFINITY,
            up_to: 0.0,
        }
    }
}

/// A pass may move an end of the bracket beyond its own trial, to the exact threshold at which its
/// leaders change; see [`Count`]. The length of that jump is a sample of how far apart such
/// thresholds lie. Once the bracket is only so many jumps wide, few thresholds are left in it, so
/// the next trial is put just inside that end: if the end is the answer, one pass then closes the
/// bracket. The end that was met is tried sooner, since a pass that succeeds can stop early.
const FEW_FALLS: u64 = 3;
const FEW_RISES: u64 = 16;

/// What is known of the hardest trial that some number of leaders can meet.
#[derive(Clone, Copy, PartialEq)]
pub struct Bracket {
    /// The last trial that was met.
    witness: u64,
    /// That, or the [`Count::up_to`] of its leaders.
    met: u64,
    missed: u64,
    /// How far [`Count::from`] took `missed` below its trial.
    fall: u64,
}

impl Bracket {
    const WHOLE: Self = Self {
        witness: 0,
        met: 0,
        missed: f64::INFINITY.to_bits() + 1,
        fall: 0,
    };

    /// The trial whose leaders are the answer.
    pub fn witness(self) -> f64 {
        f64::from_bits(self.witness)
    }

    /// The hardest trial that those leaders meet, up to rounding.
    pub fn hardest(self) -> f64 {
        let is_known = self.met > self.witness;
        f64::from_bits(if is_known { self.met } else { self.missed - 1 })
    }

    /// `None` once it is closed. Ordinarily this is the roundest number inside, so that brackets
    /// that overlap share their trials.
    fn trial(self) -> Option<u64> {
        let (width, last) = (self.missed - self.met, self.missed - 1);
        if width <= (self.met - self.witness).saturating_mul(FEW_RISES) {
            return (width > BISECTION_FLOATS).then(|| self.met + BISECTION_FLOATS);
        }
        if width <= self.fall.saturating_mul(FEW_FALLS) {
            return (width > BISECTION_FLOATS).then(|| self.missed - BISECTION_FLOATS);
        }
        let bit = (self.met ^ last).checked_ilog2()?;
        Some(last >> bit << bit)
    }

    fn after(self, trial: u64, count: Count, budget: usize) -> Self {
        if count.leaders <= budget {
            return Self {
                witness: trial,
                met: count.up_to.to_bits().clamp(trial, self.missed - 1),
                ..self
            };
        }
        let missed = count.from.to_bits().clamp(self.met + 1, trial);
        Self {
            missed,
            fall: trial - missed,
            ..self
        }
    }

    /// Adds the trials of the next `depth` steps, whichever way they go.
    fn foresee(self, depth: u32, trials: &mut Vec<u64>) {
        if let Some(trial) = self.trial().filter(|_| depth > 0) {
            trials.push(trial);
            for leaders in [0, 1] {
                self.after(trial, leaders.into(), 0)
                    .foresee(depth - 1, trials);
            }
        }
    }
}

/// A closed bracket for each budget.
pub fn bisect(
    cover: &dyn Cover,
    budgets: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<Bracket>> {
    let mut brackets = vec![Bracket::WHOLE; budgets.clone().count()];
    close(cover, &mut brackets, budgets, control)?;
    Ok(brackets)
}

/// The fewest leaders that meet `trial`, and a closed bracket for so many; `None` if none meet it.
pub fn fewest(
    cover: &dyn Cover,
    trial: f64,
    most: usize,
    control: &Control,
) -> Result<Option<(usize, Bracket)>> {
    let first = cover.counts(&[trial], most, control)?[0];
    let count = first.leaders.max(1);
    if count > most {
        return Ok(None);
    }
    let mut bracket = Bracket::WHOLE.after(trial.to_bits(), first, count);
    // One leader's worth is about one part in `count`, so the other end is likely that near.
    let mut stride = (1 << f64::MANTISSA_DIGITS) / count as u64;
    while bracket.missed == Bracket::WHOLE.missed && stride < bracket.missed - bracket.met {
        let trial = bracket.met + stride;
        let counted = cover.counts(&[f64::from_bits(trial)], count, control)?[0];
        (bracket, stride) = (
            bracket.after(trial, counted, count),
            stride.saturating_mul(4),
        );
    }
    let mut brackets = [bracket];
    close(cover, &mut brackets, count..=count, control)?;
    Ok(Some((count, brackets[0])))
}

/// Budgets that agree so far share their trials, and idle lanes try the next few ahead of need.
/// Neither changes which trials decide an answer.
fn close(
    cover: &dyn Cover,
    brackets: &mut [Bracket],
    budgets: RangeInclusive<usize>,
    control: &Control,
) -> Result<()> {
    loop {
        let mut open = brackets.to_vec();
        open.retain(|bracket| bracket.trial().is_some());
        open.dedup();
        if open.is_empty() {
            return Ok(());
        }
        let depth = (cover.lanes() / open.len() + 1).ilog2().max(1);
        let mut trials = Vec::new();
        for bracket in open {
            bracket.foresee(depth, &mut trials);
        }
        trials.sort_unstable();
        trials.dedup();

        let floats: Vec<f64> = trials.iter().map(|&bits| f64::from_bits(bits)).collect();
        let pass = |trials| cover.counts(trials, *budgets.end(), control);
        let counts = control.map(floats.chunks(cover.lanes()).collect(), pass)?;
        let counts = counts.concat();
        for (bracket, budget) in brackets.iter_mut().zip(budgets.clone()) {
            while let Some(trial) = bracket.trial()
                && let Ok(place) = trials.binary_search(&trial)
            {
                *bracket = bracket.after(trial, counts[place], budget);
            }
        }
    }
}
