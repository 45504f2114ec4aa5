//! The rate solvers on the shapes and variances that are hardest for each.

mod asking;

use asking::select;
use divan::Bencher;
use fastrand::Rng;
use leadersel::Objective::Rate;
use leadersel::solve::{self, Request};
use leadersel::{Control, Link, Method, Network, Problem};

const TREES: [&str; 6] = ["path", "random", "deep", "caterpillar", "binary", "star"];

fn main() {
    divan::main();
}

fn tree(shape: &str, n: u32) -> Network {
    let mut rng = Rng::with_seed(0);
    let mut names: Vec<u32> = (0..n).collect();
    rng.shuffle(&mut names);
    let link = |node: u32| {
        let parent = match shape {
            "path" => node - 1,
            "random" => rng.u32(..node),
            "deep" => rng.u32(node.saturating_sub(5)..node),
            "caterpillar" => (node - 1) & !1,
            "binary" => (node - 1) / 2,
            _ => 0,
        };
        Link {
            a: names[parent as usize],
            b: names[node as usize],
            variance: 1.0 - rng.f64(),
        }
    };
    Network::from_links(n as usize, (1..n).map(link)).unwrap()
}

fn mesh(width: u32, length: u32) -> Network {
    let n = width * length;
    let across = (0..n).filter(|a| a % width > 0).map(|a| (a, a - 1));
    let along = (width..n).map(|a| (a, a - width));
    let link = |(a, b)| Link {
        a,
        b,
        variance: 1.0,
    };
    Network::from_links(n as usize, across.chain(along).map(link)).unwrap()
}

#[divan::bench(args = TREES, consts = [10, 1000], sample_count = 2)]
fn million_node_tree<const K: usize>(bencher: Bencher, shape: &str) {
    let network = tree(shape, 1_000_000);
    bencher.bench(|| select(Problem::new(&network), Rate, Method::Bisection, K));
}

/// Long runs of barred nodes make the longest lists.
#[divan::bench(args = &TREES[1..], consts = [10, 1000], sample_count = 2)]
fn only_leaves_may_lead<const K: usize>(bencher: Bencher, shape: &str) {
    let network = tree(shape, 100_000);
    let adjacency = network.adjacency();
    let is_leaf = |node| adjacency.neighbours(node).len() == 1;
    let leaves: Vec<bool> = (0..network.nodes()).map(is_leaf).collect();
    let problem = Problem {
        candidates: Some(&leaves),
        ..Problem::new(&network)
    };
    bencher.bench(|| select(problem, Rate, Method::Bisection, K));
}

#[divan::bench(args = [0.0, 1.0, 12.0], consts = [10, 1000], sample_count = 2)]
fn ring_spanning_decades<const K: usize>(bencher: Bencher, decades: f64) {
    let mut rng = Rng::with_seed(0);
    let variances = (0..100_000).map(|_| 10f64.powf(decades * rng.f64()));
    let network = Network::ring(variances.collect()).unwrap();
    bencher.bench(|| select(Problem::new(&network), Rate, Method::Bisection, K));
}

#[divan::bench(args = [10, 100], sample_count = 2)]
fn path_curve(bencher: Bencher, k_max: usize) {
    let network = tree("path", 100_000);
    let request = Request {
        objective: Rate,
        ..Request::new(Problem::new(&network))
    };
    bencher.bench(|| solve::tradeoff(&request, k_max, &Control::default()));
}

/// A long ladder held at even steps has many eigenvalues close to the smallest.
#[divan::bench(args = [10, 1000], sample_count = 2)]
fn ladder_evaluation(bencher: Bencher, k: usize) {
    let network = mesh(2, 50_000);
    let leaders: Vec<u32> = (0..100_000).step_by(100_000 / k).chain([99_998]).collect();
    let problem = Problem {
        required: &leaders,
        ..Problem::new(&network)
    };
    bencher.bench(|| solve::evaluate(&problem, Rate, &Control::default()));
}

#[divan::bench(args = [10, 100], sample_count = 1)]
fn mesh_swap(bencher: Bencher, k: usize) {
    let network = mesh(40, 40);
    bencher.bench(|| select(Problem::new(&network), Rate, Method::Swap, k));
}
