//! Leaders that are exactly optimal for the network's strongest spanning tree.
//!
//! Adding links never lowers the rate, so on a network that is nearly a tree these make a better
//! start than greedy leaders, which exchanges cannot always shift along a chain.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::merged::Merged;
use super::{bisection, spectrum};
use crate::search::model::Model;
use crate::search::{Answer, Task, answer};
use crate::{Control, Link, Network, Result, Topology};

/// The counted work of one turn of the heap.
const OFFER_WORK: f64 = 100.0;

/// The step: the tree's best leaders, or fewer that do as well there, rated on the whole network.
pub fn start(task: &Task, answers: &mut [Answer], control: &Control) -> Result<()> {
    answer::ensure_leaders_fit(answers)?;
    let model = &Model::new(task, control)?;
    let tree = skeleton(&Merged::new(&task.problem)?, control)?;
    for answer in answers {
        let (leaders, on_tree) = bisection::optimum(&tree, answer.k, control)?;
        // The other links can only raise the rate.
        let rate = spectrum::rate(model, &model.chosen(&leaders), on_tree, control)?;
        answer.offer(leaders, rate);
    }
    Ok(())
}

/// The same problem on a tree of least total variance (Prim's algorithm). Rings are kept whole,
/// since they are solved exactly too.
fn skeleton<'a>(merged: &Merged<'a>, control: &Control) -> Result<Merged<'a>> {
    let network = &merged.network;
    if network.topology() != Topology::General {
        return Ok(merged.clone());
    }
    let adjacency = network.adjacency();
    let (mut reached, mut links) = (vec![false; network.nodes()], Vec::new());
    // Among equal variances the oldest offer wins, which keeps the tree shallow.
    let (mut offers, mut age) = (BinaryHeap::from([Reverse((0, 0, 0, 0))]), 0u32);
    let mut tally = control.tally(OFFER_WORK);
    while let Some(Reverse((bits, _, a, b))) = offers.pop() {
        tally.add(1)?;
        if std::mem::replace(&mut reached[b as usize], true) {
            continue;
        }
        let variance = f64::from_bits(bits);
        links.extend((a != b).then_some(Link { a, b, variance }));
        for &(next, variance) in adjacency.neighbours(b as usize) {
            if !reached[next as usize] {
                age += 1;
                offers.push(Reverse((variance.to_bits(), age, b, next)));
            }
        }
    }
    Ok(merged.with_network(Network::from_links(network.nodes(), links)?))
}
