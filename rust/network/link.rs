//! One link of a network.

/// A link between nodes `a` and `b`. A variance of 0 is a noiseless link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub a: u32,
    pub b: u32,
    pub variance: f64,
}
