//! The numeric factorisation, and its derivative.
//!
//! Call a panel's columns J and the rows below them R, and let C be the conductances that remain
//! when its turn comes. The panel becomes N = (A_JJ)⁻¹ on top of H = C_RJ N, and the later panels
//! gain C_RR += H C_JR.
//!
//! The mass B is the derivative of what remains of A + tW, at t = 0. Its panel becomes −N′ =
//! N B_JJ N on top of −H′ = U N, where U = B_RJ + H B_JJ, and B_RR += H B_JR + U Hᵀ.
//! Every one of these matrices is non-negative.

use faer::reborrow::{IntoConst, Reborrow, ReborrowMut};

use super::dense::{Scratch, add_product, set_product, split, split_mut};
use super::pattern::{Panel, Pattern};
use crate::sums::add_scaled;
use crate::{Control, Result};

struct Elimination<'a> {
    pattern: &'a Pattern,
    ground: &'a mut [f64],
    offsets: Vec<u32>,
    scratch: [Scratch; 4],
}

/// Turns conductances into the factor, and masses (if any) into its derivative.
pub fn eliminate(
    pattern: &Pattern,
    ground: &mut [f64],
    conductances: &mut [f64],
    mut masses: Option<&mut [f64]>,
    control: &Control,
) -> Result<()> {
    let mut elimination = Elimination {
        pattern,
        ground,
        offsets: Vec::new(),
        scratch: Default::default(),
    };
    let mut tally = control.tally(if masses.is_some() { 3.0 } else { 1.0 });
    for panel in &pattern.panels {
        tally.add(panel.work())?;
        match panel.width() {
            1 => elimination.column(panel, conductances, masses.as_deref_mut()),
            _ => elimination.block(panel, conductances, masses.as_deref_mut()),
        }
    }
    Ok(())
}

/// A pinned row has no conductance left at all, and its row of the inverse is zero.
#[inline]
fn inverse_of(pivot: f64) -> f64 {
    if pivot > 0.0 { pivot.recip() } else { 0.0 }
}

/// A panel's own storage, and all that follows it.
#[inline]
pub fn own_and_later<'a>(panel: &Panel, matrix: &'a mut [f64]) -> (&'a mut [f64], &'a mut [f64]) {
    matrix[panel.slots().start..].split_at_mut(panel.slots().len())
}

impl Elimination<'_> {
    #[inline]
    fn column(&mut self, panel: &Panel, conductances: &mut [f64], masses: Option<&mut [f64]>) {
        let (below, base) = (self.pattern.below(panel), panel.slots().end);
        let (own, later) = own_and_later(panel, conductances);
        let (top, links) = own.split_at_mut(1);
        let ground = self.ground[panel.columns().start];
        let inverse = inverse_of(ground + links.iter().sum::<f64>());
        let mut masses = masses.map(|masses| own_and_later(panel, masses));

        let update = |target: &Panel, run: std::ops::Range<usize>, offsets: &[u32]| {
            let tail = &links[run.start..];
            for j in run.clone() {
                let (start, share) = (target.column_start(below[j]) - base, links[j] * inverse);
                let column = &mut later[start..];
                for (&offset, link) in offsets.iter().zip(tail) {
                    column[offset as usize] += share * link;
                }
                if let Some((own, later)) = &mut masses {
                    let (column, moved) = (&mut later[start..], own[1 + j] + share * own[0]);
                    let moved = moved * inverse;
                    for ((&offset, link), mass) in
                        offsets.iter().zip(tail).zip(&own[1 + run.start..])
                    {
                        column[offset as usize] += share * mass + moved * link;
                    }
                }
            }
        };
        self.pattern
            .for_each_target(below, &mut self.offsets, update);

        top[0] = inverse;
        for (link, &row) in links.iter_mut().zip(below) {
            *link *= inverse;
            self.ground[row as usize] += *link * ground;
        }
        if let Some((own, _)) = masses {
            let (top, rest) = own.split_at_mut(1);
            for (mass, share) in rest.iter_mut().zip(links) {
                *mass = (*mass + *share * top[0]) * inverse;
            }
            top[0] *= inverse * inverse;
        }
    }

    fn block(&mut self, panel: &Panel, conductances: &mut [f64], masses: Option<&mut [f64]>) {
        let (below, base) = (self.pattern.below(panel), panel.slots().end);
        let (width, height) = (panel.width(), panel.height());
        let [old_links, old_masses, moved, update] = &mut self.scratch;
        let (own, later) = own_and_later(panel, conductances);
        let (_, links) = split(panel, old_links.copy(own));

        let ground = &self.ground[panel.columns()];
        invert_top(own, height, update.copy(ground), moved.slice(width));
        let (inverse, shares) = split_mut(panel, own);
        set_product(shares, links, inverse.rb());
        for (column, shares) in panel.columns().zip(own.chunks_exact(height)) {
            let ground = self.ground[column];
            for (share, &row) in shares[width..].iter().zip(below) {
                self.ground[row as usize] += share * ground;
            }
        }
        let (inverse, shares) = split(panel, own);

        let mut masses = masses.map(|masses| {
            let (own, later) = own_and_later(panel, masses);
            let (old_top, old_rest) = split(panel, old_masses.copy(own));
            let (mut moved_top, mut moved_rest) = split_mut(panel, moved.copy(own));
            set_product(moved_top.rb_mut(), inverse, old_top);
            add_product(moved_rest.rb_mut(), shares, old_top);
            let (top, rest) = split_mut(panel, own);
            set_product(top, moved_top.rb(), inverse);
            set_product(rest, moved_rest.rb(), inverse);
            (later, old_rest, moved_rest.into_const())
        });

        let update = |target: &Panel, run: std::ops::Range<usize>, offsets: &[u32]| {
            let (start, rows, columns) = (run.start, offsets.len(), run.len());
            let tail = shares.subrows(start, rows);
            let head = links.subrows(start, columns).transpose();
            set_product(update.block(rows, columns), tail, head);
            update.scatter((later, base), target, &below[run.clone()], offsets);
            if let Some((later, old, moved)) = &mut masses {
                let mut block = update.block(rows, columns);
                let head = old.subrows(start, columns).transpose();
                set_product(block.rb_mut(), tail, head);
                let head = shares.subrows(start, columns).transpose();
                add_product(block, moved.subrows(start, rows), head);
                update.scatter((later, base), target, &below[run], offsets);
            }
        };
        self.pattern
            .for_each_target(below, &mut self.offsets, update);
    }
}

/// Replaces the conductances in the lower triangle of a panel's top square by N, with Gauss-Jordan
/// steps. Links to the rows below count as ground.
fn invert_top(panel: &mut [f64], height: usize, ground: &mut [f64], pivot_column: &mut [f64]) {
    let width = ground.len();
    for j in 0..width {
        ground[j] += panel[j * height..][width..height].iter().sum::<f64>();
        for i in 0..j {
            panel[j * height + i] = panel[i * height + j];
        }
    }
    for j in 0..width {
        pivot_column.copy_from_slice(&panel[j * height..][..width]);
        let inverse = inverse_of(ground[j] + pivot_column[j + 1..].iter().sum::<f64>());
        let passed = ground[j] * inverse;
        add_scaled(ground, passed, pivot_column);
        pivot_column[j] = 1.0;
        panel[j * height..][..width].fill(0.0);
        for (column, link) in panel.chunks_exact_mut(height).zip(&*pivot_column) {
            column[j] = 0.0;
            add_scaled(column, link * inverse, pivot_column);
        }
    }
}
