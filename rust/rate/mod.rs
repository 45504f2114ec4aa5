//! The convergence rate.
