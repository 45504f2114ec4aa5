//! From a raw list of links to a simple graph, and to a chain's order if it is one.

use super::Link;

/// Drops self loops, merges parallel links, and sorts the rest by their ends.
pub(super) fn simplify(links: &mut Vec<Link>) {
    links.retain_mut(|link| {
        (link.a, link.b) = (link.a.min(link.b), link.a.max(link.b));
        link.a != link.b
    });
    links.sort_unstable_by_key(|link| u64::from(link.a) << 32 | u64::from(link.b));
    links.dedup_by(|next, kept| {
        let parallel = (next.a, next.b) == (kept.a, kept.b);
        if parallel {
            let (low, high) = (
                kept.variance.min(next.variance),
                kept.variance.max(next.variance),
            );
            kept.variance = if low == 0.0 {
                0.0
            } else {
                low / (1.0 + low / high)
            };
        }
        parallel
    });
}

/// If a connected graph is a path or ring: its nodes in order, and the links between them.
pub(super) fn walk_chain(nodes: usize, ends: &[[u32; 2]]) -> Option<(Vec<u32>, Vec<u32>)> {
    const NONE: [u32; 2] = [u32::MAX; 2];
    if ends.len() > nodes {
        return None;
    }
    // Each node's two exits, as [link, neighbour].
    let mut exits = vec![[NONE; 2]; nodes];
    for (link, &[a, b]) in ends.iter().enumerate() {
        for (from, to) in [(a, b), (b, a)] {
            *exits[from as usize]
                .iter_mut()
                .find(|exit| **exit == NONE)? = [link as u32, to];
        }
    }
    let mut node = exits.iter().position(|exit| exit[1] == NONE).unwrap_or(0) as u32;
    let (mut order, mut steps) = (vec![node], Vec::with_capacity(ends.len()));
    while steps.len() < ends.len() {
        let [first, second] = exits[node as usize];
        let [link, next] = if steps.last() == Some(&first[0]) {
            second
        } else {
            first
        };
        steps.push(link);
        order.push(next);
        node = next;
    }
    order.truncate(nodes);
    Some((order, steps))
}
