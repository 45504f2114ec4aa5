//! Problems to test on, most of them seeded and random.

use std::sync::Arc;

use fastrand::Rng;

use crate::problem::OwnedProblem;
use crate::{Link, Network, Objective};

/// A random tree with `extra` more links, and variances spread over so many decades.
pub fn random_network(nodes: u32, extra: u32, decades: f64, seed: u64) -> Network {
    let mut rng = Rng::with_seed(seed);
    let link = |i| {
        let a = if i < nodes { i } else { rng.u32(..nodes) };
        Link {
            a,
            b: rng.u32(..i.min(nodes)),
            variance: spread(&mut rng, decades),
        }
    };
    Network::from_links(nodes as usize, (1..nodes + extra).map(link)).unwrap()
}

fn spread(rng: &mut Rng, decades: f64) -> f64 {
    10f64.powf(decades * (rng.f64() - 0.5))
}

/// A connected network with every kind of option, and numbers that span up to sixty decades.
pub fn random_problem(seed: u64, most_nodes: u32) -> OwnedProblem {
    let rng = &mut Rng::with_seed(seed);
    let (n, decades) = (
        rng.u32(1..=most_nodes),
        [0.0, 2.0, 12.0, 60.0][seed as usize % 4],
    );
    let network = random_network(n, rng.u32(..2 * n), decades, seed);
    with_options(n, network.links().collect(), decades, rng)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Path,
    Ring,
    Tree,
    Mesh,
    /// A tree or a path beside a mesh.
    Pieces,
}

/// A network of `n` ≥ 6 nodes, with those options that the objective takes.
pub fn shaped_problem(
    shape: Shape,
    n: u32,
    decades: f64,
    objective: Objective,
    rng: &mut Rng,
) -> OwnedProblem {
    let mut ends = Vec::from_iter((1..n).map(|b| match shape {
        Shape::Path | Shape::Ring => (b - 1, b),
        _ => (rng.u32(..b), b),
    }));
    match shape {
        Shape::Path | Shape::Tree => {}
        Shape::Ring => ends.push((n - 1, 0)),
        Shape::Mesh => ends.extend((0..rng.u32(2..3 * n)).map(|_| (rng.u32(..n), rng.u32(..n)))),
        Shape::Pieces => {
            ends.truncate(n as usize - 5);
            ends.extend([(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)].map(|(a, b)| (n - a, n - b)));
        }
    }
    let link = |(a, b)| Link {
        a,
        b,
        variance: spread(rng, decades),
    };
    let mut problem = with_options(n, ends.into_iter().map(link).collect(), decades, rng);
    if objective == Objective::Rate {
        (problem.importance, problem.gain) = (None, None);
    }
    if let Some(candidates) = &mut problem.candidates {
        // Every piece needs one.
        candidates[n as usize - 1] = true;
    }
    problem
}

/// Some links become noiseless, and each option is present about half of the time.
fn with_options(n: u32, mut links: Vec<Link>, decades: f64, rng: &mut Rng) -> OwnedProblem {
    for link in links.iter_mut().filter(|_| rng.u8(..10) == 0) {
        link.variance = 0.0;
    }
    let gain = Vec::from_iter((0..n).map(|_| spread(rng, decades)));
    let mut importance = Vec::from_iter((0..n).map(|_| spread(rng, decades)));
    importance[rng.usize(..n as usize)] = 0.0;
    let required: Vec<u32> = (0..n).filter(|_| rng.u8(..12) == 0).collect();
    let may_lead = |node| node == 0 || required.contains(&node) || rng.u8(..4) > 0;
    let candidates: Vec<bool> = (0..n).map(may_lead).collect();
    OwnedProblem {
        network: Arc::new(Network::from_links(n as usize, links).unwrap()),
        required,
        candidates: rng.bool().then_some(candidates),
        importance: rng.bool().then_some(importance),
        gain: rng.bool().then_some(gain),
    }
}

/// A square grid with variances of 1.
pub fn grid(side: u32) -> Network {
    let steps = |a: u32| {
        [
            (a % side + 1 < side).then_some(a + 1),
            (a / side + 1 < side).then_some(a + side),
        ]
    };
    let variance = 1.0;
    let links = |a| {
        steps(a)
            .into_iter()
            .flatten()
            .map(move |b| Link { a, b, variance })
    };
    Network::from_links((side * side) as usize, (0..side * side).flat_map(links)).unwrap()
}
