//! A tree cut down to some of its nodes, the *sites*, with the clusters between them summed up.
//!
//! Every leader can be moved to a site beside it, for at most the coarse tree's slack. So the best
//! k leaders on the sites, less k slacks, bound the best k anywhere.

use super::cluster::{Candidates, Cluster};
use super::prepared::Tree;
use super::state::Span;
use crate::rounding;

pub struct CoarseSite {
    /// The root is its own parent.
    pub parent: u32,
    /// From the site to its parent, unless there is no variance between them.
    pub span: Option<Span>,
    /// Whether it is a leaf that need lead only if its parent does.
    pub is_dependent: bool,
    /// The gain of the leader that is required there, or 0.
    pub required: f64,
    /// The nodes whose leaders may be moved to it, itself included.
    pub candidates: Candidates,
    /// With its bushes.
    pub weight: f64,
    /// What its bushes and its span add to 2R when all sites are held still.
    pub fixed: f64,
}

/// Where a node of the tree went.
#[derive(Clone, Copy)]
enum Place {
    Site(u32),
    /// On the stretch from this site to its parent.
    Above(u32),
    Bush,
}

pub struct CoarseTree {
    /// In post-order.
    pub sites: Vec<CoarseSite>,
    /// Whether every node that may lead is a site.
    pub is_exact: bool,
    /// The greatest of any cluster.
    pub slack: f64,
    /// The most nodes in any cluster.
    largest: u32,
    /// For each uplink of the tree.
    places: Vec<Place>,
}

impl CoarseTree {
    /// Every `live` node is a site, so nothing is lost if only they may lead.
    pub fn exact(tree: &Tree, live: &[bool]) -> Self {
        Self::new(tree, live, f64::NEG_INFINITY)
    }

    /// Grows clusters from the leaves up, as far as their slack stays within `tolerance`.
    pub fn new(tree: &Tree, live: &[bool], tolerance: f64) -> Self {
        let mut coarse = Self {
            sites: Vec::new(),
            is_exact: tolerance == f64::NEG_INFINITY,
            slack: 0.0,
            largest: 0,
            places: Vec::with_capacity(tree.order.len()),
        };
        // The clusters that reach a node which is yet to come, each with that node.
        let mut open: Vec<(u32, Cluster)> = Vec::new();
        let mut stretches = Vec::new();
        for uplink in &tree.order {
            let node = uplink.node;
            let candidates = live[node as usize].then(|| Candidates::of(node, tree.gain(node)));
            let mut here = Cluster::node(tree.weight(node), candidates.unwrap_or_default());
            stretches.clear();
            while let Some((_, cluster)) = open.pop_if(|(top, _)| *top == node) {
                match cluster.below {
                    Some(_) => stretches.push(cluster),
                    None => here.hang(&cluster),
                }
            }
            let is_free = node != uplink.parent && !tree.problem.is_required(node);
            let grown = coarse.merge(&here, &stretches).filter(|_| is_free);
            let grown = grown.map(|cluster| cluster.extended(uplink.variance));
            let fits = |cluster: &Cluster| cluster.slack().is_none_or(|slack| slack <= tolerance);
            let (place, cluster) = match grown.filter(fits) {
                Some(cluster) => (cluster.below.map_or(Place::Bush, Place::Above), cluster),
                None => {
                    let site = coarse.add_site(tree, node, &here, &stretches);
                    let link = Cluster::above(site).extended(uplink.variance);
                    (Place::Site(site), link)
                }
            };
            coarse.places.push(place);
            open.push((uplink.parent, cluster));
        }
        coarse
    }

    /// A node and the stretches that reach it, as one cluster, unless it has to be a site.
    fn merge(&self, here: &Cluster, stretches: &[Cluster]) -> Option<Cluster> {
        match stretches {
            [] => Some(*here),
            [only] if !self.sites[only.below? as usize].is_dependent => {
                let mut stretch = *only;
                stretch.hang(here);
                Some(stretch)
            }
            _ => None,
        }
    }

    /// Makes `node` a site, with its bushes in `here`, and ends the `stretches` there.
    fn add_site(&mut self, tree: &Tree, node: u32, here: &Cluster, stretches: &[Cluster]) -> u32 {
        let (index, mut candidates) = (self.sites.len() as u32, here.candidates);
        for stretch in stretches {
            let below = &mut self.sites[stretch.below.expect("it is no bush") as usize];
            (below.parent, below.span) = (index, stretch.span());
            if below.span.is_none() {
                below.weight += stretch.weight;
            }
            below.fixed += stretch.fixed();
            below.candidates.add(&stretch.candidates);
            candidates.add(&stretch.candidates);
        }
        for cluster in stretches.iter().chain([here]) {
            self.slack = self.slack.max(cluster.slack().unwrap_or(0.0));
            self.largest = self.largest.max(cluster.nodes);
        }
        let is_required = tree.problem.is_required(node);
        self.sites.push(CoarseSite {
            parent: index,
            span: None,
            is_dependent: tree.dependent[node as usize],
            required: if is_required { tree.gain(node) } else { 0.0 },
            candidates,
            weight: here.weight,
            fixed: here.fixed(),
        });
        index
    }

    /// How far the best `count` leaders can fall below the best on the sites. It allows for the
    /// rounding in a sum of this `size`.
    pub fn rebate(&self, count: usize, size: f64) -> f64 {
        let error = match self.is_exact {
            true => rounding::tree::PENALISED,
            false => rounding::tree::coarse_pass(self.largest, self.sites.len()),
        };
        count as f64 * self.slack + error * size.abs()
    }

    /// Takes out of `live` the nodes whose leaders can be moved only to sites that are not
    /// `useful`.
    pub fn narrow(&self, tree: &Tree, useful: &[bool], live: &mut [bool]) {
        let mut stays = vec![false; live.len()];
        for (uplink, place) in tree.order.iter().zip(&self.places).rev() {
            let node = uplink.node as usize;
            stays[node] = match *place {
                Place::Site(site) => useful[site as usize],
                Place::Above(site) => {
                    useful[site as usize] || useful[self.sites[site as usize].parent as usize]
                }
                Place::Bush => stays[uplink.parent as usize],
            };
            live[node] &= stays[node];
        }
    }
}
