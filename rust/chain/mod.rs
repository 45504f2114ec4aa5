//! Paths and rings.
//!
//! Treat variance as length. A follower at distances a and b from the leaders on either side has
//! variance ½ ab/(a + b), so R is a sum of segment costs and needs no matrix inverse.

pub(crate) mod evaluate;
mod monge;
pub mod paper;
mod run;
mod sites;
pub(crate) mod steps;

pub use sites::Sites;
