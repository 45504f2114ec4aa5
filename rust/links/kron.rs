//! Kron reduction: the network as it looks from a few of its nodes. Nothing is subtracted.
//!
//! Let node v have conductances c_j to its neighbours, of sum d. Its error is Σ h_j x_j, with the
//! shares h = c / d, and a noise of its own of variance 1/d. So eliminating v adds W_vv / d to R,
//! and leaves its neighbours
//!
//! ```text
//! c_ij += d h_i h_j   and   W_ij += h_i u_j + h_j u_i,   where u_j = W_vj + h_j W_vv / 2.
//! ```
//!
//! The factor in [`crate::sparse`] does the same far faster, but cannot keep chosen nodes.

use crate::control::memory::{ensure_room, filled};
use crate::network::Partition;
use crate::{Control, Link, Result};

/// The counted work of adding to one entry, and of listing one.
const UPDATE_WORK: f64 = 2.5;
const ENTRY_WORK: f64 = 40.0;
/// The most that a reduction holds for each node and pair that it starts from.
const ITEM_BYTES: f64 = 150.0;

/// What joins two nodes: a conductance, and an entry of W. Several for the same nodes add up.
#[derive(Clone, Copy, Default)]
pub struct Pair {
    pub ends: [u32; 2],
    pub conductance: f64,
    weight: f64,
}

/// Nodes are numbered in a good order of elimination. The last is the ground.
pub struct Reduced {
    /// The diagonal of W.
    pub weights: Vec<f64>,
    pub pairs: Vec<Pair>,
    /// The part of R that comes from the nodes that are gone.
    pub value: f64,
}

/// What an eliminated node passes to one neighbour: h and u.
#[derive(Clone, Copy)]
struct Share {
    node: u32,
    share: f64,
    weight: f64,
}

/// An eliminated node's shares are `shares[next..end]`, less those that have been used.
struct Eliminated {
    pivot: f64,
    next: usize,
    end: usize,
    /// Another eliminated node whose next share is for the same neighbour.
    also_waiting: Option<u32>,
}

impl Reduced {
    /// With the `added` links, and without the nodes that are not kept. Also gives the new number
    /// of every kept node. Each node that goes must have a path to one that stays.
    pub fn reduce(
        &self,
        added: &[Link],
        is_kept: &[bool],
        control: &Control,
    ) -> Result<(Self, Vec<u32>)> {
        let items = (self.weights.len() + self.pairs.len() + added.len()) as f64;
        ensure_room(ITEM_BYTES * items, "finding the weak points")?;
        control.spend(ENTRY_WORK * items)?;
        let (mut number, going, nodes) = renumber(added, is_kept);
        let reduced = self
            .joined(added, &number, nodes)
            .without_first(going, control)?;
        number
            .iter_mut()
            .for_each(|own| *own = own.wrapping_sub(going as u32));
        Ok((reduced, number))
    }

    /// With the `added` links, and the nodes under their new numbers. Pairs are sorted by their
    /// lower end.
    fn joined(&self, added: &[Link], number: &[u32], nodes: usize) -> Self {
        let mut weights = vec![0.0; nodes];
        for (&node, weight) in number.iter().zip(&self.weights) {
            weights[node as usize] += weight;
        }
        let added = added.iter().map(|link| Pair {
            ends: [link.a, link.b],
            conductance: link.variance.recip(),
            weight: 0.0,
        });
        let mut pairs = Vec::with_capacity(self.pairs.len() + added.len());
        for pair in self.pairs.iter().copied().chain(added) {
            match pair.ends.map(|end| number[end as usize]) {
                [a, b] if a == b => weights[a as usize] += 2.0 * pair.weight,
                [a, b] => pairs.push(Pair {
                    ends: [a.min(b), a.max(b)],
                    ..pair
                }),
            }
        }
        pairs.sort_by_key(|pair| pair.ends[0]);
        Self {
            weights,
            pairs,
            value: self.value,
        }
    }

