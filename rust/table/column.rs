//! A column of cells, which stay in the text that they were found in.

use std::ops::Range;
use std::sync::Arc;

use super::block::{Block, Text};
use super::waves::{block_spans, in_waves, joined_in_waves};
use super::{Poll, push_cell};
use crate::Result;

/// The cells that one block holds.
struct Part {
    block: Arc<Block>,
    index: usize,
    /// Which rows of the whole column they are.
    rows: Range<usize>,
}

impl Part {
    #[inline(always)]
    fn cells(&self) -> impl Iterator<Item = &str> {
        self.block.cells(self.index, 0..self.rows.len())
    }
}

#[derive(Default)]
pub struct Column {
    parts: Vec<Part>,
}

impl Column {
    /// From cells with a line feed after each.
    pub fn of_text(text: &Text, poll: Poll) -> Result<Self> {
        let mut column = Self::default();
        let find_cells = |span| Block::of_cells(Arc::clone(text), span, 1);
        let append = |block| {
            column.append(&Arc::new(block), 0);
            Ok(true)
        };
        in_waves(block_spans((**text).as_ref(), 0), find_cells, append, poll)?;
        Ok(column)
    }

    /// Goes on with the column at `index` in a block.
    pub(super) fn append(&mut self, block: &Arc<Block>, index: usize) {
        self.parts.push(Part {
            block: Arc::clone(block),
            index,
            rows: self.rows()..self.rows() + block.rows(),
        });
    }

    pub fn rows(&self) -> usize {
        self.parts.last().map_or(0, |part| part.rows.end)
    }

    /// The cells in as many of these `rows` as there are.
    #[inline(always)]
    pub fn cells(&self, rows: Range<usize>) -> impl Iterator<Item = &str> {
        let first = self
            .parts
            .partition_point(|part| part.rows.end <= rows.start);
        let parts = self.parts[first..].iter();
        parts
            .take_while(move |part| part.rows.start < rows.end)
            .flat_map(move |part| {
                let Range { start, end } = part.rows;
                part.block.cells(
                    part.index,
                    rows.start.saturating_sub(start)..rows.end.min(end) - start,
                )
            })
    }

    /// Whether any cell holds this character.
    pub fn holds(&self, wanted: char) -> bool {
        self.parts
            .iter()
            .any(|part| part.block.holds(part.index, wanted))
    }

    /// The cells, with a line feed after each.
    pub fn text(&self, poll: Poll) -> Result<String> {
        let join = |part: &Part| {
            let mut text = String::new();
            part.cells()
                .try_for_each(|cell| push_cell(&mut text, cell))?;
            Ok(text)
        };
        joined_in_waves(self.parts.iter(), join, poll)
    }

    /// Fills `values`, one for each row, as far as the first cell that has none. Returns how many.
    pub(super) fn parse<T: Send>(
        &self,
        mut values: &mut [T],
        parse: impl Fn(&str) -> Option<T> + Sync,
        poll: Poll,
    ) -> Result<usize> {
        let share = |part: &Part| values.split_off_mut(..part.rows.len());
        let shares = self.parts.iter().zip(self.parts.iter().map_while(share));
        let first_failure = |(part, own): (&Part, &mut [T])| {
            let mut cells = part.cells();
            for (row, place) in own.iter_mut().enumerate() {
                match cells.next().and_then(&parse) {
                    Some(value) => *place = value,
                    None => return Ok(Some(part.rows.start + row)),
                }
            }
            Ok(None)
        };
        let mut failure = None;
        let note = |found| {
            failure = found;
            Ok(failure.is_none())
        };
        in_waves(shares, first_failure, note, poll)?;
        Ok(failure.unwrap_or(self.rows()))
    }
}
