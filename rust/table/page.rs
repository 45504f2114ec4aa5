//! The cells of one sheet, gathered in any order and written out as tab-separated text.

use std::iter::repeat_n;
use std::ops::Range;

use calamine::Data;

use super::spelling::{UNKNOWN_ERROR, spell, uncalculated};
use super::workbook::damaged;
use super::{Poll, large_vec, out_of_memory, poll_at};
use crate::{Error, Result};

/// A row and a column, counted from 0.
pub type Place = (u32, u32);

/// A rectangle of cells.
pub struct Area {
    pub rows: Range<u32>,
    pub columns: Range<u32>,
}

pub struct Sheet {
    /// A line for each row from the sheet's first, with the columns from the window's first.
    pub text: String,
    /// The line and column, from 0 and in turn, of each cell of text that has a digit and a point
    /// or a comma. Only these can depend on the decimal mark: a stored number has a point.
    pub written: Vec<u32>,
    /// Whether the sheet has formulas, and every one holds 0.
    pub has_only_zero_results: bool,
}

#[derive(Clone, Copy)]
struct Cell {
    place: Place,
    /// Where its text lies in the page's. A cell that is hidden has no length.
    start: u32,
    length: u32,
    is_written: bool,
}

pub struct Page<'a> {
    cells: Vec<Cell>,
    texts: String,
    results: usize,
    zero_results: usize,
    bytes: usize,
    limit: usize,
    poll: Poll<'a>,
}

pub fn too_large(limit: usize) -> Error {
    Error::TooLarge(format!(
        "a sheet unpacks to more than the limit of {} MiB for a file of this size; clear any \
         cells far from the table, or save it as CSV",
        limit >> 20
    ))
}

impl<'a> Page<'a> {
    /// A page of at most `limit` bytes.
    pub fn new(limit: usize, poll: Poll<'a>) -> Self {
        Self {
            cells: Vec::new(),
            texts: String::new(),
            results: 0,
            zero_results: 0,
            bytes: 0,
            limit: limit.min(u32::MAX as usize),
            poll,
        }
    }

    pub fn put(&mut self, place: Place, value: &Data) -> Result<()> {
        let text = spell(value);
        let is_written = matches!(value, Data::String(_))
            && text.contains(['.', ',', '．'])
            && text.contains(char::is_numeric);
        self.put_text(place, &text, is_written)
    }

    /// The value that was saved with a formula.
    pub fn put_result(&mut self, place: Place, value: &Data) -> Result<()> {
        let before = self.cells.len();
        self.put(place, value)?;
        self.results += self.cells.len() - before;
        self.zero_results += usize::from(*value == Data::Float(0.0));
        Ok(())
    }

    pub fn put_uncalculated(&mut self, place: Place) -> Result<()> {
        self.put_text(place, &uncalculated(place), false)
    }

    pub fn has_results(&self) -> bool {
        self.results > 0
    }

