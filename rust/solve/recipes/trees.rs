//! The recipes for the variance on trees, and on paths with noisy leaders.

use super::*;
use crate::tree;

#[rustfmt::skip]
pub const RECIPES: &[Recipe] = {
    use {Method::*, Objective::*, Scope::*};
    &[
        recipe(Variance, &[Tree], Trees, &[(1, PROGRAMME.until(WorkOrClock))]),
        recipe(Variance, &[Auto], Trees, &[
            (10, PROGRAMME.named(Tree)), (1, NOISELESS_BOUND), (1, NOISELESS_START),
            (4, afresh(SWAP).only_if(is_swap_quick).named(Swap)), (2, EXCHANGE.named(Swap)),
            (6, PROGRAMME.in_spare_time().proving(Tree)),
        ]),
    ]
};

const PROGRAMME: Step = step(tree::programme, WorkAndClock, |size| {
    6400.0 * (1e6 + size.nodes) * size.points.min(2.0)
});

/// A curve's greedy start takes time n · k, and gains little on the programme's leaders.
fn is_swap_quick(size: &Size) -> bool {
    size.nodes * size.k <= 2e8
}
