//! Each strategy, forced at any size, against a plain dynamic programme on direct sums.

use super::optimum::add_leaders;
use super::pyramid::Pyramid;
use super::*;
use crate::chain::sites::Sites;
use crate::{Control, Network, Problem};

fn hard_variances(rng: &mut fastrand::Rng, links: usize) -> Vec<f64> {
    let family = rng.u8(..7);
    let variance = |link| match family {
        0 => rng.f64(),
        1 => 0.1,
        2 => [1.0, 3.0][rng.usize(..2)],
        3 => [0.0, 0.0, rng.f64()][rng.usize(..3)],
        4 => 10f64.powf(18.0 * rng.f64() - 9.0),
        5 => [1e15, 1e-6][usize::from(link >= 3)],
        _ => [1e15, 1e-6 * rng.f64()][usize::from(rng.u8(..12) > 0)],
    };
    (0..links).map(variance).collect()
}

/// The least R for each number of leaders from 1. An infinite link opens a ring into a path.
fn least_variances(links: &[f64]) -> Vec<f64> {
    let n = links.len();
    let length = |from: usize, to: usize| (from..to).map(|link| links[link % n]).sum::<f64>();
    let follower = |u, x, v| 0.5 / (length(u, x).recip() + length(x, v).recip());
    let segment = |u: usize, span: usize| (u + 1..u + span).map(|x| follower(u, x, u + span)).sum();
    let costs: Vec<Vec<f64>> = (0..n)
        .map(|u| (0..=n).map(|span| segment(u, span)).collect())
        .collect();
    let mut least = vec![f64::INFINITY; n];
    for start in 0..n {
        let mut reach = costs[start].clone();
        for least in &mut least {
            *least = least.min(reach[n]);
            let best = |v: usize| {
                (0..=v)
                    .map(|u| reach[u] + costs[(start + u) % n][v - u])
                    .fold(f64::INFINITY, f64::min)
            };
            reach = (0..=n).map(best).collect();
        }
    }
    least
}

#[test]
fn every_strategy_finds_the_optimum_for_every_count() {
    let (mut rng, control) = (fastrand::Rng::with_seed(7), Control::new(Some(1), None));
    for case in 0..300 {
        let (n, is_ring) = (rng.usize(4..36), case % 2 == 0);
        let mut links = hard_variances(&mut rng, n - usize::from(!is_ring));
        let network = if is_ring {
            Network::ring(links.clone())
        } else {
            Network::path(links.clone())
        }
        .unwrap();
        links.resize(n, f64::INFINITY);
        let sites = Sites::new(&Problem::new(&network));
        let pyramid = Pyramid::new(&sites, &control).unwrap();
        let curve = costs(&sites, 1 + sites.phantoms..=sites.count(), &control).unwrap();
        for (k, least) in (1..).zip(least_variances(&links)) {
            let wanted = k + sites.phantoms;
            let mut zoomed = add_leaders(&pyramid, sites.cut(), wanted, &control).unwrap();
            if is_ring {
                zoomed = zoomed.set_free(&pyramid, &control).unwrap();
            }
            let solved = solve(&sites, wanted, &control).unwrap();
            assert!(solved.len() <= wanted);
            for (name, cost) in [
                ("zoom", sites.cost(&zoomed.leaders)),
                ("solve", sites.cost(&solved)),
                ("curve", curve[k - 1]),
            ] {
                let found = sites.variance(cost);
                assert!(
                    (found - least).abs() <= 1e-11 * least,
                    "{name}, k = {k}: {found} for {least} on {links:?}"
                );
            }
        }
    }
}

#[test]
fn an_orbit_is_the_optimum_for_its_count_at_any_penalty() {
    let (mut rng, control) = (fastrand::Rng::with_seed(8), Control::new(Some(1), None));
    let (mut orbits, mut filled) = (0, 0);
    for _ in 0..150 {
        let n = rng.usize(3..50);
        let links = hard_variances(&mut rng, n);
        let network = Network::ring(links.clone()).unwrap();
        let (sites, least) = (Sites::new(&Problem::new(&network)), least_variances(&links));
        let check = |count: usize, cost: f64| {
            let (found, least) = (sites.variance(cost), least[count - 1]);
            assert!(
                (found - least).abs() <= 1e-11 * least,
                "k = {count} on {links:?}"
            );
        };
        let alone = sites.cost(&solve(&sites, 1, &control).unwrap());
        for _ in 0..20 {
            let penalty = alone * 10f64.powf(1.0 - 30.0 * rng.f64().powi(3));
            if let Some(found) = orbit::orbit(&sites, penalty, &control).unwrap() {
                check(found.leaders.len(), found.cost);
                orbits += 1;
            }
        }
        let between = orbit::costs_between(&sites, (1, alone), (n, 0.0), &control).unwrap();
        for (count, cost) in (2..).zip(between) {
            if let Some(cost) = cost {
                check(count, cost);
                filled += 1;
            }
        }
    }
    assert!(orbits > 500 && filled > 500, "{orbits}, {filled}");
}
