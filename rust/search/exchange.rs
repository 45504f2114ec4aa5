//! The one exchange loop: each leader in turn moves to its best place, until all stay.

use super::answer::Answer;
use crate::{Control, Result};

/// Leaders whose moves can be priced.
pub trait Exchange {
    /// How many of the leaders may move.
    fn movable(&self) -> usize;

    /// Moves one of them to its best place, and says whether that is a new one.
    fn try_move(&mut self, slot: usize, control: &Control) -> Result<bool>;

    /// Values the leaders afresh after some moves, and offers them to the answer. It is false if
    /// the moves should not go on, as when rounding has misled them.
    fn confirm(&mut self, answer: &mut Answer, control: &Control) -> Result<bool>;
}

/// Exchanges for up to `work`. Moves made by the time that or the allowance runs out still count.
pub fn exchange(
    leaders: &mut impl Exchange,
    answer: &mut Answer,
    work: f64,
    control: &Control,
) -> Result<()> {
    let end = control.spent() + work;
    loop {
        let mut moved = false;
        let round = control.within(end - control.spent(), |control| {
            for slot in 0..leaders.movable() {
                moved |= leaders.try_move(slot, control)?;
            }
            Ok(())
        })?;
        if !moved || !leaders.confirm(answer, &control.regardless())? || round.is_none() {
            return Ok(());
        }
    }
}
