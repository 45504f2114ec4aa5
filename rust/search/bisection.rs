//! Bisection on the bits of λ, for one k or for many at once.

use std::ops::RangeInclusive;

use crate::{Control, Result};

/// A way to find the fewest leaders whose rate exceeds a trial.
pub trait Cover: Sync {
    /// Those leaders, or `None` if no set of at most `budget` will do.
    fn leaders(&self, trial: f64, budget: usize, control: &Control) -> Result<Option<Vec<u32>>>;

    /// How many trials one pass can count.
    fn lanes(&self) -> usize {
        1
    }

    /// How many leaders each trial needs. Any count above `budget` stands for "too many".
    fn counts(&self, trials: &[f64], budget: usize, control: &Control) -> Result<Vec<usize>> {
        let count = |&trial| {
            let leaders = self.leaders(trial, budget, control)?;
            Ok(leaders.map_or(usize::MAX, |leaders| leaders.len()))
        };
        trials.iter().map(count).collect()
    }
}

/// Positive floats sort as their bits do. Patterns past infinity count as infinity.
fn rate_of(bits: u64) -> f64 {
    f64::from_bits(bits.min(f64::INFINITY.to_bits()))
}

/// For each budget, the first float that so many leaders cannot exceed.
///
/// Each answer is settled one bit at a time from the top, so no scale has to be guessed. Budgets
/// that agree so far share their trials, and idle lanes try the next few bits ahead of need.
/// Neither changes which trials decide an answer.
pub fn best_rates(
    cover: &dyn Cover,
    budgets: RangeInclusive<usize>,
    control: &Control,
) -> Result<Vec<f64>> {
    const BITS: u32 = 63;
    let most = *budgets.end();
    let mut exceeded = vec![0u64; budgets.clone().count()];
    let mut open_bits = BITS;
    while open_bits > 0 {
        let mut brackets = exceeded.clone();
        brackets.dedup();
        let ahead = (cover.lanes() / brackets.len() + 1)
            .ilog2()
            .clamp(1, open_bits);
        open_bits -= ahead;
        let cuts = (1 << ahead) - 1;
        let trials_in = |&low: &u64| (1..=cuts as u64).map(move |i| rate_of(low | i << open_bits));
        let trials: Vec<f64> = brackets.iter().flat_map(trials_in).collect();
        let passes = trials.chunks(cover.lanes()).collect();
        let counts = control.map(passes, |trials| cover.counts(trials, most, control))?;
        let counts = counts.concat();

        let mut bracket = 0;
        for (low, budget) in exceeded.iter_mut().zip(budgets.clone()) {
            bracket += usize::from(brackets[bracket] != *low);
            let mut cut = 0;
            for bit in (0..ahead).rev() {
                let higher = cut | 1 << bit;
                if counts[bracket * cuts + higher - 1] <= budget {
                    cut = higher;
                }
            }
            *low |= (cut as u64) << open_bits;
        }
    }
    Ok(exceeded.into_iter().map(|low| rate_of(low + 1)).collect())
}
