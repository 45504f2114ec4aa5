//! Moving entries between a dense block and the later panels.
//!
//! The rows below a panel form a dense lower triangle, scattered over later panels. It is worked
//! through in strips of a few columns, each running from the diagonal to the last row.

use std::ops::Range;

use multiversion::multiversion;

use super::dense::{SHARED_FROM, Scratch, mirror};
use super::parts::Part;
use super::pattern::{Panel, Pattern};

/// Wide enough for fast products, and narrow enough to stay in the cache.
const WIDTH: usize = 64;
/// Each lane has at least about so many columns, since sharing out costs a pass over the panel.
const LANE_COLUMNS: usize = 192;
const MAX_LANES: usize = 16;
/// Rows mostly come in unbroken runs, which are moved so many at a time.
const RUN: usize = 8;

/// Cuts `columns` into strips of about equal width.
pub fn strips(columns: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let (count, end) = (columns.len().div_ceil(WIDTH).max(1), columns.end);
    let step = columns.len().div_ceil(count).next_multiple_of(8).max(1);
    columns
        .step_by(step)
        .map(move |start| start..end.min(start + step))
}

/// What one worker needs for its share of the strips.
#[derive(Default)]
pub struct Lane {
    pub strip: Strip,
    pub block: Scratch,
    pub sums: Scratch,
}

/// A power of two of the `lanes`, which depends only on the size of the panel.
pub fn lanes_for<'a>(panel: &Panel, lanes: &'a mut Vec<Lane>) -> &'a mut [Lane] {
    let below = panel.height() - panel.width();
    let worthwhile = 2 * below * below * panel.width() / SHARED_FROM;
    let count = 1
        << worthwhile
            .min(below / LANE_COLUMNS + 1)
            .clamp(1, MAX_LANES)
            .ilog2();
    if lanes.len() < count {
        lanes.resize_with(count, Lane::default);
    }
    &mut lanes[..count]
}

/// Halves the lanes, and by area some `columns` of a triangle with so many `rows`.
pub fn halve(
    columns: Range<usize>,
    rows: usize,
    lanes: &mut [Lane],
) -> [(Range<usize>, &mut [Lane]); 2] {
    let area = |column: usize| (rows - column).pow(2);
    let middle = rows - ((area(columns.start) + area(columns.end)) / 2).isqrt();
    let (left, right) = lanes.split_at_mut(lanes.len() / 2);
    [(columns.start..middle, left), (middle..columns.end, right)]
}

/// Where the entries of one strip lie in a matrix's storage.
#[derive(Default)]
pub struct Strip {
    rows: usize,
    /// Where each column starts in the storage, and where its offsets do, from the diagonal down.
    columns: Vec<(usize, usize)>,
    offsets: Vec<u32>,
    found: Vec<u32>,
}

impl Strip {
    /// Finds the strip with these `rows`, of which the first `width` are also its columns.
    pub fn locate(&mut self, pattern: &Pattern, rows: &[u32], width: usize) {
        self.rows = rows.len();
        self.columns.clear();
        self.offsets.clear();
        pattern.for_each_target(rows, width, &mut self.found, |target, run, offsets| {
            let starts = rows[run].iter().map(|&column| target.column_start(column));
            self.columns.extend(starts.zip(self.offsets.len()..));
            self.offsets.extend_from_slice(offsets);
        });
    }

    /// Each panel of a branch's rim is a strip of the trunk. Visits it with the panel's slots.
    pub fn for_rim(branch: &Part, trunk: &Part, mut visit: impl FnMut(&Self, Range<usize>)) {
        let mut strip = Self::default();
        for panel in branch.pattern.rim() {
            let rows = &branch.rim[branch.rim.len() - panel.height()..];
            strip.locate(&trunk.pattern, rows, panel.width());
            visit(&strip, panel.slots());
        }
    }

    /// Fills a column-major `block` from a symmetric `matrix`, which is given from slot `base` on.
    pub fn gather(&self, block: &mut [f64], matrix: &[f64], base: usize) {
        gather(self, block, matrix, base);
    }

    /// Adds the lower triangle of `block` to the entries that [`Self::gather`] would read.
    pub fn scatter(&self, block: &[f64], matrix: &mut [f64], base: usize) {
        scatter(self, block, matrix, base);
    }
}

#[inline(always)]
fn is_unbroken(offsets: &[u32; RUN]) -> bool {
    (offsets[RUN - 1] - offsets[0]) as usize == RUN - 1
}

#[multiversion(targets("x86_64+avx2"))]
fn gather(strip: &Strip, block: &mut [f64], matrix: &[f64], base: usize) {
    let columns = block.chunks_exact_mut(strip.rows).zip(&strip.columns);
    for (j, (to, &(slot, first))) in columns.enumerate() {
        let from = &matrix[slot - base..];
        let one_by_one = |to: &mut [f64], offsets: &[u32]| {
            for (to, &offset) in to.iter_mut().zip(offsets) {
                *to = from[offset as usize];
            }
        };
        let (to_head, to) = to[j..].as_rchunks_mut::<RUN>();
        let (head, offsets) = strip.offsets[first..][..strip.rows - j].as_rchunks::<RUN>();
        one_by_one(to_head, head);
        for (to, offsets) in to.iter_mut().zip(offsets) {
            match is_unbroken(offsets) {
                true => to.copy_from_slice(&from[offsets[0] as usize..][..RUN]),
                false => one_by_one(to, offsets),
            }
        }
    }
    mirror(block, strip.rows);
}

#[multiversion(targets("x86_64+avx2"))]
fn scatter(strip: &Strip, block: &[f64], matrix: &mut [f64], base: usize) {
    let one_by_one = |to: &mut [f64], from: &[f64], offsets: &[u32]| {
        for (from, &offset) in from.iter().zip(offsets) {
            to[offset as usize] += from;
        }
    };
    let columns = block.chunks_exact(strip.rows).zip(&strip.columns);
    for (j, (from, &(slot, first))) in columns.enumerate() {
        let to = &mut matrix[slot - base..];
        let (from_head, from) = from[j..].as_rchunks::<RUN>();
        let (head, offsets) = strip.offsets[first..][..strip.rows - j].as_rchunks::<RUN>();
        one_by_one(to, from_head, head);
        for (from, offsets) in from.iter().zip(offsets) {
            if is_unbroken(offsets) {
                let to = &mut to[offsets[0] as usize..][..RUN];
                let sums: [f64; RUN] = std::array::from_fn(|i| to[i] + from[i]);
                to.copy_from_slice(&sums);
            } else {
                one_by_one(to, from, offsets);
            }
        }
    }
}
