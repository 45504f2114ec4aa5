//! The convergence rate: the smallest eigenvalue of L_ff, to be maximised.
//!
//! Nodes that noiseless links hold together move as one, with their summed mass. So the rate is
//! the largest λ for which L_ff − λM is positive semidefinite, M being the diagonal of masses.

pub mod bisection;
mod merged;
#[cfg(test)]
mod testing;
