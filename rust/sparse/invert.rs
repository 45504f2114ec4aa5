//! Selected inversion (Takahashi's recurrence): the entries of M = A⁻¹ on the factor's pattern, and
//! those of M W M = −M′.
//!
//! In the notation of the elimination, and from the last panel to the first, M_RJ = M_RR H and
//! M_JJ = N + Hᵀ M_RJ. The derivative follows from the product rule.

use std::ops::Range;

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use super::dense::{Scratch, add_product, split, split_mut};
use super::eliminate::own_and_later;
use super::pattern::{Panel, Pattern};
use crate::sums::dot;
use crate::{Control, Result};

struct Inversion<'a> {
    pattern: &'a Pattern,
    factor: &'a [f64],
    offsets: Vec<u32>,
    scratch: [Scratch; 2],
}

/// Writes M to `inverse`, and turns the factor's derivative (if any) into M W M.
pub fn invert(
    pattern: &Pattern,
    factor: &[f64],
    inverse: &mut [f64],
    mut square: Option<&mut [f64]>,
    control: &Control,
) -> Result<()> {
    let mut inversion = Inversion {
        pattern,
        factor,
        offsets: Vec::new(),
        scratch: Default::default(),
    };
    let mut tally = control.tally(if square.is_some() { 3.0 } else { 1.0 });
    for panel in pattern.panels.iter().rev() {
        tally.add(panel.work())?;
        match panel.width() {
            1 => inversion.column(panel, inverse, square.as_deref_mut()),
            _ => inversion.block(panel, inverse, square.as_deref_mut()),
        }
    }
    Ok(())
}

impl Inversion<'_> {
    #[inline]
    fn column(&mut self, panel: &Panel, inverse: &mut [f64], square: Option<&mut [f64]>) {
        let (below, base) = (self.pattern.below(panel), panel.slots().end);
        let (pivot, shares) = self.factor[panel.slots()].split_at(1);
        let (own, later) = own_and_later(panel, inverse);
        let (top, rest) = own.split_at_mut(1);
        rest.fill(0.0);
        let mut square = square.map(|square| {
            let (own, later) = own_and_later(panel, square);
            let slopes = self.scratch[0].copy(&own[1..]);
            own[1..].fill(0.0);
            (own, later, slopes)
        });

        // Each stored entry (i, j) of the lower triangle also stands for (j, i).
        let multiply = |target: &Panel, run: Range<usize>, offsets: &[u32]| {
            for j in run.clone() {
                let start = target.column_start(below[j]) - base;
                let (column, offsets) = (&later[start..], &offsets[j - run.start..]);
                let diagonal = offsets[0] as usize;
                let under = (j + 1..below.len()).zip(&offsets[1..]);
                let mut sum = column[diagonal] * shares[j];
                if let Some((own, later, slopes)) = &mut square {
                    let (squares, own) = (&later[start..], &mut own[1..]);
                    let mut slope = squares[diagonal] * shares[j] + column[diagonal] * slopes[j];
                    for (i, &offset) in under {
                        let (entry, square) = (column[offset as usize], squares[offset as usize]);
                        rest[i] += entry * shares[j];
                        sum += entry * shares[i];
                        own[i] += square * shares[j] + entry * slopes[j];
                        slope += square * shares[i] + entry * slopes[i];
                    }
                    own[j] += slope;
                } else {
                    for (i, &offset) in under {
                        rest[i] += column[offset as usize] * shares[j];
                        sum += column[offset as usize] * shares[i];
                    }
                }
                rest[j] += sum;
            }
        };
        self.pattern
            .for_each_target(below, &mut self.offsets, multiply);

        top[0] = pivot[0] + dot(shares, rest);
        if let Some((own, _, slopes)) = square {
            own[0] += dot(slopes, rest) + dot(shares, &own[1..]);
        }
    }

    fn block(&mut self, panel: &Panel, inverse: &mut [f64], square: Option<&mut [f64]>) {
        let (below, base) = (self.pattern.below(panel), panel.slots().end);
        let [old_square, gathered] = &mut self.scratch;
        let factor = &self.factor[panel.slots()];
        let (_, shares) = split(panel, factor);
        let (own, later) = own_and_later(panel, inverse);
        own.copy_from_slice(factor);
        let (top, mut rest) = clear_below(panel, own);
        let mut square = square.map(|square| {
            let (own, later) = own_and_later(panel, square);
            let (_, slopes) = split(panel, old_square.copy(own));
            (clear_below(panel, own), later, slopes)
        });

        let multiply = |target: &Panel, run: Range<usize>, offsets: &[u32]| {
            let columns = &below[run.clone()];
            let block = gathered.gather((later, base), target, columns, offsets);
            add_symmetric_product(rest.rb_mut(), block, shares);
            if let Some(((_, rest), later, slopes)) = &mut square {
                add_symmetric_product(rest.rb_mut(), block, *slopes);
                let block = gathered.gather((later, base), target, columns, offsets);
                add_symmetric_product(rest.rb_mut(), block, shares);
            }
        };
        self.pattern
            .for_each_target(below, &mut self.offsets, multiply);

        add_product(top, shares.transpose(), rest.rb());
        if let Some(((mut square_top, square_rest), _, slopes)) = square {
            add_product(square_top.rb_mut(), slopes.transpose(), rest.rb());
            add_product(square_top, shares.transpose(), square_rest.rb());
        }
    }
}

fn clear_below<'a>(panel: &Panel, block: &'a mut [f64]) -> (MatMut<'a, f64>, MatMut<'a, f64>) {
    for column in block.chunks_exact_mut(panel.height()) {
        column[panel.width()..].fill(0.0);
    }
    split_mut(panel, block)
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
