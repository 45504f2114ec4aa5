//! Writing columns as the rows of a CSV file.

use std::ops::Range;

use super::waves::joined_in_waves;
use super::{Poll, large_vec};
use crate::{Error, Result};

/// The rows that a worker writes at a time.
const RUN: usize = 1 << 13;

pub enum Values<'a> {
    /// Cells that are ready to write, each with a line feed after it.
    Texts(&'a str),
    Integers(&'a [i64]),
    /// Each is written in the fewest digits that read back as the same number.
    Floats(&'a [f64]),
    /// As Python spells them.
    Booleans(&'a [bool]),
}

/// A line for each of so many `rows`, with commas between its cells.
pub fn join_columns(columns: &[Values], rows: usize, poll: Poll) -> Result<String> {
    let mut texts = Vec::new();
    for column in columns {
        let mut own = Vec::new();
        let length = match column {
            Values::Texts(text) => {
                own = large_vec(rows)?;
                own.extend(text.split_terminator('\n'));
                own.len()
            }
            Values::Integers(values) => values.len(),
            Values::Floats(values) => values.len(),
            Values::Booleans(values) => values.len(),
        };
        if length != rows {
            return Err(Error::Invalid("the columns differ in length".into()));
        }
        texts.push(own);
    }
    let write_run = |run: Range<usize>| {
        let mut lines = String::new();
        let (mut integer, mut float) = (itoa::Buffer::new(), ryu::Buffer::new());
        for row in run {
            for (column, texts) in columns.iter().zip(&texts) {
                lines.push_str(match column {
                    Values::Texts(_) => texts[row],
                    Values::Integers(values) => integer.format(values[row]),
                    Values::Floats(values) => float.format(values[row]),
                    Values::Booleans(values) => ["False", "True"][usize::from(values[row])],
                });
                lines.push(',');
            }
            lines.pop();
            lines.push('\n');
        }
        Ok(lines)
    };
    let runs = (0..rows)
        .step_by(RUN)
        .map(|start| start..rows.min(start + RUN));
    joined_in_waves(runs, write_run, poll)
}
