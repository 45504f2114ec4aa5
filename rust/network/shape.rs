//! From a raw list of links to a simple graph, and to a chain's order if it is one.

use super::Link;
use crate::Result;
use crate::control::memory::large_vec;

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

/// A path or ring: its nodes in order, and the variances of the links between them.
pub(super) struct Chain {
    pub order: Vec<u32>,
    pub variances: Vec<f64>,
}

/// The chain that `links` make, if they join all the nodes in one with no loop or parallel link.
/// A path starts from its lower end, and a ring from node 0 towards its lower neighbour.
pub(super) fn walk_chain(nodes: usize, links: &[Link]) -> Result<Option<Chain>> {
    let is_ring = links.len() == nodes && nodes >= 3;
    if !is_ring && links.len() + 1 != nodes {
        return Ok(None);
    }
    let Some((exits, degrees)) = find_exits(nodes, links)? else {
        return Ok(None);
    };
    // The walk needs a way in, as [link, neighbour]: none at the end of a path.
    let (start, mut entry) = match degrees.iter().position(|&degree| degree < 2) {
        Some(end) => (end as u32, [0, 0]),
        None => (0, higher_exit_of_first_node(links)),
    };
    let (mut order, mut steps) = (large_vec(nodes)?, large_vec(links.len())?);
    let mut node = start;
    for _ in links {
        let [link, next] = [0, 1].map(|part| exits[node as usize][part] ^ entry[part]);
        let came_back = node == start && !order.is_empty();
        if came_back || degrees[node as usize] <= u8::from(node != start) {
            return Ok(None); // this component has ended, so there are others
        }
        order.push(node);
        steps.push(link);
        (entry, node) = ([link, node], next);
    }
    order.extend((!is_ring).then_some(node));
    let mut variances = large_vec(links.len())?;
    variances.extend(steps.iter().map(|&link| links[link as usize].variance));
    Ok(Some(Chain { order, variances }))
}

type Exits = (Vec<[u32; 2]>, Vec<u8>);

/// For each node, the XOR of its exits as [link, neighbour], so that knowing one gives the other;
/// and its degree. `None` if there is a loop, or a node with more than two links.
fn find_exits(nodes: usize, links: &[Link]) -> Result<Option<Exits>> {
    let (mut exits, mut degrees) = (large_vec(nodes)?, large_vec(nodes)?);
    exits.resize(nodes, [0u32; 2]);
    degrees.resize(nodes, 0u8);
    for (index, link) in links.iter().enumerate() {
        for (from, to) in [(link.a, link.b), (link.b, link.a)] {
            let (exit, degree) = (&mut exits[from as usize], &mut degrees[from as usize]);
            *exit = [exit[0] ^ index as u32, exit[1] ^ to];
            *degree += 1;
            if *degree > 2 || from == to {
                return Ok(None);
            }
        }
    }
    Ok(Some((exits, degrees)))
}

fn higher_exit_of_first_node(links: &[Link]) -> [u32; 2] {
    let touching = (0..).zip(links).filter(|(_, link)| link.a.min(link.b) == 0);
    let exits = touching.map(|(index, link)| [index, link.a.max(link.b)]);
    exits.max_by_key(|exit| exit[1]).unwrap_or_default()
}
