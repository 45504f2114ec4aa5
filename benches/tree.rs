//! The tree programme on every shape of tree, with noiseless and noisy leaders.

mod asking;

use asking::select;
use divan::Bencher;
use fastrand::Rng;
use leadersel::Objective::Variance;
use leadersel::solve::{self, Request};
use leadersel::{Control, Link, Method, Network, Problem};

const SHAPES: [&str; 5] = ["random", "deep", "caterpillar", "binary", "star"];

fn main() {
    divan::main();
}

/// A tree with uniform(0, 1) variances.
fn shaped(shape: &str, n: usize) -> Network {
    let mut rng = Rng::with_seed(0);
    let links = (1..n as u32).map(|b| {
        let a = match shape {
            "path" => b - 1,
            "star" => 0,
            "binary" => (b - 1) / 2,
            "caterpillar" => (b - 1) & !1,
            "deep" => b - rng.u32(1..=b.min(5)),
            _ => rng.u32(..b),
        };
        Link {
            a,
            b,
            variance: rng.f64(),
        }
    });
    Network::from_links(n, links).unwrap()
}

fn prove(bencher: Bencher, network: &Network, k: usize, gain: Option<f64>) {
    let gain = gain.map(|gain| vec![gain; network.nodes()]);
    let problem = Problem {
        gain: gain.as_deref(),
        ..Problem::new(network)
    };
    bencher.bench(|| assert!(select(problem, Variance, Method::Tree, k).optimal));
}

#[divan::bench(args = SHAPES, consts = [1000, 10_000], sample_count = 3)]
fn twenty_leaders<const N: usize>(bencher: Bencher, shape: &str) {
    prove(bencher, &shaped(shape, N), 20, None);
}

#[divan::bench(args = SHAPES, sample_count = 3)]
fn twenty_noisy_leaders(bencher: Bencher, shape: &str) {
    prove(bencher, &shaped(shape, 1000), 20, Some(1.0));
}

#[divan::bench(args = [200, 400, 2000], sample_count = 3)]
fn ten_noisy_leaders_on_a_path(bencher: Bencher, n: usize) {
    prove(bencher, &shaped("path", n), 10, Some(1.0));
}

#[divan::bench(args = [10, 100], sample_count = 3)]
fn curve(bencher: Bencher, k_max: usize) {
    let network = shaped("deep", 1000);
    let request = Request {
        method: Method::Tree,
        ..Request::new(Problem::new(&network))
    };
    bencher.bench(|| solve::tradeoff(&request, k_max, &Control::default()));
}

#[divan::bench(sample_count = 3)]
fn variances_of_a_million_nodes(bencher: Bencher) {
    let network = shaped("random", 1_000_000);
    let problem = Problem {
        required: &[1, 1000],
        ..Problem::new(&network)
    };
    bencher.bench(|| solve::node_variances(&problem, &Control::default()));
}
