//! Tables of text: their rows, columns, numbers and labels.
//!
//! This is the work done for every cell. What a table means (its header, its delimiter, which
//! columns are wanted) is decided by the caller, from the first rows.
//!
//! Cells stay where they are in the table's text, and a [`Column`] knows where. As text by itself,
//! a column has a line feed after each cell. A line break inside a cell is held as a carriage
//! return.

mod block;
mod column;
mod crop;
mod dictionary;
mod digits;
mod errors;
mod labels;
mod numbers;
mod page;
mod ranks;
mod rows;
mod scan;
mod spelling;
mod split;
#[cfg(test)]
mod tests;
mod waves;
mod workbook;
mod write;

pub use block::Text;
pub use column::Column;
pub use crop::crop;
pub use errors::is_error_value;
pub use labels::{Labels, number_labels};
pub use numbers::parse_numbers;
pub use page::{Area, Sheet};
pub use ranks::rank_integers;
pub use rows::{Dialect, Row, Rows, split_words};
pub use split::{Columns, Shape, split_columns};
pub use workbook::{Notes, Workbook};
pub use write::{Values, join_columns};

use crate::control::memory::large_vec;
use crate::{Error, Result};

/// Called now and then during long work, which it stops by failing.
pub type Poll<'a> = &'a dyn Fn() -> Result<()>;

/// A few milliseconds of work: soon enough for Ctrl-C, and too seldom to cost anything.
const POLL_EVERY: usize = 1 << 17;

#[inline]
fn poll_at(step: usize, poll: Poll) -> Result<()> {
    if (step + 1).is_multiple_of(POLL_EVERY) {
        poll()?;
    }
    Ok(())
}

fn out_of_memory<E>(_: E) -> Error {
    Error::TooLarge("there is not enough memory to read a table of this size".into())
}

fn quoted(cell: &str) -> String {
    format!("\"{}\"", cell.replace('"', "\"\""))
}

fn line_count(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count()
}

#[inline]
fn push_cell(column: &mut String, cell: &str) -> Result<()> {
    column.try_reserve(cell.len() + 1).map_err(out_of_memory)?;
    column.push_str(cell);
    column.push('\n');
    Ok(())
}
