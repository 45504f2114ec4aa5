//! Dense blocks of a sparse matrix.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::pattern::Panel;
use crate::Control;

/// A product of fewer multiplications, some 0.1 ms, does not repay waking a worker.
pub const SHARED_FROM: usize = 2_000_000;

/// A panel's top square and the part below it, given the panel's own storage.
pub fn split<'a>(panel: &Panel, block: &'a [f64]) -> (MatRef<'a, f64>, MatRef<'a, f64>) {
    MatRef::from_column_major_slice(block, panel.height(), panel.width())
        .split_at_row(panel.width())
}

pub fn split_mut<'a>(panel: &Panel, block: &'a mut [f64]) -> (MatMut<'a, f64>, MatMut<'a, f64>) {
    MatMut::from_column_major_slice_mut(block, panel.height(), panel.width())
        .split_at_row_mut(panel.width())
}

/// Copies the lower triangle of a column-major block's top square to the upper.
#[inline]
pub fn mirror(block: &mut [f64], height: usize) {
    for j in 1..block.len() / height {
        let (earlier, column) = block.split_at_mut(j * height);
        for (entry, earlier) in column.iter_mut().zip(earlier.chunks_exact(height)) {
            *entry = earlier[j];
        }
    }
}

/// The one way into faer's product, so that it is compiled once.
#[inline(never)]
fn product(out: MatMut<f64>, accumulate: Accum, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(out, accumulate, left, right, 1.0, Par::Seq);
    // faer's assembly kernels leave the upper halves of the vector registers in use, and until
    // those are cleared Intel processors run all code that was compiled without AVX more slowly.
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx") {
        // SAFETY: the processor has AVX.
        unsafe { std::arch::x86_64::_mm256_zeroupper() };
    }
}

pub fn set_product(out: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    product(out, Accum::Replace, left, right);
}

pub fn add_product(out: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    product(out, Accum::Add, left, right);
}

/// A product on the workers. It is halved by its size alone, so that threads change nothing.
pub fn shared_product(
    out: MatMut<f64>,
    accumulate: Accum,
    (left, right): (MatRef<f64>, MatRef<f64>),
    control: &Control,
) {
    let (rows, columns) = out.shape();
    if rows * columns * left.ncols() < SHARED_FROM {
        return product(out, accumulate, left, right);
    }
    let half = |out, factors| shared_product(out, accumulate, factors, control);
    if rows >= columns {
        let (out, left) = (out.split_at_row_mut(rows / 2), left.split_at_row(rows / 2));
        control.join(
            || half(out.0, (left.0, right)),
            || half(out.1, (left.1, right)),
        );
    } else {
        let (out, right) = (
            out.split_at_col_mut(columns / 2),
            right.split_at_col(columns / 2),
        );
        control.join(
            || half(out.0, (left, right.0)),
            || half(out.1, (left, right.1)),
        );
    }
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

    #[inline]
    pub fn zeros(&mut self, len: usize) -> &mut [f64] {
        let zeros = self.slice(len);
        zeros.fill(0.0);
        zeros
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
}
