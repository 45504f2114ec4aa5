//! One link of a network.

/// A link between nodes `a` and `b`. A variance of 0 is a noiseless link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub a: u32,
    pub b: u32,
    pub variance: f64,
}

/// A list of links that can be read more than once.
pub(super) trait Links: ExactSizeIterator<Item = Link> + Clone + Sync {}

impl<T: ExactSizeIterator<Item = Link> + Clone + Sync> Links for T {}
