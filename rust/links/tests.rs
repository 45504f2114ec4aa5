//! Losses and bounds against exact fractions, over spans of decades that defeat dense floating
//! point.

use std::time::Duration;

use num_rational::BigRational as Fraction;

use crate::testing::exact::{fraction, weighted_variances};
use crate::testing::{one_thread, random_problem};
use crate::{Budget, Control, Link, Network, Problem, solve};

/// R on these links; `None` if some node has no way to a leader.
fn total(problem: &Problem, links: impl Iterator<Item = Link>) -> Option<Fraction> {
    let network = &Network::from_links(problem.network.nodes(), links).unwrap();
    let parts = network.parts();
    let is_led =
        |part| (problem.required.iter()).any(|&leader| parts.group_of[leader as usize] == part);
    let changed = Problem {
        network,
        ..*problem
    };
    let sum = || {
        weighted_variances(&changed, problem.required)
            .into_iter()
            .sum()
    };
    (0..parts.count as u32).all(is_led).then(sum)
}

#[track_caller]
fn assert_near(found: f64, exact: Option<Fraction>, seed: u64) {
    let is_near = exact.map_or(found == f64::INFINITY, |exact| {
        (fraction(found * (1.0 - 1e-8))..=fraction(found * (1.0 + 1e-8))).contains(&exact)
    });
    assert!(is_near, "seed {seed}: {found}");
}

fn for_each_problem(count: u64, check: impl Fn(Problem, u64)) {
    for seed in 0..count {
        let mut owned = random_problem(seed, 6);
        if owned.required.first() != Some(&0) {
            owned.required.insert(0, 0);
        }
        check(owned.view(), seed);
    }
}

#[test]
fn every_loss_keeps_eight_digits() {
    for_each_problem(120, |problem, seed| {
        let weak = solve::weak_points(&problem, None, &one_thread()).unwrap();
        let links = problem.network.links();
        assert_near(weak.value, total(&problem, links.clone()), seed);
        for (lost, loss) in weak.measurements.iter().enumerate() {
            let others = links.clone().take(lost).chain(links.clone().skip(lost + 1));
            assert_near(loss.without, total(&problem, others), seed);
        }
        for (lost, loss) in weak.leaders.iter().enumerate() {
            let required = &[&problem.required[..lost], &problem.required[lost + 1..]].concat();
            assert_near(
                loss.without,
                total(
                    &Problem {
                        required,
                        ..problem
                    },
                    links.clone(),
                ),
                seed,
            );
        }
    });
}

#[test]
fn a_plan_has_its_value_and_no_later_plan_beats_an_early_bound() {
    for_each_problem(80, |problem, seed| {
        let spent = &vec![(seed / 4 % 2) as f64; problem.network.variances().len()];
        let budget = Budget {
            total: spent.len() as f64,
            spent,
            is_whole: false,
        };
        let no_time = Control::new(Some(1), Some(Duration::ZERO));
        let [early, late] = [no_time, one_thread()]
            .map(|control| solve::allocate(&problem, &budget, &control).unwrap());
        let measured = (problem.network.links().zip(spent).zip(&late.effort))
            .filter(|((link, spent), effort)| link.variance == 0.0 || *spent + *effort > 0.0)
            .map(|((link, spent), effort)| Link {
                variance: link.variance / (spent + effort).max(1e-300),
                ..link
            });
        assert_near(late.value, total(&problem, measured), seed);
        assert!(early.bound.max(late.bound) <= late.value, "seed {seed}");
    });
}
