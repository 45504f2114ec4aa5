//! Finding the fringe: the rows that can be eliminated, one after another, with hardly any fill.

use hashbrown::HashSet;

use crate::control::memory::ensure_room;
use crate::{Control, Network, Result};

/// Eliminating a row with this many neighbours adds at most two links more than it removes.
const MOST_NEIGHBOURS: u32 = 4;
/// The counted work of looking a link up, and listing it at both ends.
const LINK_WORK: f64 = 120.0;

/// A core this small is cheaper to eliminate exactly than to iterate on.
const SMALL_CORE: usize = 64;
/// The most that peeling or an elimination holds in small lists, for each node and link.
const ITEM_BYTES: f64 = 100.0;

/// A network's noiseless groups in the order of elimination: first the fringe, then the core by
/// rising degree.
pub struct Order {
    pub(super) groups: Vec<u32>,
    /// How many of them are eliminated exactly.
    pub(super) exact: usize,
}

/// A network's noiseless groups, split into fringe and core.
pub struct Peeled {
    /// In the order of elimination.
    pub(super) fringe: Vec<u32>,
    /// Each group's neighbours once the fringe is gone: none for a group of the fringe.
    pub(super) neighbours: Vec<Vec<u32>>,
}

struct Pattern {
    links: HashSet<u64>,
    /// Eliminated groups stay listed, but are not counted in `degrees`.
    neighbours: Vec<Vec<u32>>,
    degrees: Vec<u32>,
}

impl Pattern {
    fn join(&mut self, a: u32, b: u32) {
        if a != b
            && self
                .links
                .insert(u64::from(a.min(b)) << 32 | u64::from(a.max(b)))
        {
            for (from, to) in [(a, b), (b, a)] {
                self.neighbours[from as usize].push(to);
                self.degrees[from as usize] += 1;
            }
        }
    }
}

impl Peeled {
    pub fn order(&self) -> Order {
        let degree = |&group: &u32| self.neighbours[group as usize].len();
        let groups = 0..self.neighbours.len() as u32;
        let mut core = Vec::from_iter(groups.filter(|group| degree(group) > 0));
        // Sweeping across a mesh would pile the errors of sampling on top of each other.
        fastrand::Rng::with_seed(0).shuffle(&mut core);
        core.sort_by_cached_key(degree);
        let small = if core.len() <= SMALL_CORE {
            core.len()
        } else {
            0
        };
        Order {
            groups: [&self.fringe[..], &core].concat(),
            exact: self.fringe.len() + small,
        }
    }
}

pub fn peel(network: &Network, control: &Control) -> Result<Peeled> {
    let items = network.nodes() + network.variances().len();
    ensure_room(ITEM_BYTES * items as f64, "solving this network")?;
    let (groups, mut tally) = (network.noiseless_groups(), control.tally(LINK_WORK));
    let mut pattern = Pattern {
        links: HashSet::with_capacity(network.variances().len()),
        neighbours: vec![Vec::new(); groups.count],
        degrees: vec![0; groups.count],
    };
    for link in network.links() {
        tally.add(1)?;
        let [a, b] = [link.a, link.b].map(|node| groups.group_of[node as usize]);
        pattern.join(a, b);
    }

    let (mut fringe, mut is_gone) = (Vec::new(), vec![false; groups.count]);
    // Leaves go first, since they cause no fill at all.
    for most in 1..=MOST_NEIGHBOURS {
        let mut waiting = Vec::from_iter((0..groups.count as u32).rev());
        while let Some(group) = waiting.pop() {
            if is_gone[group as usize] || pattern.degrees[group as usize] > most {
                continue;
            }
            is_gone[group as usize] = true;
            fringe.push(group);
            let mut star = std::mem::take(&mut pattern.neighbours[group as usize]);
            star.retain(|&other| !is_gone[other as usize]);
            tally.add(1 + star.len() * star.len() / 2)?;
            for (place, &a) in star.iter().enumerate() {
                pattern.degrees[a as usize] -= 1;
                star[..place].iter().for_each(|&b| pattern.join(a, b));
            }
            waiting.extend(star);
        }
    }
    let mut neighbours = pattern.neighbours;
    for list in &mut neighbours {
        list.retain(|&other| !is_gone[other as usize]);
    }
    Ok(Peeled { fringe, neighbours })
}
