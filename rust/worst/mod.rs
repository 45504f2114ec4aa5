//! The worst node: the largest w_i r_i, to be minimised.

pub mod bisection;
mod cover;
#[cfg(test)]
mod cover_tests;
pub mod exchange;
pub mod gauge;
pub mod prove;
pub mod skeleton;
mod watch;
