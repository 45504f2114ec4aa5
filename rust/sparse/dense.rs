//! Dense blocks of a sparse matrix.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::pattern::Panel;

/// A panel's top square and the part below it, given the panel's own storage.
pub fn split<'a>(panel: &Panel, block: &'a [f64]) -> (MatRef<'a, f64>, MatRef<'a, f64>) {
    MatRef::from_column_major_slice(block, panel.height(), panel.width())
        .split_at_row(panel.width())
}

pub fn split_mut<'a>(panel: &Panel, block: &'a mut [f64]) -> (MatMut<'a, f64>, MatMut<'a, f64>) {
    MatMut::from_column_major_slice_mut(block, panel.height(), panel.width())
        .split_at_row_mut(panel.width())
}

/// The one way into faer's product, so that it is compiled once.
#[inline(never)]
fn product(out: MatMut<f64>, accumulate: Accum, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(out, accumulate, left, right, 1.0, Par::Seq);
}

pub fn set_product(out: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    product(out, Accum::Replace, left, right);
}

pub fn add_product(out: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    product(out, Accum::Add, left, right);
}

/// Room for one temporary block at a time.
#[derive(Default)]
pub struct Scratch(Vec<f64>);

impl Scratch {
    /// The contents are left over from the last use.
    #[inline]
    pub fn slice(&mut self, len: usize) -> &mut [f64] {
        if self.0.len() < len {
            self.0.resize(len, 0.0);
        }
        &mut self.0[..len]
    }

    pub fn block(&mut self, rows: usize, columns: usize) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(self.slice(rows * columns), rows, columns)
    }

    #[inline]
    pub fn copy(&mut self, values: &[f64]) -> &mut [f64] {
        let copy = self.slice(values.len());
        copy.copy_from_slice(values);
        copy
    }

    /// The block of `target` at these columns and row offsets. `later` is the storage from slot
    /// `base` on.
    pub fn gather(
        &mut self,
        (later, base): (&[f64], usize),
        target: &Panel,
        columns: &[u32],
        offsets: &[u32],
    ) -> MatRef<'_, f64> {
        let block = self.slice(offsets.len() * columns.len());
        for (to, &column) in block.chunks_exact_mut(offsets.len()).zip(columns) {
            let from = &later[target.column_start(column) - base..];
            for (to, &offset) in to.iter_mut().zip(offsets) {
                *to = from[offset as usize];
            }
        }
        MatRef::from_column_major_slice(block, offsets.len(), columns.len())
    }

    /// Adds the current block to the entries that [`Self::gather`] would read.
    pub fn scatter(
        &self,
        (later, base): (&mut [f64], usize),
        target: &Panel,
        columns: &[u32],
        offsets: &[u32],
    ) {
        for (from, &column) in self.0.chunks_exact(offsets.len()).zip(columns) {
            let to = &mut later[target.column_start(column) - base..];
            for (from, &offset) in from.iter().zip(offsets) {
                to[offset as usize] += from;
            }
        }
    }
}
