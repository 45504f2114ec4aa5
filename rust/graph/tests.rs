use super::search;
use crate::search::Answer;
use crate::solve::exact::random_problem;
use crate::solve::testing::{Way, after_step};
use crate::solve::{Request, select};
use crate::sparse::tests::random_network;
use crate::{Control, Error, Link, Method, Objective, Problem, Solution};

const GREEDY: Way = Way(Objective::Variance, Method::Greedy);
const SWAP: Way = Way(Objective::Variance, Method::Swap);

/// R by dense elimination, one node at a time: with every other node eliminated, what is left of a
/// node's conductance to the ground is 1 / M_ii. Noiseless links are given a negligible variance.
fn dense_value(problem: &Problem, leaders: &[u32]) -> f64 {
    const SHORT: f64 = 1e150;
    let n = problem.network.nodes();
    let mut links = vec![vec![0.0; n + 1]; n + 1];
    let mut join = |a: usize, b: usize, conductance: f64| {
        (links[a][b], links[b][a]) = (conductance, conductance);
    };
    for Link { a, b, variance } in problem.network.links() {
        join(a as usize, b as usize, variance.recip().min(SHORT));
    }
    for leader in leaders.iter().map(|&leader| leader as usize) {
        join(leader, n, problem.gain.map_or(SHORT, |gain| gain[leader]));
    }
    let variance = |node: usize| {
        let (mut links, mut left) = (links.clone(), Vec::from_iter(0..=n));
        for gone in (0..n).filter(|&other| other != node) {
            left.retain(|&other| other != gone);
            let degree: f64 = left.iter().map(|&other| links[gone][other]).sum();
            for &a in &left {
                for &b in &left {
                    links[a][b] += links[gone][a] / degree * links[gone][b];
                }
            }
        }
        0.5 / links[node][n]
    };
    let total: f64 = (0..n).map(|i| problem.weight(i) * variance(i)).sum();
    if total < 1e-100 { 0.0 } else { total }
}

/// The least R with at most k leaders, indexed by k.
fn exhaustive(problem: &Problem) -> Vec<f64> {
    let n = problem.network.nodes() as u32;
    let mut least = vec![f64::INFINITY; n as usize + 1];
    for set in 1..1u32 << n {
        let leaders: Vec<u32> = (0..n).filter(|node| set >> node & 1 == 1).collect();
        if leaders.iter().all(|&node| problem.may_lead(node as usize))
            && problem.required.iter().all(|node| leaders.contains(node))
        {
            let value = dense_value(problem, &leaders);
            for least in &mut least[leaders.len()..] {
                *least = least.min(value);
            }
        }
    }
    least
}

fn for_each_problem(check: impl Fn(&Problem)) {
    (0..400).for_each(|seed| check(&random_problem(seed, 8).view()));
}

fn assert_at_most(low: f64, high: f64) {
    assert!(low <= high * (1.0 + 1e-10), "{low:e} exceeds {high:e}");
}

fn assert_honest(problem: &Problem, k: usize, solution: &Solution, least: f64) {
    assert_at_most(solution.bound, least);
    let leaders = &solution.leaders;
    if leaders.is_empty() {
        // A point of a chain's curve stores only its value.
        assert_at_most(
            if solution.optimal {
                solution.value
            } else {
                least
            },
            least,
        );
        return assert_at_most(least, solution.value);
    }
    assert!(leaders.len() <= k && leaders.is_sorted_by(|a, b| a < b));
    assert!(problem.required.iter().all(|node| leaders.contains(node)));
    assert!(leaders.iter().all(|&node| problem.may_lead(node as usize)));
    let value = dense_value(problem, leaders);
    assert_at_most(solution.value, value);
    assert_at_most(value, solution.value);
}

#[test]
fn values_are_exact_bounds_are_valid_and_searches_find_the_optimum() {
    let methods = [
        (GREEDY, false),
        (SWAP, false),
        (Way(Objective::Variance, Method::BranchAndBound), true),
        (Way(Objective::Variance, Method::Auto), true),
    ];
    for_each_problem(|problem| {
        let least = exhaustive(problem);
        for (way, exact) in methods {
            let points = way.curve(problem);
            assert_eq!(
                points.len(),
                problem.max_leaders() + 1 - problem.min_leaders()
            );
            assert!(points.is_sorted_by(|a, b| a.value >= b.value));
            for (k, point) in (problem.min_leaders()..).zip(points) {
                for solution in [point, way.select(problem, k)] {
                    assert_honest(problem, k, &solution, least[k]);
                    assert!(solution.optimal || !exact && k > problem.required.len() + 1);
                }
            }
        }
    });
}

#[test]
fn each_greedy_step_is_the_best_and_no_exchange_improves_on_swap() {
    for_each_problem(|problem| {
        let assert_best_addition = |value: f64, kept: &[u32]| {
            for node in 0..problem.network.nodes() as u32 {
                if problem.may_lead(node as usize) && !kept.contains(&node) {
                    assert_at_most(value, dense_value(problem, &[kept, &[node]].concat()));
                }
            }
        };
        for pair in GREEDY
            .curve(problem)
            .windows(2)
            .filter(|pair| !pair[1].leaders.is_empty())
        {
            assert_best_addition(pair[1].value, &pair[0].leaders);
        }
        for point in SWAP.curve(problem) {
            for moved in point
                .leaders
                .iter()
                .filter(|node| !problem.required.contains(node))
            {
                let mut kept = point.leaders.clone();
                kept.retain(|node| node != moved);
                assert_best_addition(point.value, &kept);
            }
        }
    });
}

#[test]
fn a_search_stopped_at_any_point_leaves_a_valid_bound() {
    for seed in 0..20 {
        let network = random_network(10, 6, 1.0, seed);
        let problem = Problem::new(&network);
        let least = exhaustive(&problem)[3];
        for work in (1..120).step_by(3) {
            // A poor start, so that the optimum is still to be found.
            let mut answer = Answer::new(3, Objective::Variance);
            answer.offer(vec![0, 1, 2], dense_value(&problem, &[0, 1, 2]));
            let found = after_step(search::prove, &problem, answer, 4e3 * f64::from(work));
            assert_honest(&problem, 3, &found, least);
        }
    }
}

#[test]
fn a_cancelled_request_stops() {
    let (network, control) = (random_network(50, 50, 1.0, 0), Control::default());
    control.cancel();
    let result = select(&Request::new(Problem::new(&network)), 5, &control);
    assert_eq!(result, Err(Error::Cancelled));
}
