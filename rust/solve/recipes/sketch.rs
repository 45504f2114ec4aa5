//! The recipes that need no exact factor, and the choice between them and those that do.

use super::*;
use crate::sketch;
use crate::solve::estimate::{self, is_dear, is_exact_affordable, is_exact_certain, is_pressed};

#[rustfmt::skip]
pub const RECIPES: &[Recipe] = {
    use {Method::*, Objective::*, Scope::*};
    &[
        recipe(Variance, &[Sketch], Any, SKETCH),
        recipe(Rate, &[Sketch], Any, SKETCH),
        recipe(Worst, &[Sketch], Any, SKETCH),
        recipe(Variance, &[Auto], General, &unless_dear(SWAP_AND_SEARCH)),
        recipe(Rate, &[Auto], General, &unless_dear(RATE_EXACT)),
        recipe(Worst, &[Auto], General, &unless_dear(WORST_EXACT)),
    ]
};

const RATE_EXACT: &[(u8, Step)] = &[(1, all(RATE_SWAP).named(Method::Swap))];
const WORST_EXACT: &[(u8, Step)] = &[(1, all(worst::GENERAL).named(Method::Swap))];

/// The `exact` steps, or the sketch if the factor is dear. Where a time limit might leave the exact
/// steps with nothing, the sketch goes first, and they may then be stopped at any point.
#[rustfmt::skip]
const fn unless_dear(exact: &'static [(u8, Step)]) -> [(u8, Step); 4] {
    [
        (1, SURVEY),
        (25, all(SKETCH).only_if(|size| is_dear(size) || is_pressed(size)).named(Method::Sketch)),
        (75, afresh(exact).only_if(is_pressed).named(Method::Swap)),
        (75, all(exact).only_if(|size| !is_dear(size) && !is_pressed(size))),
    ]
}

#[rustfmt::skip]
const SKETCH: &[(u8, Step)] = &[
    (1, SURVEY), (1, START), (15, SKETCH_BATCHES), (30, SKETCH_EXCHANGE),
    (4, ESTIMATE.only_if(|size| !is_exact_certain(size))),
    (4, EXACT_VALUES.only_if(is_exact_certain)),
    (1, STAR_BOUND),
    (2, EXACT_VALUES.until(Clock).only_if(|size| is_exact_affordable(size) && !is_exact_certain(size))),
];

const SURVEY: Step = step(estimate::survey, Finish, |size| 500.0 * items(size));
const START: Step = step(sketch::choose::start, Finish, |size| 150.0 * items(size));
const SKETCH_BATCHES: Step = step(sketch::choose::in_batches, Clock, |size| {
    1e4 * items(size) * size.k.ln()
})
.only_if(|size| size.k > sketch::choose::WINDOW as f64);
/// Room for several rounds, after which a search on a large network has all but settled.
const SKETCH_EXCHANGE: Step = step(sketch::choose::improve, WorkOrClock, |size| {
    (6e9 + 4e4 * items(size)) * (size.k / 20.0).clamp(1.0, 4.0)
});
const ESTIMATE: Step =
    step(sketch::value::estimate, Clock, |size| 4e3 * items(size)).even_if_late();
const EXACT_VALUES: Step = step(estimate::value_exactly, Finish, |size| {
    size.points * (size.survey.inversion / 2.0 + sparse::ORDERING_WORK * size.links)
});
const STAR_BOUND: Step = step(sketch::bound::tighten, Finish, |size| 80.0 * items(size));

fn items(size: &Size) -> f64 {
    size.nodes + size.links
}
