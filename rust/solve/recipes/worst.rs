//! The recipes for the worst node.

use super::*;
use crate::solve::reweighted;
use crate::worst;

#[rustfmt::skip]
pub const RECIPES: &[Recipe] = {
    use {Method::*, Objective::*, Scope::*};
    &[
        recipe(Worst, &[Bisection, Auto], NoiselessTreesAndRings, EXACT),
        recipe(Worst, &[Swap], Any, GENERAL),
        recipe(Worst, &[Auto], Any, GENERAL_AND_SEARCH),
        recipe(Worst, &[BranchAndBound], Any, &[(1, all(GENERAL)), (4, SEARCH)]),
        recipe(Worst, &[Greedy], Any, &[
            (1, ORDER), (8, GREEDY.until(Finish)), (1, FLOOR), (2, TREE_BOUND),
        ]),
    ]
};

/// Only barred nodes in a tree can make the bisection run out of work.
#[rustfmt::skip]
const EXACT: &[(u8, Step)] = &[
    (8, BISECTION.only_if(|size| !has_barred_branches(size))),
    (8, BISECTION.until(WorkOrClock).only_if(has_barred_branches)),
    (1, all(GENERAL).named(Method::Swap)),
];

/// For any network, and for noisy leaders.
#[rustfmt::skip]
pub const GENERAL: &[(u8, Step)] = &[
    (1, ORDER), (1, FIRST), (2, SKELETON), (1, FLOOR), (2, TREE_BOUND), (4, GREEDY),
    (12, EXCHANGE), (5, MEAN_BOUND),
];

#[rustfmt::skip]
pub const GENERAL_AND_SEARCH: &[(u8, Step)] = &[
    (1, all(GENERAL).named(Method::Swap)), (1, BRIEF_SEARCH), (1, SEARCH.in_spare_time()),
];

/// Half of what the total gets, since exchanges take longer here.
const SEARCH_WORK: f64 = 4e9;
/// A round of covering cuts takes a few inversions for each node, and a proof some tens of rounds.
const BRIEF_SEARCH: Step = step(worst::prove::prove, WorkAndClock, |_| SEARCH_WORK)
    .only_if(|size| 50.0 * size.nodes * size.inversion <= SEARCH_WORK)
    .proving(Method::BranchAndBound);
const SEARCH: Step = step(worst::prove::prove, Clock, |_| 2e10).proving(Method::BranchAndBound);
const BISECTION: Step = step(worst::bisection::solve, Finish, bisection_work);
const FIRST: Step = step(worst::skeleton::first, Finish, |size| {
    500.0 * size.links + size.inversion
});
const SKELETON: Step = step(worst::skeleton::start, WorkAndClock, |size| {
    1e9 + 10.0 * size.inversion
})
.only_if(|size| size.points > 1.0);
const GREEDY: Step = step(reweighted::greedy, WorkAndClock, |size| {
    1e9 + (25.0 * size.k.ln_1p() + 3.0 * size.points) * size.inversion
});
const EXCHANGE: Step = step(worst::exchange::improve, WorkAndClock, |size| {
    (2e4 * size.inversion).clamp(1e9, 3e9) * size.points.min(2.0)
});
const FLOOR: Step = step(worst::gauge::floor, Clock, |size| size.inversion);
const TREE_BOUND: Step = step(worst::skeleton::bound, WorkAndClock, |size| {
    5e8 + 5e3 * size.nodes
});
const MEAN_BOUND: Step = step(reweighted::bound, WorkAndClock, |size| {
    1.5e9 + 3.0 * size.inversion
});

/// With barred branches it is an allowance, and otherwise an estimate.
fn bisection_work(size: &Size) -> f64 {
    let each = match has_barred_branches(size) {
        true => 2e4 * (5e5 + size.nodes),
        false => 400.0 * size.nodes,
    };
    each * size.points.powf(0.8)
}

fn has_barred_branches(size: &Size) -> bool {
    size.topology == Topology::Tree && size.candidates < size.nodes
}
