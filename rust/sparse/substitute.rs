//! The two passes of a solve. In the notation of the elimination, x_R += H x_J from the first panel
//! to the last, and then x_J = N x_J + Hᵀ x_R from the last to the first.

use multiversion::multiversion;

use super::dense::Scratch;
use super::pattern::Pattern;
use crate::Control;
use crate::sums::{add_scaled, dot};

/// A panel of so many entries takes some 30 µs, and is shared between two workers. No sum changes.
const SHARED_FROM: usize = 30_000;

pub fn forward(pattern: &Pattern, factor: &[f64], x: &mut [f64], control: &Control) {
    let mut scratch = Scratch::default();
    for panel in pattern.panels() {
        let (block, below) = (&factor[panel.slots()], pattern.below(panel));
        let own = &x[panel.columns()];
        if let [source] = *own {
            if source != 0.0 {
                for (share, &row) in block[1..].iter().zip(below) {
                    x[row as usize] += share * source;
                }
            }
        } else if own.iter().any(|&source| source != 0.0) {
            let passed = scratch.zeros(below.len());
            let rows_from = |first, passed| pass_on(block, panel.height(), first, own, passed);
            if block.len() < SHARED_FROM {
                rows_from(own.len(), passed);
            } else {
                let (upper, lower) = passed.split_at_mut(below.len() / 2);
                let middle = own.len() + upper.len();
                control.join(|| rows_from(own.len(), upper), || rows_from(middle, lower));
            }
            for (passed, &row) in scratch.slice(below.len()).iter().zip(below) {
                x[row as usize] += passed;
            }
        }
    }
}

pub fn backward(pattern: &Pattern, factor: &[f64], x: &mut [f64], control: &Control) {
    let mut scratch = Scratch::default();
    for panel in pattern.panels().iter().rev() {
        let (block, rows) = (&factor[panel.slots()], pattern.rows(panel));
        if panel.width() == 1 {
            let terms = block.iter().zip(rows);
            x[rows[0] as usize] = terms.map(|(entry, &row)| entry * x[row as usize]).sum();
            continue;
        }
        let known = scratch.slice(rows.len());
        for (known, &row) in known.iter_mut().zip(rows) {
            *known = x[row as usize];
        }
        let own = &mut x[panel.columns()];
        if block.len() < SHARED_FROM {
            collect(block, known, own);
        } else {
            let own = own.split_at_mut(own.len() / 2);
            let block = block.split_at(own.0.len() * rows.len());
            control.join(
                || collect(block.0, known, own.0),
                || collect(block.1, known, own.1),
            );
        }
    }
}

/// Adds a column-major block times `sources` to `passed`, for the rows from `first` on.
#[multiversion(targets("x86_64+avx2"))]
fn pass_on(block: &[f64], height: usize, first: usize, sources: &[f64], passed: &mut [f64]) {
    let rows = passed.len();
    let column = |j: usize| &block[j * height + first..][..rows];
    let (fours, rest) = sources.as_chunks::<4>();
    // Reading four columns at once keeps more of the memory's bandwidth in use.
    for (four, source) in fours.iter().enumerate() {
        let [a, b, c, d] = [0, 1, 2, 3].map(|j| column(4 * four + j));
        for ((((sum, a), b), c), d) in passed.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            *sum += (a * source[0] + b * source[1]) + (c * source[2] + d * source[3]);
        }
    }
    for (j, &source) in (4 * fours.len()..).zip(rest) {
        add_scaled(passed, source, column(j));
    }
}

/// Sets `own` to the transpose of a column-major block times `known`.
#[multiversion(targets("x86_64+avx2"))]
fn collect(block: &[f64], known: &[f64], own: &mut [f64]) {
    let (known_head, known_chunks) = known.as_rchunks::<8>();
    // The whole pass reads the factor from its end to its start, which the processor foresees.
    for (own, column) in own.iter_mut().zip(block.chunks_exact(known.len())).rev() {
        let (head, chunks) = column.as_rchunks::<8>();
        let mut lanes = [0.0; 8];
        for (chunk, known) in chunks.iter().zip(known_chunks).rev() {
            for lane in 0..8 {
                lanes[lane] += chunk[lane] * known[lane];
            }
        }
        let halves: [f64; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
        *own = (halves[0] + halves[2]) + (halves[1] + halves[3]) + dot(head, known_head);
    }
}
