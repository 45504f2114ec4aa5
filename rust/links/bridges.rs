//! The links that lie on no cycle, by Tarjan's depth-first search.

use crate::Link;

/// For each link of a connected multigraph, whether it is a bridge.
pub fn bridges(nodes: usize, links: &[Link]) -> Vec<bool> {
    // Each node's exits are a linked list. Exit 2i leaves link i's first end, and 2i + 1 its
    // second.
    let (mut first, mut next) = (vec![None; nodes], Vec::with_capacity(2 * links.len()));
    for (exit, node) in (0u32..).zip(links.iter().flat_map(|link| [link.a, link.b])) {
        next.push(first[node as usize].replace(exit));
    }
    let far_end = |exit: u32| {
        let link = links[exit as usize / 2];
        [link.b, link.a][exit as usize % 2] as usize
    };

    // A node's depth counts from 1. Its `reach` is the least depth that its subtree has a link to.
    let (mut depth, mut reach) = (vec![0; nodes], vec![0; nodes]);
    let mut is_bridge = vec![false; links.len()];
    let mut path = vec![(0, None)];
    (depth[0], reach[0]) = (1, 1);
    while let Some(&(node, way_in)) = path.last() {
        if let Some(exit) = first[node] {
            first[node] = next[exit as usize];
            let other = far_end(exit);
            if depth[other] == 0 {
                path.push((other, Some(exit)));
                (depth[other], reach[other]) = (path.len() as u32, path.len() as u32);
            } else if way_in != Some(exit ^ 1) {
                reach[node] = reach[node].min(depth[other]);
            }
        } else if let (_, Some(exit)) = (path.pop(), way_in) {
            let parent = far_end(exit ^ 1);
            is_bridge[exit as usize / 2] = reach[node] > depth[parent];
            reach[parent] = reach[parent].min(reach[node]);
        }
    }
    is_bridge
}
