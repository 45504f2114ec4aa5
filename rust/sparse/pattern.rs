//! The symbolic step: an elimination order, and where the factor has entries.

use std::ops::Range;

use faer::Side;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams, amd};
use faer::sparse::{FaerError, SymbolicSparseColMat};

use crate::control::memory::ensure_fits;
use crate::{Error, Result};

/// Supernodes narrower than this are handled a column at a time, without dense products.
const MIN_WIDTH: usize = 4;
const MAX_WIDTH: usize = 96;
/// Supernodes of up to so many columns merge if that pads them with at most this share of zeros.
const PADDING: [(usize, f64); 3] = [(16, 0.2), (48, 0.1), (usize::MAX, 0.05)];
/// An inversion holds three matrices on the pattern; the rest is indices and padding.
const BYTES_PER_ENTRY: f64 = 32.0;

/// Adjacent columns with the same rows, stored as one dense column-major block whose top square is
/// on the diagonal.
#[derive(Clone, Copy)]
pub struct Panel {
    first: u32,
    width: u32,
    height: u32,
    row_start: u32,
    start: usize,
}

impl Panel {
    #[inline]
    pub fn width(&self) -> usize {
        self.width as usize
    }

    /// The number of rows, the top square included.
    #[inline]
    pub fn height(&self) -> usize {
        self.height as usize
    }

    #[inline]
    pub fn columns(&self) -> Range<usize> {
        self.first as usize..(self.first + self.width) as usize
    }

    /// The counted work of eliminating it, fitted to timings.
    #[inline]
    pub fn work(&self) -> usize {
        let (width, height) = (self.width(), self.height());
        10 * height * width + height * height * (15 + width) / 50
    }

    /// Where the block lies in a matrix's storage.
    #[inline]
    pub fn slots(&self) -> Range<usize> {
        self.start..self.start + self.width() * self.height()
    }

    /// Where one of the panel's columns starts in a matrix's storage.
    #[inline]
    pub fn column_start(&self, column: u32) -> usize {
        self.start + (column - self.first) as usize * self.height()
    }
}

/// The lower triangle of the Cholesky factor, cut into panels.
pub struct Pattern {
    pub panels: Vec<Panel>,
    /// The length of a matrix stored on this pattern.
    pub entries: usize,
    pub factor_work: f64,
    panel_of: Vec<u32>,
    rows: Vec<u32>,
}

/// Each row's position in an approximate minimum degree order. Links are `[low, high]`.
pub fn fill_reducing_order(size: usize, links: &[[u32; 2]]) -> Result<Vec<u32>> {
    let upper = upper_triangle(size, links);
    let (mut order, mut position) = (vec![0; size], vec![0; size]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(size, upper.compute_nnz()));
    let stack = MemStack::new(&mut scratch);
    let options = amd::Control::default();
    let counts = amd::order(&mut order, &mut position, upper.as_ref(), options, stack);
    let entries = counts.map_err(too_large)?.n_div + size as f64;
    ensure_fits(
        entries * BYTES_PER_ENTRY,
        &format!("the sparse factor of this network, with {entries:.0} entries,"),
        "use a smaller or sparser network",
    )?;
    Ok(position)
}

fn too_large(error: FaerError) -> Error {
    Error::TooLarge(format!(
        "the sparse factor of this network is too large ({error}); use a smaller or sparser network"
    ))
}

fn upper_triangle(size: usize, links: &[[u32; 2]]) -> SymbolicSparseColMat<u32> {
    let key = |&[low, high]: &[u32; 2]| u64::from(high) << 32 | u64::from(low);
    let mut keys: Vec<u64> = links.iter().map(key).collect();
    keys.sort_unstable();
    keys.dedup();
    let mut starts = vec![0; size + 1];
    for key in &keys {
        starts[(key >> 32) as usize + 1] += 1;
    }
    for column in 0..size {
        starts[column + 1] += starts[column];
    }
    let rows = keys.iter().map(|&key| key as u32).collect();
    SymbolicSparseColMat::new_checked(size, size, starts, None, rows)
}

