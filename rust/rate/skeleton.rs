//! Leaders that are exactly optimal for the network's strongest spanning tree.
//!
//! Adding links never lowers the rate, so on a network that is nearly a tree these make a better
//! start than greedy leaders, which exchanges cannot always shift along a chain.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::merged::Merged;
use crate::{Control, Link, Network, Result, Topology};

/// The same problem on a tree of least total variance (Prim's algorithm). Rings are kept whole,
/// since they are solved exactly too.
pub fn skeleton<'a>(merged: &Merged<'a>, control: &Control) -> Result<Merged<'a>> {
    let network = &merged.network;
    if network.topology() != Topology::General {
        return Ok(merged.clone());
    }
    let adjacency = network.adjacency();
    let (mut reached, mut links) = (vec![false; network.nodes()], Vec::new());
    // Among equal variances the oldest offer wins, which keeps the tree shallow.
    let (mut offers, mut age) = (BinaryHeap::from([Reverse((0, 0, 0, 0))]), 0u32);
    while let Some(Reverse((bits, _, a, b))) = offers.pop() {
        control.check()?;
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
