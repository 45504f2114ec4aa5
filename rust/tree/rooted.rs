//! A tree hung from one of its nodes.

use crate::Network;

/// A node and the link to its parent. The root is its own parent, across a link of variance 0.
#[derive(Clone, Copy)]
pub struct Branch {
    pub node: u32,
    pub parent: u32,
    pub variance: f64,
}

/// Every node of a path or tree, each before its parent, in O(n). The root is a centre.
pub fn leaves_first(network: &Network) -> Vec<Branch> {
    // The XOR of a node's remaining links is, once it has become a leaf, its last link.
    #[derive(Clone, Copy, Default)]
    struct Remaining {
        degree: u32,
        neighbour: u32,
        variance: u64,
    }
    let mut remaining = vec![Remaining::default(); network.nodes()];
    for link in network.links() {
        for (from, to) in [(link.a, link.b), (link.b, link.a)] {
            let links = &mut remaining[from as usize];
            links.degree += 1;
            links.neighbour ^= to;
            links.variance ^= link.variance.to_bits();
        }
    }
    let alone = |node| Branch {
        node,
        parent: node,
        variance: 0.0,
    };
    let mut order = Vec::with_capacity(network.nodes());
    let nodes = 0..network.nodes() as u32;
    let leaves = nodes.filter(|&node| remaining[node as usize].degree <= 1);
    order.extend(leaves.map(alone));
    for position in 0..network.nodes() - 1 {
        let branch = &mut order[position];
        let last = remaining[branch.node as usize];
        (branch.parent, branch.variance) = (last.neighbour, f64::from_bits(last.variance));
        let links = &mut remaining[branch.parent as usize];
        links.degree -= 1;
        links.neighbour ^= branch.node;
        links.variance ^= last.variance;
        if links.degree == 1 {
            order.push(alone(last.neighbour));
        }
    }
    order
}

/// The same branches in post-order, with the larger of two siblings first.
pub fn depth_first(order: &[Branch]) -> Vec<Branch> {
    let (&root, branches) = order.split_last().expect("a tree has a node");
    let mut size = vec![1u32; order.len()];
    for branch in branches {
        size[branch.parent as usize] += size[branch.node as usize];
    }
    let by_size = branches.iter().enumerate();
    let mut by_size: Vec<_> = by_size
        .map(|(index, branch)| (size[branch.node as usize], index as u32))
        .collect();
    by_size.sort_unstable();
    // A parent is larger than its children, so its range is known before they divide it.
    let mut next = vec![0u32; order.len()];
    let mut sorted = vec![root; order.len()];
    for &(size, index) in by_size.iter().rev() {
        let branch = branches[index as usize];
        let start = next[branch.parent as usize];
        next[branch.parent as usize] += size;
        next[branch.node as usize] = start;
        sorted[(start + size - 1) as usize] = branch;
    }
    sorted
}
