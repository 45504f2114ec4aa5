//! Where the factor has entries, and where they are stored.

use std::ops::Range;

use crate::Result;
use crate::control::memory::large_vec;

/// A supernode narrower and lower than this is handled a column at a time, without dense products.
const MIN_WIDTH: usize = 4;
pub const MIN_HEIGHT: usize = 24;
/// A wider panel makes for faster products, but its top square is inverted without them.
const MAX_WIDTH: usize = 96;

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

    /// Its share of the counted work of a solve, fitted likewise.
    pub fn solve_work(&self) -> usize {
        3 * self.slots().len() / 2 + 20
    }

    /// The number of entries in the lower triangle of the rows below it.
    #[inline]
    pub fn pairs(&self) -> usize {
        let below = self.height() - self.width();
        below * (below + 1) / 2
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

/// The lower triangle of one part of the Cholesky factor, cut into panels.
#[derive(Default)]
pub struct Pattern {
    /// The length of a matrix stored on this pattern.
    pub entries: usize,
    /// For each short column in turn, the slots of its [pairs](Panel::pairs), column by column.
    pub pair_slots: Vec<u32>,
    panels: Vec<Panel>,
    /// How many of the panels are eliminated. The others are the rim's.
    own: usize,
    panel_of: Vec<u32>,
    rows: Vec<u32>,
}

impl Pattern {
    /// Appends `width` columns that have these rows below them.
    pub fn push_supernode(&mut self, width: usize, below: impl ExactSizeIterator<Item = u32>) {
        let step = match width < MIN_WIDTH && width + below.len() < MIN_HEIGHT {
            true => 1,
            false => width.div_ceil(width.div_ceil(MAX_WIDTH)),
        };
        self.push(width, step, below);
        self.own = self.panels.len();
    }

    /// Appends the rim, a dense triangle that is updated but not eliminated. Nothing may follow.
    pub fn finish(&mut self, rim: usize) -> Result<()> {
        self.push(rim, rim.div_ceil(8).clamp(1, MAX_WIDTH), [].into_iter());
        let short = || self.panels().iter().filter(|panel| self.is_short(panel));
        let mut slots = large_vec(short().map(Panel::pairs).sum())?;
        let mut found = Vec::new();
        for below in short().map(|panel| self.below(panel)) {
            self.for_each_target(below, below.len(), &mut found, |target, run, offsets| {
                for (j, &column) in below[run].iter().enumerate() {
                    let start = target.column_start(column) as u32;
                    slots.extend(offsets[j..].iter().map(|offset| start + offset));
                }
            });
        }
        self.pair_slots = slots;
        Ok(())
    }

    /// Whether a panel is one column, with so few rows that finding their slots would take longer
    /// than the arithmetic.
    #[inline]
    pub fn is_short(&self, panel: &Panel) -> bool {
        panel.width == 1 && panel.height() < MIN_HEIGHT && self.entries <= u32::MAX as usize
    }

    fn push(&mut self, width: usize, step: usize, below: impl Iterator<Item = u32>) {
        let columns = self.size() as u32..(self.size() + width) as u32;
        let mut row_start = self.rows.len() as u32;
        self.rows.extend(columns.clone().chain(below));
        for first in columns.clone().step_by(step) {
            let panel = Panel {
                first,
                width: (columns.end - first).min(step as u32),
                height: self.rows.len() as u32 - row_start,
                row_start,
                start: self.entries,
            };
            row_start += panel.width;
            self.entries = panel.slots().end;
            let index = self.panels.len() as u32;
            self.panel_of.extend(panel.columns().map(|_| index));
            self.panels.push(panel);
        }
    }

    /// The panels to eliminate, in order.
    #[inline]
    pub fn panels(&self) -> &[Panel] {
        &self.panels[..self.own]
    }

    pub fn rim(&self) -> &[Panel] {
        &self.panels[self.own..]
    }

    /// Where the diagonal lies in a matrix's storage, without the rim's.
    pub fn diagonal(&self) -> impl Iterator<Item = usize> {
        self.panels()
            .iter()
            .flat_map(|panel| (0..panel.width()).map(|j| panel.start + j * (panel.height() + 1)))
    }

    /// The number of rows, the rim included.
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
    pub fn panel_of(&self, column: u32) -> &Panel {
        &self.panels[self.panel_of[column as usize] as usize]
    }

    /// Where an entry of the pattern lies in a matrix's storage.
    pub fn slot(&self, row: u32, column: u32) -> usize {
        let panel = self.panel_of(column);
        panel.column_start(column) + self.rows(panel).partition_point(|&other| other < row)
    }

    /// The rows below a panel meet each other in later panels. For each that holds some of the
    /// first `columns` of them, calls `visit(target, run, offsets)`: `below[run]` are columns of
    /// `target`, and `offsets` says where in such a column each row of `below[run.start..]` lies.
    #[inline]
    pub fn for_each_target(
        &self,
        below: &[u32],
        columns: usize,
        offsets: &mut Vec<u32>,
        mut visit: impl FnMut(&Panel, Range<usize>, &[u32]),
    ) {
        if offsets.len() < below.len() {
            offsets.resize(below.len(), 0);
        }
        let mut start = 0;
        while start < columns {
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
            visit(target, start..end.min(columns), offsets);
            start = end;
        }
    }
}
