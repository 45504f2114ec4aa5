//! How leaders hold the rows around them, from which the price of releasing one follows.

use super::model::{Model, Site};
use crate::Result;

/// A conductance through which a leader holds a row.
pub struct Tie {
    /// A noiseless leader's row, or a noisy leader's node.
    leader: usize,
    row: usize,
    conductance: f64,
}

pub fn ties(model: &Model, chosen: &[usize]) -> Vec<Tie> {
    let tie = |(leader, row, conductance)| Tie {
        leader,
        row,
        conductance,
    };
    if let Some(gain) = model.problem.gain {
        let leaders = model.leaders(chosen).into_iter().map(|node| node as usize);
        let ties = leaders.map(|node| (node, model.laplacian.row_of(node), gain[node]));
        return ties.map(tie).collect();
    }
    let ground = model.ground(chosen);
    let mut ties = Vec::new();
    for (a, b, conductance) in model.laplacian.links() {
        for (leader, row) in [(a, b), (b, a)] {
            if ground[leader] > 0.0 {
                ties.push(tie((leader, row, conductance)));
            }
        }
    }
    ties
}

/// The potential of each row when the leader at `site` is held at 1 and the others at 0, and the
/// current that flows into those. `solve` multiplies a sum of `(row, entry)` by the inverse.
pub fn hold_alone(
    model: &Model,
    ties: &[Tie],
    site: &Site,
    solve: impl FnOnce(&[(usize, f64)]) -> Result<Vec<f64>>,
) -> Result<(Vec<f64>, f64)> {
    let noiseless = model.problem.gain.is_none();
    let leader = if noiseless {
        site.row()
    } else {
        site.node as usize
    };
    let own = ties.iter().filter(|tie| tie.leader == leader);
    let mut potential = solve(&Vec::from_iter(own.map(|tie| (tie.row, tie.conductance))))?;
    if noiseless {
        potential[site.row()] = 1.0;
    }
    let others = ties.iter().filter(|tie| tie.leader != leader);
    let flow = others.map(|tie| tie.conductance * potential[tie.row]).sum();
    Ok((potential, flow))
}
