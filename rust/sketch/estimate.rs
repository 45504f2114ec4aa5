//! A value with its standard error, and how long to go on improving it.

use crate::{Control, Error, Result};

/// The relative standard error to reach. It is under the 0.1% that is promised, so that stopping at
/// the first error that looks small enough seldom means stopping at one that only looks it.
const PRECISION: f64 = 9e-4;
/// An estimate may take this much work after time has run out.
const GRACE: f64 = 1.5e9;

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    /// The accuracy of the solves behind a value.
    pub const TOLERANCE: f64 = 1e-6;
    /// The same for a value bᵀM b, whose error is the square of the solve's, and for one that
    /// sampling leaves uncertain by several per cent.
    pub const FORM_TOLERANCE: f64 = 2e-4;

    /// No error is below that of the solves. Only where nothing follows is a value 0 or infinite.
    pub fn new(value: f64, error: f64) -> Self {
        let error = match value.is_finite() {
            true => error.max(Self::TOLERANCE * value),
            false => 0.0,
        };
        Self { value, error }
    }

    /// How many times too large the error is.
    pub fn shortfall(self) -> f64 {
        self.error / (PRECISION * self.value).max(f64::MIN_POSITIVE)
    }

    /// Calls `improve` until it says that its estimate is final, or until time and grace are gone.
    pub fn refine(
        control: &Control,
        mut improve: impl FnMut(&Control) -> Result<(Self, bool)>,
    ) -> Result<Self> {
        let anyway = control.regardless();
        let (mut estimate, mut is_final) = improve(&anyway)?;
        while !is_final {
            let has_grace = control.spent() < GRACE;
            (estimate, is_final) = match improve(if has_grace { &anyway } else { control }) {
                Err(Error::Spent) => break,
                outcome => outcome?,
            };
        }
        Ok(estimate)
    }
}
