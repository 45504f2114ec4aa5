//! General graphs.
