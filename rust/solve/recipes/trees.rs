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
            (4, afresh(SWAP).only_if(is_small).named(Swap)), (2, BRIEF_EXCHANGE.named(Swap)),
            (6, PROGRAMME.in_spare_time().proving(Tree)),
        ]),
    ]
};

/// A few seconds, and on top of that a pass or two over every node. A small tree gets more, since
/// there more work often ends in a proof.
const PROGRAMME: Step = step(tree::programme, WorkAndClock, |size| {
    let (least, points) = if is_small(size) {
        (6.4e9, 2.0)
    } else {
        (2.5e9, 4.0)
    };
    (least + 6400.0 * size.nodes) * size.points.min(points)
});
/// The programme's leaders are close to the best even when they are unproved.
const BRIEF_EXCHANGE: Step = step(graph::swap::improve, WorkOrClock, |_| 5e8);

/// On a larger tree `swap` takes seconds, and gains little on the programme's leaders.
fn is_small(size: &Size) -> bool {
    size.nodes <= 1e4
}
