//! The recipes for the worst node.

use super::*;
use crate::worst;

#[rustfmt::skip]
pub const RECIPES: &[Recipe] = {
    use {Method::*, Objective::*, Scope::*};
    &[
        recipe(Worst, &[Bisection, Auto], NoiselessTreesAndRings, &[(1, BISECTION)]),
    ]
};

const BISECTION: Step = step(worst::bisection::solve, Finish, |size| {
    400.0 * size.nodes * size.points.powf(0.8)
});