    /// Left-looking elimination: each node in turn collects what the earlier ones have left it.
    fn without_first(mut self, going: usize, control: &Control) -> Result<Self> {
        let mut row = Row::new(self.weights.len())?;
        let (mut shares, mut gone) = (Vec::<Share>::new(), Vec::<Eliminated>::new());
        let mut waiting: Vec<Option<u32>> = vec![None; self.weights.len()];
        let (mut own_pairs, mut kept) = (self.pairs.iter().peekable(), Vec::new());
        let mut tally = control.tally(UPDATE_WORK);
        for node in 0..self.weights.len() {
            while let Some(pair) = own_pairs.next_if(|pair| pair.ends[0] as usize == node) {
                row.add(pair.ends[1], pair.conductance, pair.weight);
            }
            while let Some(place) = waiting[node] {
                let earlier = &mut gone[place as usize];
                let (own, later) = (shares[earlier.next], &shares[earlier.next + 1..earlier.end]);
                tally.add(1 + later.len())?;
                self.weights[node] += 2.0 * own.share * own.weight;
                for other in later {
                    let weight = own.share * other.weight + other.share * own.weight;
                    row.add(other.node, earlier.pivot * own.share * other.share, weight);
                }
                earlier.next += 1;
                waiting[node] = earlier.also_waiting;
                if let Some(next) = later.first() {
                    earlier.also_waiting = waiting[next.node as usize].replace(place);
                }
            }

            if node >= going {
                reserve(&mut kept, row.nodes.len())?;
                kept.extend(row.drain().map(|(other, [conductance, weight])| Pair {
                    ends: [node as u32, other].map(|end| end - going as u32),
                    conductance,
                    weight,
                }));
                continue;
            }
            let (pivot, own_weight, next) = (row.conductance(), self.weights[node], shares.len());
            self.value += own_weight / pivot;
            reserve(&mut shares, row.nodes.len())?;
            shares.extend(row.drain().map(|(node, [conductance, weight])| {
                let share = conductance / pivot;
                Share {
                    node,
                    share,
                    weight: weight + share * own_weight / 2.0,
                }
            }));
            let also_waiting = waiting[shares[next].node as usize].replace(node as u32);
            gone.push(Eliminated {
                pivot,
                next,
                end: shares.len(),
                also_waiting,
            });
        }
        Ok(Self {
            weights: self.weights.split_off(going),
            pairs: kept,
            value: self.value,
        })
    }
}

/// Each node's new number, how many numbers go, and how many there are. Nodes that noiseless links
/// join get one number, in the place of the last of them. Those that go come first.
fn renumber(added: &[Link], is_kept: &[bool]) -> (Vec<u32>, usize, usize) {
    let noiseless = added.iter().filter(|link| link.variance == 0.0);
    let groups = Partition::joined_by(is_kept.len(), noiseless.map(|link| [link.a, link.b]));
    let mut stays = vec![false; groups.count];
    for (&group, is_kept) in groups.group_of.iter().zip(is_kept) {
        stays[group as usize] |= is_kept;
    }
    let going = stays.iter().filter(|&&stays| !stays).count();
    let (mut ends, mut of_group) = (
        [going as u32, groups.count as u32],
        vec![None; groups.count],
    );
    let mut number = groups.group_of;
    for own in number.iter_mut().rev() {
        let end = &mut ends[usize::from(stays[*own as usize])];
        *own = *of_group[*own as usize].get_or_insert_with(|| {
            *end -= 1;
            *end
        });
    }
    (number, going, groups.count)
}

/// Fill has no limit that is known beforehand, so room is asked for whenever a list must grow.
fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    if list.len() + more > list.capacity() {
        let bytes = 2 * (list.len() + more) * size_of::<T>();
        ensure_room(bytes as f64, "finding the weak points")?;
        list.reserve(more);
    }
    Ok(())
}

/// One node's conductance and weight to each later node, while they are being summed.
struct Row {
    sums: Vec<Option<[f64; 2]>>,
    nodes: Vec<u32>,
}

impl Row {
    fn new(nodes: usize) -> Result<Self> {
        Ok(Self {
            sums: filled(None, nodes)?,
            nodes: Vec::new(),
        })
    }

    #[inline]
    fn add(&mut self, node: u32, conductance: f64, weight: f64) {
        let sums = self.sums[node as usize].get_or_insert_with(|| {
            self.nodes.push(node);
            [0.0; 2]
        });
        *sums = [sums[0] + conductance, sums[1] + weight];
    }

    fn conductance(&self) -> f64 {
        let sums = self
            .nodes
            .iter()
            .filter_map(|&node| self.sums[node as usize]);
        sums.map(|[conductance, _]| conductance).sum()
    }

    /// Empties it, in ascending order of node.
    fn drain(&mut self) -> impl Iterator<Item = (u32, [f64; 2])> {
        self.nodes.sort_unstable();
        let taken = |node| Some((node, self.sums[node as usize].take()?));
        self.nodes.drain(..).filter_map(taken)
    }
}
