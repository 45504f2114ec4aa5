//! Eliminating rows in order, exactly or by sampling.
//!
//! Eliminating a row joins each pair of its neighbours. The sampled form (approximate Cholesky, by
//! Gao, Kyng and Spielman) joins them by a random tree with the same expected conductances, so the
//! number of links never grows. Neither form subtracts.

use multiversion::multiversion;

use super::lanes::Lanes;
use super::rows::Rows;
use crate::{Control, Result};

/// The counted work of making one entry of a factor, and of using it on eight vectors.
const MAKING_WORK: f64 = 120.0;
pub const ENTRY_WORK: f64 = 4.5;
/// A row costs as much as this many entries.
pub const ROW_ENTRIES: usize = 4;

/// Eliminated rows. Each is its `shares` of later rows, plus its own load over its pivot.
pub struct Factor {
    pub shares: Rows,
    /// 0 for a row with nothing attached, which so stays at 0.
    pub inverse_pivots: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fill {
    Exact,
    Sampled,
}

/// What is left of a matrix while its rows are eliminated.
pub struct Remainder {
    pub ground: Vec<f64>,
    /// The links that elimination has added, at their earlier ends.
    added: Vec<Vec<(u32, f64)>>,
    /// The links of the row in hand, and the place of each neighbour among them.
    star: Vec<(u32, f64)>,
    places: Vec<u32>,
}

impl Remainder {
    pub fn new(ground: Vec<f64>) -> Self {
        Self {
            added: vec![Vec::new(); ground.len()],
            star: Vec::new(),
            places: vec![0; ground.len()],
            ground,
        }
    }

    /// The row's `original` links to later rows, merged with those added since.
    pub fn take(
        &mut self,
        row: usize,
        original: impl Iterator<Item = (usize, f64)>,
    ) -> &[(u32, f64)] {
        self.star.clear();
        let original = original.map(|(other, conductance)| (other as u32, conductance));
        for (other, conductance) in original.chain(std::mem::take(&mut self.added[row])) {
            let place = &mut self.places[other as usize];
            match self.star.get_mut(*place as usize) {
                Some(link) if link.0 == other => link.1 += conductance,
                _ => {
                    *place = self.star.len() as u32;
                    self.star.push((other, conductance));
                }
            }
        }
        &self.star
    }

    /// Eliminates the first `count` rows. `later(row)` gives a row's links to those after it.
    pub fn eliminate<Links: Iterator<Item = (usize, f64)>>(
        &mut self,
        count: usize,
        later: impl Fn(usize) -> Links,
        fill: Fill,
        control: &Control,
    ) -> Result<Factor> {
        let (mut shares, mut inverse_pivots) = (Rows::new(4 * count)?, Vec::with_capacity(count));
        let (mut rng, mut sums) = (fastrand::Rng::with_seed(1), Vec::new());
        let mut tally = control.tally(MAKING_WORK);
        for row in 0..count {
            tally.add(1 + self.take(row, later(row)).len())?;
            let pivot = self.ground[row] + self.star.iter().map(|link| link.1).sum::<f64>();
            let inverse = if pivot == 0.0 { 0.0 } else { pivot.recip() };
            inverse_pivots.push(inverse);
            shares.push(self.star.iter().map(|link| (link.0, link.1 * inverse)))?;
            for &(other, conductance) in &self.star {
                self.ground[other as usize] += conductance * inverse * self.ground[row];
            }
            match fill {
                Fill::Exact => self.join_all(inverse),
                Fill::Sampled => self.join_by_tree(inverse, &mut sums, &mut rng),
            }
        }
        Ok(Factor {
            shares,
            inverse_pivots,
        })
    }

    fn join_all(&mut self, inverse_pivot: f64) {
        for (place, &(a, first)) in self.star.iter().enumerate() {
            for &(b, second) in &self.star[..place] {
                self.added[a.min(b) as usize].push((a.max(b), first * inverse_pivot * second));
            }
        }
    }

    /// Each neighbour joins one stronger neighbour, drawn in proportion to conductance.
    fn join_by_tree(&mut self, inverse_pivot: f64, sums: &mut Vec<f64>, rng: &mut fastrand::Rng) {
        self.star.sort_unstable_by_key(|link| !link.1.to_bits());
        sums.clear();
        let mut stronger = 0.0;
        for &(a, conductance) in &self.star {
            if let Some((_, earlier)) = sums.split_last() {
                let drawn = rng.f64() * stronger;
                let b = self.star[earlier.partition_point(|&sum| sum <= drawn)].0;
                let link = (a.max(b), conductance * inverse_pivot * stronger);
                self.added[a.min(b) as usize].push(link);
            }
            stronger += conductance;
            sums.push(stronger);
        }
    }
}

impl Factor {
    /// The counted work of [`forward`] and [`backward`] together.
    pub fn work(&self) -> f64 {
        2.0 * ENTRY_WORK * (self.shares.entries() + ROW_ENTRIES * self.shares.rows()) as f64
    }
}

/// Passes the load of each eliminated row on to later rows, and divides it by the pivot. Returns
/// the energy that the eliminated rows take up.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn forward(factor: &Factor, x: &mut [Lanes], control: &Control) -> Result<Lanes> {
    let (mut energy, mut tally) = (Lanes::ZERO, control.tally(ENTRY_WORK));
    for (row, &inverse_pivot) in factor.inverse_pivots.iter().enumerate() {
        let shares = factor.shares.row(row);
        tally.add(shares.len() + ROW_ENTRIES)?;
        let load = x[row];
        for (other, share) in shares {
            x[other] += load * share;
        }
        x[row] = load * inverse_pivot;
        energy += load * x[row];
    }
    Ok(energy)
}

/// Adds to each eliminated row its shares of the later rows, which must hold their solution.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn backward(factor: &Factor, x: &mut [Lanes], control: &Control) -> Result<()> {
    let mut tally = control.tally(ENTRY_WORK);
    for row in (0..factor.inverse_pivots.len()).rev() {
        let shares = factor.shares.row(row);
        tally.add(shares.len() + ROW_ENTRIES)?;
        let mut sum = x[row];
        for (other, share) in shares {
            sum += x[other] * share;
        }
        x[row] = sum;
    }
    Ok(())
}
