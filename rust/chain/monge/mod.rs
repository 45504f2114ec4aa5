//! The optimum on a path or ring in near-linear time and O(n) memory.
//!
//! Everything here rests on the Monge inequality: for sites a < b < c < d,
//! C(a, c) + C(b, d) ≤ C(a, d) + C(b, c). A chain with a required site, as every path has in its
//! phantom, is a *line* cut there. Counts of leaders include the phantom.
//!
//! |      | few leaders                  | many leaders                        |
//! |------|------------------------------|-------------------------------------|
//! | line | [`zoom`], a leader at a time | [`penalty`]                         |
//! | ring | as a line, then [`zoom`]     | [`ring`], then [`zoom`] if unproved |
//!
//! A curve goes on from one of these by [`growth`], or on a ring by [`orbit`]s.

mod abreast;
mod arc;
mod arms;
mod bracket;
mod crossing;
mod curve;
mod grid;
mod growth;
mod guess;
mod lanes;
mod lap;
mod narrowed;
mod optimum;
mod orbit;
mod penalty;
mod placed;
mod pyramid;
mod ring;
mod sweep;
mod tour;
mod zoom;

pub use curve::costs;
pub use optimum::solve;

#[cfg(test)]
mod tests;
