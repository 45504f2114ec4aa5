//! The sheets of Excel and OpenDocument workbooks, as tab-separated text. calamine reads them.

use std::fmt::Display;
use std::io::Cursor;
use std::iter::repeat_n;
use std::sync::Arc;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Sheets};

use super::{Poll, out_of_memory, poll_at};
use crate::{Error, Result};

pub struct Workbook(Sheets<Cursor<Arc<[u8]>>>);

impl Workbook {
    pub fn open(data: &[u8]) -> Result<Self> {
        let sheets = calamine::open_workbook_auto_from_rs(Cursor::new(Arc::from(data)));
        sheets.map(Self).map_err(|_| {
            Error::Invalid(
                "this is not a workbook that can be read: it is damaged, has a password or is \
                 another kind of document; save the table as CSV"
                    .into(),
            )
        })
    }

    /// The name of each sheet of cells, and whether it is visible.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.0.sheets_metadata().iter();
        sheets
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible))
            .collect()
    }

    /// A sheet from its cell A1, with a line for each row, in at most `limit` bytes.
    pub fn text(&mut self, name: &str, decimal: char, limit: usize, poll: Poll) -> Result<String> {
        let mut page = Page::new(decimal, limit, poll);
        // Cells are streamed where the format allows: one far from the rest makes a huge range.
        match &mut self.0 {
            Sheets::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
                    match (cell.value, cell.formula) {
                        (DataRef::Empty, Some(_)) => return Err(uncalculated(cell.pos)),
                        (value, _) => page.put(cell.pos, &value.into())?,
                    }
                }
            }
            Sheets::Xlsb(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell().map_err(damaged)? {
                    page.put(cell.get_position(), &cell.get_value().clone().into())?;
                }
            }
            book => {
                let range = book.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    page.put((top + row as u32, left + column as u32), value)?;
                }
            }
        }
        page.finish()
    }
}

fn damaged(error: impl Display) -> Error {
    Error::Invalid(format!("the workbook is damaged ({error})"))
}

fn uncalculated((row, column): (u32, u32)) -> Error {
    Error::Invalid(format!(
        "row {}, column {} is a formula whose value was never saved; open the workbook in a \
         spreadsheet program and save it again",
        u64::from(row) + 1,
        u64::from(column) + 1
    ))
}

/// The filled cells of a sheet, gathered until its width is known.
struct Page<'a> {
    cells: Vec<((u32, u32), String)>,
    bytes: usize,
    decimal: char,
    limit: usize,
    poll: Poll<'a>,
}

impl<'a> Page<'a> {
    fn new(decimal: char, limit: usize, poll: Poll<'a>) -> Self {
        Self {
            cells: Vec::new(),
            bytes: 0,
            decimal,
            limit,
            poll,
        }
    }

    fn put(&mut self, place: (u32, u32), value: &Data) -> Result<()> {
        let text = spell(value, self.decimal);
        if text.is_empty() {
            return Ok(());
        }
        poll_at(self.cells.len(), self.poll)?;
        self.count(text.len())?;
        self.cells.try_reserve(1).map_err(out_of_memory)?;
        self.cells.push((place, text));
        Ok(())
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes <= self.limit {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "the sheet unpacks to more than the limit of {} MiB for a file of this size; clear \
             any cells far from the table, or save it as CSV",
            self.limit >> 20
        )))
    }

    /// Every filled row gets as many cells as the widest, as when a spreadsheet saves text.
    fn finish(mut self) -> Result<String> {
        self.cells.sort_unstable_by_key(|&(place, _)| place);
        if self.cells.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(damaged("a cell is given twice"));
        }
        let same_row = |a: &((u32, u32), String), b: &((u32, u32), String)| a.0.0 == b.0.0;
        let last_column = self.cells.iter().map(|cell| cell.0.1).max().unwrap_or(0);
        let last_row = self.cells.last().map_or(0, |cell| cell.0.0);
        let filled_rows = self.cells.chunk_by(same_row).count();
        self.count(filled_rows.saturating_mul(last_column as usize))?;
        self.count(last_row as usize)?;

        let mut text = String::new();
        text.try_reserve(self.bytes).map_err(out_of_memory)?;
        let mut at_row = 0;
        for row in self.cells.chunk_by(same_row) {
            let mut at_column = 0;
            for &((row, column), ref cell) in row {
                text.extend(repeat_n('\n', (row - at_row) as usize));
                text.extend(repeat_n('\t', (column - at_column) as usize));
                text.push_str(cell);
                (at_row, at_column) = (row, column);
            }
            text.extend(repeat_n('\t', (last_column - at_column) as usize));
        }
        Ok(text)
    }
}

/// A cell as text. A date is spelled out, so that it cannot pass for the number that stores it.
fn spell(value: &Data, decimal: char) -> String {
    match value {
        Data::Float(number) => number.to_string().replace('.', &decimal.to_string()),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let seconds = (time.as_f64() * 86_400.0).round() as i64;
            let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
            format!("{hours}:{minutes:02}:{:02}", seconds % 60)
        }
        Data::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        other => {
            let text = other.to_string();
            let text = text.trim().replace("\r\n", "\r").replace('\n', "\r");
            if text.contains(['\t', '"']) {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text
            }
        }
    }
}
