//! Where the cells of some consecutive rows lie in a text.
//!
//! Rows are *plain* if each is one line with a cell for every column, and none is blank, a comment
//! or a dict. Quotes may only enclose a whole cell. Finding their delimiters then finds the same
//! cells as [`super::Rows`] does, with no decision at each row.

use std::ops::Range;
use std::sync::Arc;

use memchr::{memchr_iter, memmem};

use super::rows::{MAX_ROW_LENGTH, trim};
use super::scan::for_each_place;
use super::{Dialect, line_count};
use crate::control::memory::filled;
use crate::{Error, Result};

/// A text that many blocks can share, whoever owns it.
pub type Text = Arc<dyn AsRef<str> + Send + Sync>;

pub(super) struct Block {
    source: Text,
    span: Range<usize>,
    delimiter: u8,
    /// The cells in a row.
    width: usize,
    /// Where each cell starts in the span, row by row, and then where that ends.
    starts: Vec<u32>,
    /// Whether a cell may have quotes or spaces round it that are no part of it.
    is_padded: bool,
}

impl Block {
    /// Finished cells with a line feed after each, `width` of them to a row.
    pub fn of_cells(source: Text, span: Range<usize>, width: usize) -> Result<Self> {
        let text = &(*source).as_ref()[span.clone()];
        let starts = cell_starts(text, b'\n', line_count(text))?;
        Ok(Self {
            source,
            span,
            delimiter: b'\n',
            width,
            starts,
            is_padded: false,
        })
    }

    /// `None` unless the span is whole lines, and all are plain rows of this `width`.
    pub fn of_plain_rows(
        source: &Text,
        span: Range<usize>,
        dialect: Dialect,
        width: usize,
    ) -> Result<Option<Self>> {
        let text = (**source).as_ref().get(span.clone()).unwrap_or_default();
        let count = line_count(text).saturating_mul(width);
        let may_fit = (1..=text.len()).contains(&count) && u32::try_from(text.len()).is_ok();
        if !may_fit || !may_be_plain(text, dialect) {
            return Ok(None);
        }
        let delimiter = dialect.delimiter as u8;
        let may_pad =
            |byte: u8| !(b'"' + 1..=b'~').contains(&byte) & (byte != b'\n') & (byte != delimiter);
        let block = Self {
            source: Arc::clone(source),
            span,
            delimiter,
            width,
            starts: cell_starts(text, delimiter, count)?,
            is_padded: has_any(text, may_pad),
        };
        let is_plain = block.starts.get(count) == Some(&(text.len() as u32))
            && block.has_a_filled_line_for_each_row()
            && (!block.is_padded || block.has_quotes_only_round_cells())
            // Two spaces are one delimiter.
            && (delimiter != b' ' || block.spans().all(|cell| !cell.is_empty()));
        Ok(is_plain.then_some(block))
    }

    pub fn rows(&self) -> usize {
        (self.starts.len() - 1) / self.width
    }

    fn text(&self) -> &str {
        &(*self.source).as_ref()[self.span.clone()]
    }

    /// The bytes between each cell's delimiters.
    fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts
            .windows(2)
            .map(|ends| ends[0] as usize..ends[1] as usize - 1)
    }

    /// The cells of the column at `index`, in some of the `rows`.
    pub fn cells(&self, index: usize, rows: Range<usize>) -> Cells<'_> {
        Cells {
            text: self.text(),
            starts: &self.starts,
            at: rows.start * self.width + index,
            end: rows.end * self.width,
            width: self.width,
            is_padded: self.is_padded,
        }
    }

    /// Whether any cell in the column at `index` holds this character.
    pub fn holds(&self, index: usize, wanted: char) -> bool {
        wanted != char::from(self.delimiter)
            && contains(self.text(), wanted)
            && self
                .cells(index, 0..self.rows())
                .any(|cell| cell.contains(wanted))
    }

    fn has_a_filled_line_for_each_row(&self) -> bool {
        let (bytes, mut start) = (self.text().as_bytes(), 0);
        let is_line = |end: &u32| {
            let length = end - std::mem::replace(&mut start, *end);
            bytes[*end as usize - 1] == b'\n' && (length as usize) < MAX_ROW_LENGTH
        };
        self.starts[self.width..]
            .iter()
            .step_by(self.width)
            .all(is_line)
            && self.cells(0, 0..self.rows()).all(|cell| !cell.is_empty())
    }

    fn has_quotes_only_round_cells(&self) -> bool {
        let text = self.text();
        let quotes = memchr_iter(b'"', text.as_bytes()).count();
        let quoted = self.spans().filter_map(|cell| unquoted(&text[cell]));
        quotes == 0 || quotes == 2 * quoted.count()
    }
}

pub(super) struct Cells<'a> {
    text: &'a str,
    starts: &'a [u32],
    at: usize,
    end: usize,
    width: usize,
    is_padded: bool,
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a str;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a str> {
        if self.at >= self.end {
            return None;
        }
        let cell = &self.text[self.starts[self.at] as usize..self.starts[self.at + 1] as usize - 1];
        self.at += self.width;
        Some(match self.is_padded {
            true => trim(unquoted(cell).unwrap_or(cell)),
            false => cell,
        })
    }
}

#[inline(always)]
fn unquoted(cell: &str) -> Option<&str> {
    matches!(cell.as_bytes(), [b'"', .., b'"']).then(|| &cell[1..cell.len() - 1])
}

/// Where the first `most` cells start, and then where the last of them ends.
fn cell_starts(text: &str, delimiter: u8, most: usize) -> Result<Vec<u32>> {
    if u32::try_from(text.len()).is_err() {
        return Err(Error::TooLarge("a cell is over the limit of 4 GiB".into()));
    }
    let mut starts = filled(0, most + 1)?;
    let (slots, mut found) = (&mut starts[..], 0);
    let ends_cell = |byte| (byte == delimiter) | (byte == b'\n');
    for_each_place(text.as_bytes(), ends_cell, |end| {
        found += 1;
        if let Some(slot) = slots.get_mut(found) {
            *slot = end as u32 + 1;
        }
    });
    Ok(starts)
}

/// Whether nothing could make a comment or a dict, or part cells other than as one byte does.
fn may_be_plain(text: &str, Dialect { delimiter, marks }: Dialect) -> bool {
    let may_be_other_space = |byte: u8| !byte.is_ascii() | matches!(byte, b'\t' | 0x0b..=b'\r');
    (delimiter.is_ascii_graphic() && delimiter != '"' || matches!(delimiter, '\t' | ' '))
        && !marks.chars().chain(['}']).any(|mark| contains(text, mark))
        && (delimiter != ' ' || !has_any(text, may_be_other_space))
}

fn contains(text: &str, wanted: char) -> bool {
    memmem::find(text.as_bytes(), wanted.encode_utf8(&mut [0; 4]).as_bytes()).is_some()
}

/// Never stopping early lets this vectorise.
fn has_any(text: &str, is_wanted: impl Fn(u8) -> bool) -> bool {
    text.bytes()
        .fold(0, |any, byte| any | u8::from(is_wanted(byte)))
        != 0
}