impl Pattern {
    /// The pattern that results from eliminating rows 0, 1, 2, … Links are `[low, high]`.
    pub fn new(size: usize, links: &[[u32; 2]]) -> Result<Self> {
        let options = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
            supernodal_params: SymbolicSupernodalParams {
                relax: Some(&PADDING),
            },
            ..Default::default()
        };
        let upper = upper_triangle(size, links);
        let order = SymmetricOrdering::Identity;
        let symbolic = factorize_symbolic_cholesky(upper.as_ref(), Side::Upper, order, options)
            .map_err(too_large)?;
        let SymbolicCholeskyRaw::Supernodal(supernodes) = symbolic.raw() else {
            unreachable!("a negative threshold always gives supernodes");
        };
        let mut pattern = Self {
            panels: Vec::new(),
            entries: 0,
            factor_work: 0.0,
            panel_of: Vec::with_capacity(size),
            rows: Vec::new(),
        };
        for (index, &end) in supernodes.supernode_end().iter().enumerate() {
            let supernode = supernodes.supernode(index);
            pattern.push_supernode(supernode.start() as u32..end, supernode.pattern());
        }
        Ok(pattern)
    }

    fn push_supernode(&mut self, columns: Range<u32>, below: &[u32]) {
        let row_start = self.rows.len() as u32;
        self.rows.extend(columns.clone());
        self.rows.extend(below);
        let step = match columns.len() {
            narrow if narrow < MIN_WIDTH => 1,
            wide => wide.div_ceil(wide.div_ceil(MAX_WIDTH)),
        };
        for first in columns.clone().step_by(step) {
            let panel = Panel {
                first,
                width: (columns.end - first).min(step as u32),
                height: columns.end - first + below.len() as u32,
                row_start: row_start + first - columns.start,
                start: self.entries,
            };
            self.entries = panel.slots().end;
            self.factor_work += panel.work() as f64;
            let index = self.panels.len() as u32;
            self.panel_of.extend(panel.columns().map(|_| index));
            self.panels.push(panel);
        }
    }

    pub fn size(&self) -> usize {
        self.panel_of.len()
    }

    #[inline]
    pub fn rows(&self, panel: &Panel) -> &[u32] {
        &self.rows[panel.row_start as usize..][..panel.height()]
    }

    /// The panel's rows under its top square, ascending.
    #[inline]
    pub fn below(&self, panel: &Panel) -> &[u32] {
        &self.rows(panel)[panel.width()..]
    }

    #[inline]
    fn panel_of(&self, column: u32) -> &Panel {
        &self.panels[self.panel_of[column as usize] as usize]
    }

    /// Where an entry of the pattern lies in a matrix's storage.
    pub fn slot(&self, row: u32, column: u32) -> usize {
        let panel = self.panel_of(column);
        panel.column_start(column) + self.rows(panel).partition_point(|&other| other < row)
    }

    /// The rows below a panel meet each other in later panels. For each of those, calls
    /// `visit(target, run, offsets)`: `below[run]` are columns of `target`, and `offsets` says
    /// where in such a column each row of `below[run.start..]` lies.
    #[inline]
    pub fn for_each_target(
        &self,
        below: &[u32],
        offsets: &mut Vec<u32>,
        mut visit: impl FnMut(&Panel, Range<usize>, &[u32]),
    ) {
        if offsets.len() < below.len() {
            offsets.resize(below.len(), 0);
        }
        let mut start = 0;
        while start < below.len() {
            let target = self.panel_of(below[start]);
            let rows = self.rows(target);
            let offsets = &mut offsets[..below.len() - start];
            let (mut at, mut end) = (0, start);
            for (offset, &row) in offsets.iter_mut().zip(&below[start..]) {
                if rows[at] != row {
                    // Rows are distinct integers, so `row` is at most this far on.
                    let last = (at + (row - rows[at]) as usize).min(rows.len() - 1);
                    at = match rows[last] == row {
                        true => last,
                        false => at + rows[at..last].partition_point(|&other| other < row),
                    };
                }
                *offset = at as u32;
                end += usize::from(at < target.width());
                at += 1;
            }
            visit(target, start..end, offsets);
            start = end;
        }
    }
}
