//! Exchanges of one leader for one follower, until none lowers R.

use super::greedy;
use crate::search::covariance::Covariance;
use crate::search::exchange::{Exchange, exchange};
use crate::search::model::Model;
use crate::search::moves::Moves;
use crate::search::{Answer, Task};
use crate::{Control, Result};

struct Swap<'c, 'a>(Moves<'c, 'a>);

impl Exchange for Swap<'_, '_> {
    fn movable(&self) -> usize {
        self.0.chosen.len()
    }

    fn try_move(&mut self, slot: usize, control: &Control) -> Result<bool> {
        self.0.try_move(slot, 0.0, control)
    }

    /// Only a confirmed fall counts, so rounding cannot send the search round in a circle.
    fn confirm(&mut self, answer: &mut Answer, control: &Control) -> Result<bool> {
        self.0.reset(control)?;
        Ok(report(self.0.covariance, answer))
    }
}

/// Gives the answer the covariance's leaders and bound, and says whether those leaders are better.
fn report(covariance: &Covariance, answer: &mut Answer) -> bool {
    answer.limit(covariance.cut().bound(covariance.model.free(answer.k)));
    answer.offer(covariance.leaders(), covariance.value())
}

/// The step. Trying all moves of one leader costs two solves, making one four more, and each round
/// of moves a selected inversion. On a curve each k may also start from the answer before it.
pub fn improve(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    let model = Model::new(task, control)?;
    let mut covariance = Covariance::new(&model);
    // Improved leaders for a smaller k. Growing them is cheap, and goes on while it pays.
    let mut previous: Option<Vec<usize>> = None;
    for answer in answers.iter_mut().filter(|answer| !answer.is_proved()) {
        let (free, anyway) = (model.free(answer.k), control.regardless());
        if let Some(chosen) = previous.take() {
            if covariance.chosen() != chosen {
                covariance.reset(chosen, &anyway)?;
            }
            greedy::extend(&mut covariance, free, true, &anyway)?;
            previous = report(&covariance, answer).then(|| covariance.chosen().to_vec());
        }
        if control.left() > 0.0 {
            previous = Some(settle(&mut covariance, answer, control)?);
        }
    }
    Ok(())
}

/// Exchanges from the answer's leaders, and returns the best.
fn settle(
    covariance: &mut Covariance,
    answer: &mut Answer,
    control: &Control,
) -> Result<Vec<usize>> {
    let model = covariance.model;
    covariance.reset(model.chosen(answer.leaders()), control)?;
    let free = model.free(answer.k);
    if covariance.chosen().len() < free {
        greedy::extend(covariance, free, true, control)?;
        covariance.reset(covariance.chosen().to_vec(), control)?;
        answer.extend_to(covariance.leaders(), covariance.value());
    }
    report(covariance, answer);
    let mut swap = Swap(Moves::from_reset(covariance));
    exchange(&mut swap, answer, f64::INFINITY, control)?;
    Ok(model.chosen(answer.leaders()))
}
