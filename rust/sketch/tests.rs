//! The estimates against the exact factor, with which they share no code.

use super::diagonal::largest;
use super::{spectrum, total};
use crate::solve::{evaluate, node_variances};
use crate::sparse::Numbered;
use crate::sparse::iterative::{Graph, Solver, inversion_forecast, peel};
use crate::testing::{grid, random_network};
use crate::{Control, Error, Network, Objective, Problem};

const LEADERS: [u32; 2] = [3, 200];

fn led(network: &Network) -> Problem<'_> {
    Problem {
        required: &LEADERS,
        ..Problem::new(network)
    }
}

/// With the leaders pinned, and `leak` from every other row to the ground.
fn solver_for(network: &Network, leak: f64) -> (Graph, crate::Result<Solver>) {
    let order = peel(network, &Control::default()).unwrap().order();
    let graph = Graph::new(network, &order, &Control::default()).unwrap();
    let mut ground = vec![leak; graph.rows()];
    for leader in LEADERS {
        ground[graph.row_of(leader as usize)] = f64::INFINITY;
    }
    let solver = Solver::new(&graph, &ground, &Control::default());
    (graph, solver)
}

#[test]
fn solves_give_the_exact_variances_across_many_decades() {
    let control = Control::default();
    for decades in [0.0, 6.0, 14.0] {
        let network = random_network(500, 1500, decades, 3);
        let exact = node_variances(&led(&network), &control).unwrap();
        let (graph, solver) = solver_for(&network, 0.0);
        let (solver, nodes) = (solver.unwrap(), [0, 3, 9, 50, 123, 301, 444, 499]);
        let mut loads = solver.zeros().unwrap();
        for (lane, node) in nodes.into_iter().enumerate() {
            loads[graph.row_of(node)].0[lane] = 1.0;
        }
        let columns = solver.solve(loads, 1e-6, &control).unwrap();
        for (lane, node) in nodes.into_iter().enumerate() {
            let found = columns[graph.row_of(node)].0[lane] / 2.0;
            assert!(
                (found - exact[node]).abs() <= 1e-8 * exact[node],
                "{decades}, {node}"
            );
        }
    }
}

#[test]
fn standard_errors_are_calibrated() {
    let control = Control::new(Some(1), None);
    let networks = [
        grid(15),
        random_network(400, 900, 0.0, 1),
        random_network(400, 1200, 6.0, 2),
    ];
    let mut scores = Vec::new();
    for network in &networks {
        let exact = evaluate(&led(network), Objective::Variance, &control).unwrap();
        let (solver, weights) = (
            solver_for(network, 0.0).1.unwrap(),
            vec![0.5; network.nodes()],
        );
        for seed in 0..30 {
            let estimate = total::total(&solver, &weights, seed, &control).unwrap();
            assert!(estimate.error > 0.0 && estimate.error <= 1e-3 * estimate.value);
            scores.push((estimate.value - exact) / estimate.error);
        }
    }
    // Each limit is over three standard deviations of its statistic, for 90 normal scores.
    let mean = scores.iter().sum::<f64>() / 90.0;
    let spread = (scores.iter().map(|score| score * score).sum::<f64>() / 90.0).sqrt();
    assert!(
        mean.abs() < 0.35 && (0.75..1.25).contains(&spread),
        "{mean}, {spread}"
    );
}

#[test]
fn the_rate_and_the_worst_node_are_within_their_errors() {
    let control = Control::default();
    for network in [grid(20), random_network(600, 1500, 3.0, 4)] {
        let (solver, nodes) = (solver_for(&network, 0.0).1.unwrap(), network.nodes());
        for (objective, estimate) in [
            (
                Objective::Rate,
                spectrum::rate(&solver, &vec![1.0; nodes], &control),
            ),
            (
                Objective::Worst,
                largest(&solver, &vec![0.5; nodes], &control),
            ),
        ] {
            let exact = evaluate(&led(&network), objective, &control).unwrap();
            let estimate = estimate.unwrap();
            assert!(
                (estimate.value - exact).abs() <= 2.0 * estimate.error,
                "{estimate:?}, {exact}"
            );
            assert!(estimate.error <= 1e-4 * exact);
        }
    }
}

#[test]
fn a_solve_that_cannot_converge_is_an_error() {
    // The leak is far past the rate, so that the matrix is not positive definite.
    let solved = solver_for(&grid(30), -0.05).1.and_then(|solver| {
        let mut loads = solver.zeros()?;
        loads.iter_mut().for_each(|row| row.0[0] = 1.0);
        solver.solve(loads, 1e-6, &Control::default())
    });
    assert!(matches!(solved, Err(Error::Invalid(message)) if message.contains("did not converge")));
}

#[test]
fn a_mesh_is_forecast_to_be_cheap_and_a_random_network_dear() {
    let forecast = |network| {
        let peeled = peel(&network, &Control::default()).unwrap();
        inversion_forecast(&network, peeled, 1e9, &Control::default()).unwrap()
    };
    assert!((1e6..1e8).contains(&forecast(grid(100))));
    assert_eq!(
        forecast(random_network(10_000, 40_000, 0.0, 1)),
        f64::INFINITY
    );
}
