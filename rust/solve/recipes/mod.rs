//! The one table of what each method does, and the steps that it is made of.

mod sketch;
mod trees;
mod worst;

use super::noiseless;
use super::step::{Recipe, Scope, Size, Step, afresh, all, recipe, step};
use crate::control::Limit::*;
use crate::{Method, Objective, Topology, chain, graph, rate, sparse};

/// The first row that fits is taken, and its steps run until every answer is proved. The number
/// before a step is its share of the progress bar, and of a time limit.
pub const TABLE: &[&[Recipe]] = &[
    CHAINS,
    trees::RECIPES,
    sketch::RECIPES,
    GRAPHS,
    worst::RECIPES,
];

#[rustfmt::skip]
const CHAINS: &[Recipe] = {
    use {Method::*, Objective::*, Scope::*};
    &[
        recipe(Variance, &[Monge, Auto], Chains, &[(1, MONGE)]),
        recipe(Variance, &[BellmanFord], Chains, &[(99, BELLMAN_FORD), (1, MONGE.named(Monge))]),
        recipe(Variance, &[Greedy], Chains, &[(1, CHAIN_GREEDY), (1, NOISELESS_BOUND)]),
        recipe(Rate, &[Bisection, Auto], TreesAndRings, &[(1, BISECTION)]),
        recipe(Rate, &[Bisection, Tree], Trees, &[(1, BISECTION)]),
    ]
};

#[rustfmt::skip]
const GRAPHS: &[Recipe] = {
    use {Method::*, Objective::*, Scope::*};
    &[
        recipe(Variance, &[Greedy], Any, &[
            (1, ORDER), (8, GREEDY), (1, NOISELESS_BOUND), (3, BRIEF_BOUND),
        ]),
        recipe(Variance, &[Swap], Any, SWAP),
        recipe(Variance, &[Auto], Any, SWAP_AND_SEARCH),
        recipe(Variance, &[BranchAndBound], Any, &[(1, all(SWAP)), (4, SEARCH.proving(BranchAndBound))]),
        recipe(Rate, &[Swap, Auto], Any, RATE_SWAP),
        recipe(Rate, &[Greedy], Any, &[(1, ORDER), (8, RATE_GREEDY), (1, RATE_BOUND), (2, INTERLACING)]),
    ]
};

#[rustfmt::skip]
const SWAP: &[(u8, Step)] = &[
    (1, ORDER), (6, GREEDY.until(Clock).only_if(is_greedy_quick)), (2, BATCHES),
    (1, NOISELESS_BOUND), (1, NOISELESS_START), (3, BOUND), (10, EXCHANGE),
];

#[rustfmt::skip]
const SWAP_AND_SEARCH: &[(u8, Step)] = &[
    (1, all(SWAP).named(Method::Swap)), (1, BRIEF_SEARCH.proving(Method::BranchAndBound)),
    (1, SEARCH.in_spare_time().proving(Method::BranchAndBound)),
];

#[rustfmt::skip]
const RATE_SWAP: &[(u8, Step)] = &[
    (1, ORDER), (1, SKELETON), (1, RATE_FILL), (6, RATE_GREEDY.until(Clock)), (1, RATE_PAD),
    (1, RATE_BOUND), (2, INTERLACING), (12, RATE_EXCHANGE),
];

// Each step comes with what ends it, and its work: about a nanosecond of one core to the unit.
// The allowances are a few seconds, which is what an interactive user will wait.

const MONGE: Step = step(chain::steps::monge, Finish, monge_work);
const BELLMAN_FORD: Step = step(chain::steps::bellman_ford, Clock, |size| {
    let starts = if size.topology == Topology::Ring {
        size.nodes
    } else {
        1.0
    };
    size.nodes.powi(2) * (5.0 + 0.1 * starts * size.k * (size.points / 2.0).max(1.0))
});
const CHAIN_GREEDY: Step = step(chain::steps::greedy, Finish, |size| {
    15.0 * size.nodes * size.k.ln_1p()
});
const NOISELESS_BOUND: Step = step(noiseless::bound, Finish, monge_work).only_if(is_chain);
const NOISELESS_START: Step = step(noiseless::start, WorkAndClock, |size| {
    1e9 + 1e3 * size.nodes
})
.only_if(is_chain)
.even_if_late();

const ORDER: Step = step(
    |task, _, control| task.laplacian(control).map(drop),
    Finish,
    |size| sparse::ORDERING_WORK * size.links,
);
const GREEDY: Step = step(graph::greedy::one_by_one, Finish, greedy_work);
const BATCHES: Step = step(graph::greedy::in_batches, Finish, |size| {
    5.0 * size.k.ln_1p() * size.inversion
});
/// Greedy is chosen for speed, so it gets little work for a bound.
const BRIEF_BOUND: Step = step(graph::bounds::tighten, WorkAndClock, |size| {
    bound_work(size, 2e7)
})
.even_if_late();
const BOUND: Step = step(graph::bounds::tighten, WorkAndClock, |size| {
    bound_work(size, 6e8)
})
.even_if_late();
const EXCHANGE: Step = step(graph::swap::improve, WorkOrClock, |size| {
    (4e9 / size.points.min(2.0)).max(3.0 * size.inversion)
});
const BRIEF_SEARCH: Step = step(graph::search::attempt, WorkAndClock, |size| {
    SEARCH_WORK * size.points.min(1.5)
})
.only_if(|size| graph::search::LEAST_INVERSIONS * size.inversion <= SEARCH_WORK);
const SEARCH: Step = step(graph::search::prove, Clock, |_| 2e10);

const BISECTION: Step = step(rate::bisection::solve, Finish, |size| {
    600.0 * size.nodes * size.points.powf(0.8)
});
const SKELETON: Step = step(rate::skeleton::start, Finish, |size| {
    2.0 * size.points * size.inversion
});
const RATE_GREEDY: Step = step(rate::greedy::one_by_one, Finish, |size| {
    2.0 * (size.k.min(60.0) + size.points + 5.0) * size.inversion
});
const RATE_FILL: Step = step(rate::greedy::fill, Clock, |size| size.k * size.inversion);
const RATE_PAD: Step = step(rate::greedy::pad, Finish, |size| {
    size.points * size.inversion
});
const RATE_BOUND: Step = step(rate::bound::plain, Finish, |size| size.inversion);
const INTERLACING: Step = step(rate::bound::interlacing, WorkAndClock, |size| {
    3e9 + size.inversion / 5.0
});
const RATE_EXCHANGE: Step = step(rate::greedy::improve, WorkOrClock, |size| {
    1e10 + 3.0 * (size.points - 1.0) * size.inversion
});

/// Some six seconds on two cores, if the search does not give up sooner.
const SEARCH_WORK: f64 = 8e9;

fn monge_work(size: &Size) -> f64 {
    150.0 * size.nodes * size.points.sqrt()
}

fn greedy_work(size: &Size) -> f64 {
    1.5 * size.inversion + size.k * size.update
}

/// A long greedy run may spend a fifth of its own work instead of the `least`.
fn bound_work(size: &Size, least: f64) -> f64 {
    let fits = if size.points > 1.0 {
        graph::bounds::CURVE_FITS
    } else {
        1.0
    };
    fits * least.max(0.2 * greedy_work(size)) + 30.0 * size.nodes
}

fn is_chain(size: &Size) -> bool {
    size.topology.is_chain()
}

/// If not, leaders are added in batches.
fn is_greedy_quick(size: &Size) -> bool {
    size.k * size.update <= 2e9
}
