//! Products of blocks, and blocks made orthonormal under a diagonal of weights W.

use std::array::from_fn;

use multiversion::multiversion;

use super::lanes::{Block, LANES, Lanes};
use crate::control::memory::filled;
use crate::{Control, Result};

/// The counted work of one row of a product of two blocks.
const ROW_WORK: f64 = 14.0;
/// A vector left with less of its squared length than this is rounding, and is dropped.
const NEGLIGIBLE: f64 = 1e-12;

/// Eight rows of eight numbers.
pub type Square = [Lanes; LANES];

/// leftᵀ W right.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn overlaps(
    left: &[Lanes],
    weights: &[f64],
    right: &[Lanes],
    control: &Control,
) -> Result<Square> {
    control.spend(ROW_WORK * left.len() as f64)?;
    let mut sums = [Lanes::ZERO; LANES];
    for ((left, &weight), &right) in left.iter().zip(weights).zip(right) {
        let weighted = right * weight;
        for (sum, &left) in sums.iter_mut().zip(&left.0) {
            *sum += weighted * left;
        }
    }
    Ok(sums)
}

/// Adds `block` times `mix` to `sum`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_mixed(
    sum: &mut [Lanes],
    block: &[Lanes],
    mix: &Square,
    control: &Control,
) -> Result<()> {
    control.spend(ROW_WORK * block.len() as f64)?;
    for (sum, row) in sum.iter_mut().zip(block) {
        let mut total = *sum;
        for (&mix, &entry) in mix.iter().zip(&row.0) {
            total += mix * entry;
        }
        *sum = total;
    }
    Ok(())
}

/// Vectors that are orthonormal under W, or zero.
pub struct Basis<'a> {
    pub weights: &'a [f64],
    pub blocks: Vec<Block>,
}

impl<'a> Basis<'a> {
    pub fn new(weights: &'a [f64]) -> Self {
        Self {
            weights,
            blocks: Vec::new(),
        }
    }

    /// Removes from `block` what the basis spans, and returns its overlaps with each block.
    pub fn project_out(&self, block: &mut [Lanes], control: &Control) -> Result<Vec<Square>> {
        let remove = |known: &Block| {
            let shared = overlaps(known, self.weights, block, control)?;
            add_mixed(block, known, &shared.map(|row| row * -1.0), control)?;
            Ok(shared)
        };
        self.blocks.iter().map(remove).collect()
    }

    /// Adds a block, so that the basis spans this one too.
    pub fn extend(&mut self, mut block: Block, control: &Control) -> Result<()> {
        // The second pass removes what rounding left of the first.
        for _ in 0..2 {
            let before = overlaps(&block, self.weights, &block, control)?;
            self.project_out(&mut block, control)?;
            let after = overlaps(&block, self.weights, &block, control)?;
            let mut unit = filled(Lanes::ZERO, block.len())?;
            add_mixed(&mut unit, &block, &straightening(after, &before), control)?;
            block = unit;
        }
        self.blocks.push(block);
        Ok(())
    }
}

/// The mix that makes vectors with these `overlaps` orthonormal, by Gram and Schmidt's method.
fn straightening(mut overlaps: Square, original: &Square) -> Square {
    let mut mix: Square = from_fn(|row| Lanes(from_fn(|lane| f64::from(row == lane))));
    let mut scales = Lanes::ZERO;
    for lane in 0..LANES {
        let (pivot, own) = (overlaps[lane].0[lane], overlaps[lane]);
        if pivot > NEGLIGIBLE * original[lane].0[lane] {
            scales.0[lane] = pivot.sqrt().recip();
            let shares = Lanes(from_fn(|later| {
                f64::from(later > lane) * own.0[later] / pivot
            }));
            for row in mix.iter_mut().chain(&mut overlaps) {
                *row -= shares * row.0[lane];
            }
        }
    }
    mix.map(|row| row * scales)
}
