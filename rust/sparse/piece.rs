//! The numbers of one branch, or of the trunk.

use super::eliminate::eliminate;
use super::invert::invert;
use super::parts::Part;
use super::strips::Strip;
use crate::control::memory::filled;
use crate::{Control, Result};

/// The matrices on one part's pattern. Their storage is kept from one use to the next.
pub struct Piece<'a> {
    pub part: &'a Part,
    ground: Vec<f64>,
    pub values: Vec<f64>,
    pub inverse: Vec<f64>,
    /// Empty unless M W M is wanted.
    pub square: Vec<f64>,
}

impl<'a> Piece<'a> {
    pub fn new(part: &'a Part) -> Self {
        Self {
            part,
            ground: Vec::new(),
            values: Vec::new(),
            inverse: Vec::new(),
            square: Vec::new(),
        }
    }

    /// Stores the conductances and weights, with the links to pinned rows moved into the ground.
    pub fn assemble(&mut self, ground: &[f64], weights: Option<&[f64]>) -> Result<()> {
        let (part, pattern) = (self.part, &self.part.pattern);
        let finite = |&ground: &f64| if ground.is_finite() { ground } else { 0.0 };
        self.ground.clear();
        self.ground
            .extend(ground[part.rows.clone()].iter().map(finite));
        self.ground.resize(pattern.size(), 0.0);
        reset(&mut self.values, pattern.entries)?;
        for link in &part.conductors {
            match [link.low, link.high].map(|row| ground[row as usize].is_finite()) {
                [true, true] => self.values[link.slot] += link.conductance,
                [true, false] => self.ground[part.local(link.low) as usize] += link.conductance,
                [false, true] => self.ground[part.local(link.high) as usize] += link.conductance,
                [false, false] => {}
            }
        }
        self.square.clear();
        if let Some(weights) = weights {
            reset(&mut self.square, pattern.entries)?;
            for (slot, &weight) in pattern.diagonal().zip(&weights[part.rows.clone()]) {
                self.square[slot] = weight;
            }
        }
        Ok(())
    }

    pub fn eliminate(&mut self, control: &Control) -> Result<()> {
        let (pattern, masses) = (&self.part.pattern, wanted(&mut self.square));
        eliminate(pattern, &mut self.ground, &mut self.values, masses, control)
    }

    pub fn add_rim_to(&self, trunk: &mut Self) {
        self.part.pass_rim(&self.ground, &mut trunk.ground);
        Strip::for_rim(self.part, trunk.part, |strip, slots| {
            strip.scatter(&self.values[slots.clone()], &mut trunk.values, 0);
            if !self.square.is_empty() {
                strip.scatter(&self.square[slots], &mut trunk.square, 0);
            }
        });
    }

    /// A branch takes its rim from the `trunk`, which has been inverted.
    pub fn invert(&mut self, trunk: Option<&Self>, control: &Control) -> Result<()> {
        let pattern = &self.part.pattern;
        if self.inverse.is_empty() {
            reset(&mut self.inverse, pattern.entries)?;
        }
        if let Some(trunk) = trunk {
            Strip::for_rim(self.part, trunk.part, |strip, slots| {
                strip.gather(&mut self.inverse[slots.clone()], &trunk.inverse, 0);
                if !self.square.is_empty() {
                    strip.gather(&mut self.square[slots], &trunk.square, 0);
                }
            });
        }
        let square = wanted(&mut self.square);
        invert(pattern, &self.values, &mut self.inverse, square, control)
    }
}

fn wanted(matrix: &mut [f64]) -> Option<&mut [f64]> {
    (!matrix.is_empty()).then_some(matrix)
}

fn reset(matrix: &mut Vec<f64>, entries: usize) -> Result<()> {
    if matrix.capacity() < entries {
        *matrix = filled(0.0, entries)?;
    } else {
        matrix.clear();
        matrix.resize(entries, 0.0);
    }
    Ok(())
}
