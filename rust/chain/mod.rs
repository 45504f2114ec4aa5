//! Paths and rings.
