//! A network's strongest spanning tree, on which the exact solvers can work.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Control, Link, Network, Result};

/// The counted work of one turn of the heap.
const OFFER_WORK: f64 = 100.0;

/// The links of a connected network's tree of least total variance, and the other links (Prim's
/// algorithm).
pub fn strongest_tree(network: &Network, control: &Control) -> Result<[Vec<Link>; 2]> {
    let adjacency = network.adjacency();
    let (mut reached, [mut tree, mut others]) = (vec![false; network.nodes()], [vec![], vec![]]);
    // Among equal variances the oldest offer wins, which keeps the tree shallow.
    let (mut offers, mut age) = (BinaryHeap::from([Reverse((0, 0, 0, 0))]), 0u32);
    let mut tally = control.tally(OFFER_WORK);
    while let Some(Reverse((bits, _, a, b))) = offers.pop() {
        tally.add(1)?;
        let variance = f64::from_bits(bits);
        let link = Link { a, b, variance };
        if std::mem::replace(&mut reached[b as usize], true) {
            others.push(link);
            continue;
        }
        tree.extend((a != b).then_some(link));
        for &(next, variance) in adjacency.neighbours(b as usize) {
            if !reached[next as usize] {
                age += 1;
                offers.push(Reverse((variance.abs().to_bits(), age, b, next)));
            }
        }
    }
    Ok([tree, others])
}
