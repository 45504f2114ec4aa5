//! The shared search wants trials that get harder as they grow, and a tolerance gets easier.

/// Turns a tolerance into a trial, or back: it reverses the order of the floats, and loses nothing.
pub fn mirrored(number: f64) -> f64 {
    f64::from_bits(f64::INFINITY.to_bits() - number.abs().to_bits())
}
