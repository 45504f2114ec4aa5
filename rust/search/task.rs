//! What a step is given to work on.

use std::sync::OnceLock;

use crate::sparse::Laplacian;
use crate::{Control, Objective, Problem, Result};

/// What is costly to derive from a problem, kept for all steps and all k.
#[derive(Default)]
pub struct Cache {
    pub laplacian: OnceLock<Laplacian>,
}

/// A connected problem, whose numbers are in a range where their products do not overflow.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub problem: Problem<'a>,
    pub objective: Objective,
    pub cache: &'a Cache,
}

impl<'a> Task<'a> {
    /// Ordered on first use.
    pub fn laplacian(&self, control: &Control) -> Result<&'a Laplacian> {
        if let Some(laplacian) = self.cache.laplacian.get() {
            return Ok(laplacian);
        }
        let laplacian = Laplacian::new(self.problem.network, &control.regardless())?;
        Ok(self.cache.laplacian.get_or_init(|| laplacian))
    }
}
