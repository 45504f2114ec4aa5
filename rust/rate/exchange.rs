//! Exchanges that lower a barrier as its shift closes in on the rate.
//!
//! The rate sees only the slowest mode, so most single changes leave it flat. For a shift σ below
//! the rate, the barrier tr M (L_ff − σM)⁻¹ = Σ 1/(λ_i − σ) rewards progress on every slow mode,
//! and it becomes the rate as σ comes near.

use super::spectrum;
use crate::rounding::RATE_ENCLOSURE;
use crate::search::Answer;
use crate::search::covariance::Covariance;
use crate::search::exchange::{Exchange, exchange};
use crate::search::moves::Moves;
use crate::{Control, Result};

/// How far below the rate the shift stands in each stage, as a share of the rate. Wide margins let
/// the leaders spread out; under the last, any exchange that raises the rate lowers the barrier.
const MARGINS: [f64; 5] = [1.0, 0.3, 0.1, 0.01, 1e-6];
/// An exchange must lower the barrier by this share of the slowest mode's term.
const LEAST_FALL: f64 = 1e-4;
/// Rounds over all leaders in one stage. Only rounding could make a stage go on for longer.
const MOST_ROUNDS: usize = 100;

struct Stage<'c, 'a> {
    moves: Moves<'c, 'a>,
    margin: f64,
    rate: f64,
    rounds: usize,
}

impl Exchange for Stage<'_, '_> {
    fn movable(&self) -> usize {
        self.moves.chosen.len()
    }

    fn try_move(&mut self, slot: usize, control: &Control) -> Result<bool> {
        let least = LEAST_FALL / (self.rate - self.moves.covariance.shift);
        self.moves.try_move(slot, least, control)
    }

    fn confirm(&mut self, answer: &mut Answer, control: &Control) -> Result<bool> {
        let Covariance {
            instance, shift, ..
        } = *self.moves.covariance;
        self.rate = spectrum::rate(instance, &self.moves.chosen, shift, control)?;
        // Leaders that lower the barrier at an equal rate are the better start for what follows.
        if self.rate >= answer.value() * (1.0 - 2.0 * RATE_ENCLOSURE) {
            answer.prefer(instance.leaders(&self.moves.chosen), self.rate);
        }
        // The shift never falls within a stage, so the exchanges cannot cycle.
        self.moves
            .set_shift(shift.max(self.rate * (1.0 - self.margin)));
        self.rounds += 1;
        Ok(self.rate > shift && self.rounds < MOST_ROUNDS)
    }
}

/// Exchanges from the answer's leaders, with `work` shared among the stages.
pub fn improve(
    covariance: &mut Covariance,
    answer: &mut Answer,
    work: f64,
    control: &Control,
) -> Result<()> {
    let (instance, start) = (covariance.instance, control.spent());
    for (done, margin) in (1..).zip(MARGINS) {
        let (chosen, rate) = (instance.chosen(answer.leaders()), answer.value());
        if chosen.len() == instance.sites.len() {
            break;
        }
        let left = start + work * f64::from(done) / MARGINS.len() as f64 - control.spent();
        // A stage that could not make one move leaves its share to the next.
        if left < instance.laplacian.inversion_work() + 2.0 * instance.laplacian.update_work() {
            continue;
        }
        let mut moves = Moves::new(covariance, chosen);
        moves.set_shift(rate * (1.0 - margin));
        let mut stage = Stage {
            moves,
            margin,
            rate,
            rounds: 0,
        };
        exchange(&mut stage, answer, left, control)?;
    }
    Ok(())
}
