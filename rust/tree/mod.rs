//! Trees.

mod rooted;
mod variances;

pub use variances::node_variances;