    fn put_text(&mut self, place: Place, text: &str, is_written: bool) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let start = self.store(text)?;
        self.push(Cell {
            place,
            start,
            length: text.len() as u32,
            is_written,
        })
    }

    fn store(&mut self, text: &str) -> Result<u32> {
        self.texts.try_reserve(text.len()).map_err(out_of_memory)?;
        let start = self.texts.len() as u32;
        self.texts.push_str(text);
        Ok(start)
    }

    fn push(&mut self, cell: Cell) -> Result<()> {
        poll_at(self.cells.len(), self.poll)?;
        self.count(cell.length as usize)?;
        self.cells.try_reserve(1).map_err(out_of_memory)?;
        self.cells.push(cell);
        Ok(())
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.limit {
            return Err(too_large(self.limit));
        }
        Ok(())
    }

    /// The cells in `window`, as they look once `errors` and `merged` areas are allowed for.
    pub fn finish(mut self, errors: &[Area], merged: &[Area], window: Area) -> Result<Sheet> {
        self.cells.sort_unstable_by_key(|cell| cell.place);
        if self
            .cells
            .windows(2)
            .any(|pair| pair[0].place == pair[1].place)
        {
            return Err(damaged("a cell is given twice"));
        }
        for area in errors {
            let text = (self.store(UNKNOWN_ERROR)?, UNKNOWN_ERROR.len() as u32);
            self.bytes += UNKNOWN_ERROR.len() * area.rows.len() * area.columns.len();
            self.change_cells(area, |cell| (cell.start, cell.length) = text)?;
        }
        if !merged.is_empty() {
            self.hide_covered_cells(merged)?;
            self.spread(merged)?;
        }
        self.cells.retain(|cell| {
            window.rows.contains(&cell.place.0) && window.columns.contains(&cell.place.1)
        });
        self.write(window.columns.start)
    }

    /// The cells must be in order. Steps count as bytes, which bounds the work of areas that
    /// overlap.
    fn change_cells(&mut self, area: &Area, change: impl Fn(&mut Cell)) -> Result<()> {
        let first_from = |cells: &[Cell], place| cells.partition_point(|cell| cell.place < place);
        let mut at = first_from(&self.cells, (area.rows.start, area.columns.start));
        while let Some(&Cell { place, .. }) = self.cells.get(at)
            && place.0 < area.rows.end
        {
            self.count(1)?;
            poll_at(self.bytes, self.poll)?;
            if area.columns.contains(&place.1) {
                change(&mut self.cells[at]);
                at += 1;
            } else {
                let row = place.0 + u32::from(place.1 >= area.columns.start);
                at = first_from(&self.cells, (row, area.columns.start));
            }
        }
        Ok(())
    }

    /// A merged area shows only its first cell, whatever the others still hold.
    fn hide_covered_cells(&mut self, merged: &[Area]) -> Result<()> {
        for area in merged {
            self.change_cells(area, |cell| {
                if cell.place != (area.rows.start, area.columns.start) {
                    cell.length = 0;
                }
            })?;
        }
        self.cells.retain(|cell| cell.length > 0);
        Ok(())
    }

    /// Gives a merged area's value to each of its cells whose row and column hold something else.
    /// A title across the page thus stays one cell, and so does a cell that is only tall or wide.
    fn spread(&mut self, merged: &[Area]) -> Result<()> {
        let own = self.cells.len();
        let (rows, columns) = (self.in_use(|place| place.0)?, self.in_use(|place| place.1)?);
        for area in merged {
            let corner = (area.rows.start, area.columns.start);
            let Ok(at) = self.cells[..own].binary_search_by_key(&corner, |cell| cell.place) else {
                continue;
            };
            let around = &self.cells[at.saturating_sub(1)..own.min(at + 2)];
            let is_alone = around
                .iter()
                .filter(|cell| cell.place.0 == corner.0)
                .count()
                == 1;
            for &row in within(&rows, &area.rows) {
                for &column in within(&columns, &area.columns) {
                    let place = (row, column);
                    if row != corner.0 || (place != corner && !is_alone) {
                        self.push(Cell {
                            place,
                            ..self.cells[at]
                        })?;
                    }
                }
            }
        }
        self.cells.sort_unstable_by_key(|cell| cell.place);
        self.cells.dedup_by_key(|cell| cell.place);
        Ok(())
    }

    /// The rows, or the columns, that have a cell, in order.
    fn in_use(&self, coordinate: fn(Place) -> u32) -> Result<Vec<u32>> {
        let mut used = large_vec(self.cells.len())?;
        used.extend(self.cells.iter().map(|cell| coordinate(cell.place)));
        used.sort_unstable();
        used.dedup();
        Ok(used)
    }

    /// Every filled row gets as many cells as the widest, as when a spreadsheet saves text.
    fn write(mut self, left: u32) -> Result<Sheet> {
        let same_row = |a: &Cell, b: &Cell| a.place.0 == b.place.0;
        let last_column = self
            .cells
            .iter()
            .map(|cell| cell.place.1)
            .max()
            .unwrap_or(left);
        let last_row = self.cells.last().map_or(0, |cell| cell.place.0);
        let filled_rows = self.cells.chunk_by(same_row).count();
        self.count(filled_rows.saturating_mul((last_column - left) as usize))?;
        self.count(last_row as usize)?;

        let mut text = String::new();
        text.try_reserve(self.bytes).map_err(out_of_memory)?;
        let mut at_row = 0;
        for row in self.cells.chunk_by(same_row) {
            let mut at_column = left;
            for cell in row {
                text.extend(repeat_n('\n', (cell.place.0 - at_row) as usize));
                text.extend(repeat_n('\t', (cell.place.1 - at_column) as usize));
                text.push_str(&self.texts[cell.start as usize..][..cell.length as usize]);
                (at_row, at_column) = cell.place;
            }
            text.extend(repeat_n('\t', (last_column - at_column) as usize));
        }

        self.cells.retain(|cell| cell.is_written);
        let mut written = large_vec(2 * self.cells.len())?;
        written.extend(
            self.cells
                .iter()
                .flat_map(|cell| [cell.place.0, cell.place.1 - left]),
        );
        Ok(Sheet {
            text,
            written,
            has_only_zero_results: self.has_results() && self.zero_results == self.results,
        })
    }
}

fn within<'a>(sorted: &'a [u32], range: &Range<u32>) -> &'a [u32] {
    let from_start = &sorted[sorted.partition_point(|&item| item < range.start)..];
    &from_start[..from_start.partition_point(|&item| item < range.end)]
}
