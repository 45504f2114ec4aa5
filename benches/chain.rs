//! The chain solvers, from the paper's cost matrix to the near-linear engine.

mod asking;

use asking::select;
use divan::Bencher;
use leadersel::Objective::Variance;
use leadersel::chain::Sites;
use leadersel::chain::paper::segment_costs::CostMatrix;
use leadersel::chain::paper::{path_solver, ring_sweep};
use leadersel::{Control, Method, Network, Problem};

fn main() {
    divan::main();
}

fn uniform(links: usize) -> Vec<f64> {
    let mut rng = fastrand::Rng::with_seed(0);
    (0..links).map(|_| rng.f64()).collect()
}

fn ring_costs(n: usize) -> CostMatrix {
    let network = Network::ring(uniform(n)).unwrap();
    CostMatrix::new(&Sites::new(&Problem::new(&network)), &Control::default()).unwrap()
}

#[divan::bench(args = [400, 2000], sample_count = 10)]
fn cost_matrix(n: usize) -> CostMatrix {
    ring_costs(n)
}

#[divan::bench(args = [400, 2000], sample_count = 10)]
fn bellman_ford(bencher: Bencher, n: usize) {
    let costs = ring_costs(n);
    bencher.bench(|| path_solver::solve(&costs, 0, 10, &Control::default()));
}

#[divan::bench(args = [400, 1000], consts = [1, 2], sample_count = 3)]
fn ring_sweep<const THREADS: usize>(bencher: Bencher, n: usize) {
    let costs = ring_costs(n);
    bencher.bench(|| ring_sweep::solve(&costs, 10, &Control::new(Some(THREADS), None)));
}

#[divan::bench(args = [10, 1000, 100_000], sample_count = 5)]
fn monge_path(bencher: Bencher, k: usize) {
    let network = Network::path(uniform(1_000_000)).unwrap();
    bencher.bench(|| select(Problem::new(&network), Variance, Method::Monge, k));
}

#[divan::bench(args = [10, 1000, 100_000], sample_count = 5)]
fn monge_ring(bencher: Bencher, k: usize) {
    let network = Network::ring(uniform(1_000_000)).unwrap();
    bencher.bench(|| select(Problem::new(&network), Variance, Method::Monge, k));
}
