//! Selected inversion (Takahashi's recurrence): the entries of M = A⁻¹ on the factor's pattern, and
//! those of M W M = −M′.
//!
//! In the notation of the elimination, and from the last panel to the first, M_RJ = M_RR H and
//! M_JJ = N + Hᵀ M_RJ. The derivative follows from the product rule.

use std::ops::Range;

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef};

use super::dense::{Scratch, add_product, shared_product, split, split_mut};
use super::eliminate::own_and_later;
use super::pattern::{MIN_HEIGHT, Panel, Pattern};
use super::strips::{Lane, halve, lanes_for, strips};
use crate::sums::add_scaled;
use crate::{Control, Result};

struct Inversion<'a> {
    pattern: &'a Pattern,
    control: &'a Control,
    factor: &'a [f64],
    old_square: Scratch,
    lanes: Vec<Lane>,
}

/// Writes M to `inverse`, and turns the factor's derivative (if any) into M W M. Both must
/// be known on the rim.
pub fn invert(
    pattern: &Pattern,
    factor: &[f64],
    inverse: &mut [f64],
    mut square: Option<&mut [f64]>,
    control: &Control,
) -> Result<()> {
    let mut inversion = Inversion {
        pattern,
        control,
        factor,
        old_square: Scratch::default(),
        lanes: Vec::new(),
    };
    let mut tally = control.tally(if square.is_some() { 3.0 } else { 1.0 });
    let mut pair_slots = &pattern.pair_slots[..];
    for panel in pattern.panels().iter().rev() {
        tally.add(panel.work())?;
        if pattern.is_short(panel) {
            let slots;
            (pair_slots, slots) = pair_slots.split_at(pair_slots.len() - panel.pairs());
            inversion.column(panel, slots, inverse, square.as_deref_mut());
        } else {
            inversion.block(panel, inverse, square.as_deref_mut())?;
        }
    }
    Ok(())
}

impl Inversion<'_> {
    #[inline]
    fn column(
        &mut self,
        panel: &Panel,
        mut slots: &[u32],
        inverse: &mut [f64],
        square: Option<&mut [f64]>,
    ) {
        let (factor, end) = (&self.factor[panel.slots()], panel.slots().end);
        let (shares, count) = (&factor[1..], factor.len() - 1);
        let (own, later) = own_and_later(panel, inverse);
        // Each stored entry (i, j) of the lower triangle also stands for (j, i).
        let mut column = |j: usize| {
            let column;
            (column, slots) = slots.split_at(count - j);
            let under = (j + 1..count).zip(&column[1..]);
            (
                column[0] as usize - end,
                under.map(|(i, &slot)| (i, slot as usize - end)),
            )
        };
        let (mut top, rest) = (factor[0], &mut own[1..]);
        let Some(square) = square else {
            let sums = &mut [0.0; MIN_HEIGHT][..count];
            for j in 0..count {
                let (diagonal, under) = column(j);
                let mut sum = sums[j] + later[diagonal] * shares[j];
                for (i, slot) in under {
                    sums[i] += later[slot] * shares[j];
                    sum += later[slot] * shares[i];
                }
                rest[j] = sum;
                top += shares[j] * sum;
            }
            own[0] = top;
            return;
        };
        let (own_square, later_square) = own_and_later(panel, square);
        let (square_top, slopes) = own_square.split_at_mut(1);
        let sums = &mut [(0.0, 0.0); MIN_HEIGHT][..count];
        for j in 0..count {
            let ((diagonal, under), share, slope) = (column(j), shares[j], slopes[j]);
            let mut sum = sums[j].0 + later[diagonal] * share;
            let mut square_sum =
                sums[j].1 + later_square[diagonal] * share + later[diagonal] * slope;
            for (i, slot) in under {
                let (entry, square) = (later[slot], later_square[slot]);
                sums[i].0 += entry * share;
                sums[i].1 += square * share + entry * slope;
                sum += entry * shares[i];
                square_sum += square * shares[i] + entry * slopes[i];
            }
            (rest[j], slopes[j]) = (sum, square_sum);
            top += share * sum;
            square_top[0] += slope * sum + share * square_sum;
        }
        own[0] = top;
    }

    fn block(
        &mut self,
        panel: &Panel,
        inverse: &mut [f64],
        square: Option<&mut [f64]>,
    ) -> Result<()> {
        let factor = &self.factor[panel.slots()];
        let (own, later) = own_and_later(panel, inverse);
        own.copy_from_slice(factor);
        let (own_square, later_square) =
            square.map_or_else(Default::default, |square| own_and_later(panel, square));
        let slopes =
            (!own_square.is_empty()).then(|| split(panel, self.old_square.copy(own_square)).1);
        for matrix in [&mut *own, own_square] {
            let columns = matrix.chunks_exact_mut(panel.height());
            columns.for_each(|column| column[panel.width()..].fill(0.0));
        }

        let products = Products {
            pattern: self.pattern,
            control: self.control,
            panel,
            later: [later, later_square],
            shares: split(panel, factor).1,
            slopes,
        };
        let lanes = lanes_for(panel, &mut self.lanes);
        products.add(0..panel.height() - panel.width(), [own, own_square], lanes)?;

        let add = |top: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>| {
            shared_product(top, Accum::Add, (left.transpose(), right), self.control);
        };
        let (top, rest) = split_mut(panel, own);
        add(top, products.shares, rest.rb());
        if let Some(slopes) = slopes {
            let (mut square_top, square_rest) = split_mut(panel, own_square);
            add(square_top.rb_mut(), slopes, rest.rb());
            add(square_top, products.shares, square_rest.rb());
        }
        Ok(())
    }
}

