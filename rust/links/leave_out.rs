//! The network without each of some links in turn, by divide and conquer on Kron reductions.
//!
//! All of those links are held back. To value the first half, the second half is put in, and the
//! nodes that the first does not touch are eliminated. That is repeated down to single links.

use super::kron::{Pair, Reduced};
use super::weak::Loss;
use crate::{Control, Link, Result};

/// Fewer held links than this do not repay waking a worker.
const SHARED_FROM: usize = 8;

/// The loss of each `held` link from the `rest` and the `added` links. None may be a bridge. Each
/// has its lower end first, and they should be in the order of those ends, so that each half lies
/// together.
pub fn losses(
    rest: &Reduced,
    added: &[Link],
    held: &[Link],
    control: &Control,
) -> Result<Vec<Loss>> {
    let (rest, number) = rest.reduce(added, &to_keep(rest, added, held), control)?;
    let renumbered = |link: &Link| {
        let [a, b] = [link.a, link.b].map(|end| number[end as usize]);
        Link {
            a: a.min(b),
            b: a.max(b),
            ..*link
        }
    };
    let held = Vec::from_iter(held.iter().map(renumbered));
    drop(number);
    match held[..] {
        [] => Ok(Vec::new()),
        [link] => Ok(vec![loss(&rest, link, control)?]),
        _ => {
            let (first, second) = held.split_at(held.len() / 2);
            let halves = control.join_if(
                held.len() >= SHARED_FROM,
                || losses(&rest, second, first, control),
                || losses(&rest, first, second, control),
            );
            Ok([halves.0?, halves.1?].concat())
        }
    }
}

/// The ground and the ends of the `held` links. Eliminating all else could join every two of those,
/// so while that would outgrow the network, the nodes that lie among them stay as well.
fn to_keep(rest: &Reduced, added: &[Link], held: &[Link]) -> Vec<bool> {
    let mut is_kept = vec![false; rest.weights.len()];
    let ends = held.iter().flat_map(|link| [link.a, link.b]);
    (ends.chain([is_kept.len() as u32 - 1])).for_each(|end| is_kept[end as usize] = true);
    let lows = held.iter().map(|link| link.a as usize);
    if held.len().pow(2) > rest.pairs.len() + added.len()
        && let Some((first, last)) = lows.clone().min().zip(lows.max())
    {
        is_kept[first..=last].fill(true);
    }
    is_kept
}

/// The `rest` has only the link's ends and the ground.
fn loss(rest: &Reduced, link: Link, control: &Control) -> Result<Loss> {
    let (direct, indirect): (Vec<Pair>, Vec<Pair>) = rest
        .pairs
        .iter()
        .partition(|pair| pair.ends == [link.a, link.b]);
    let through_ground = match indirect[..] {
        [first, second] => (first.conductance.recip() + second.conductance.recip()).recip(),
        _ => 0.0,
    };
    let others = through_ground + direct.first().map_or(0.0, |pair| pair.conductance);
    let mut is_ground = vec![false; rest.weights.len()];
    is_ground[rest.weights.len() - 1] = true;
    Ok(Loss {
        // With r the resistance of all other ways, it is ν / (ν + r).
        redundancy: match link.a == link.b {
            true => 1.0,
            false => link.variance / (link.variance + others.recip()),
        },
        without: rest.reduce(&[], &is_ground, control)?.0.value,
    })
}
