//! The worst node: the largest w_i r_i, to be minimised.

pub mod bisection;
pub mod exchange;
pub mod gauge;
pub mod skeleton;
mod watch;