/// M_RR H for one panel, and its derivative.
struct Products<'a> {
    pattern: &'a Pattern,
    control: &'a Control,
    panel: &'a Panel,
    /// M and M W M, from the end of the panel on.
    later: [&'a [f64]; 2],
    /// H and −H′.
    shares: MatRef<'a, f64>,
    slopes: Option<MatRef<'a, f64>>,
}

impl Products<'_> {
    /// Adds what some columns of M_RR, and their mirror image, give to the panel in each matrix.
    fn add(&self, columns: Range<usize>, sums: [&mut [f64]; 2], lanes: &mut [Lane]) -> Result<()> {
        let [Lane { strip, block, .. }] = lanes else {
            return self.add_in_halves(columns, sums, lanes);
        };
        let (panel, [inverse, square]) = (self.panel, sums);
        let (below, base) = (self.pattern.below(panel), panel.slots().end);
        for run in strips(columns) {
            let (width, rows) = (run.len(), below.len() - run.start);
            strip.locate(self.pattern, &below[run.start..], width);
            strip.gather(block.slice(rows * width), self.later[0], base);
            let gathered = block.block(rows, width);
            add_symmetric_product(split_mut(panel, inverse).1, gathered.rb(), self.shares);
            if let Some(slopes) = self.slopes {
                let (_, mut sum) = split_mut(panel, square);
                add_symmetric_product(sum.rb_mut(), gathered.rb(), slopes);
                strip.gather(block.slice(rows * width), self.later[1], base);
                add_symmetric_product(sum, block.block(rows, width).rb(), self.shares);
            }
        }
        Ok(())
    }

    /// Both halves add to the same rows, so the second gets sums of its own.
    fn add_in_halves(
        &self,
        columns: Range<usize>,
        [inverse, square]: [&mut [f64]; 2],
        lanes: &mut [Lane],
    ) -> Result<()> {
        self.control.spend(0.0)?;
        let [left, right] = halve(columns, self.shares.nrows(), lanes);
        let mut spare = std::mem::take(&mut right.1[0].sums);
        let (first, both) = (inverse.len(), inverse.len() + square.len());
        let outcomes = self.control.join(
            || self.add(left.0, [inverse, square], left.1),
            || {
                self.add(
                    right.0,
                    spare.zeros(both).split_at_mut(first).into(),
                    right.1,
                )
            },
        );
        let sums = spare.slice(both).split_at(first);
        add_scaled(inverse, 1.0, sums.0);
        add_scaled(square, 1.0, sums.1);
        right.1[0].sums = spare;
        outcomes.0.and(outcomes.1)
    }
}

/// `out += S right`, for the part of a symmetric S that is `block` (some columns, from the diagonal
/// to the last row) and its mirror image.
fn add_symmetric_product(out: MatMut<f64>, block: MatRef<f64>, right: MatRef<f64>) {
    let (rows, columns) = block.shape();
    let start = out.nrows() - rows;
    let mut out = out.subrows_mut(start, rows);
    let (head, tail) = right.subrows(start, rows).split_at_row(columns);
    add_product(out.rb_mut(), block, head);
    if rows > columns {
        let mirror = block.subrows(columns, rows - columns).transpose();
        add_product(out.subrows_mut(0, columns), mirror, tail);
    }
}
