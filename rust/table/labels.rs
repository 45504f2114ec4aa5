//! Numbering the nodes that columns of labels name.

use super::dictionary::number_texts;
use super::digits::{MOST_DIGITS, digits};
use super::{Column, Poll, rank_integers};
use crate::control::memory::filled;
use crate::{Error, Result};

/// Up to here, a float holds every integer exactly and prints it in full.
const LARGEST_WHOLE_FLOAT: f64 = 1e15;

/// The distinct labels, in node order.
#[derive(Debug, PartialEq)]
pub enum Labels {
    /// In ascending order.
    Integers(Vec<i64>),
    /// With a line feed after each, in order of first appearance.
    Texts(String),
}

/// The labels in columns of one length, and the node in each cell, row by row.
///
/// Labels are integers if all are written plainly. With `whole_floats`, so are those of a column
/// that was saved as floats throughout, such as `7.0` or `7.000000e+00`.
pub fn number_labels(
    columns: &[&Column],
    whole_floats: bool,
    poll: Poll,
) -> Result<(Labels, Vec<u32>)> {
    let rows = columns.first().map_or(0, |column| column.rows());
    if columns.iter().any(|column| column.rows() != rows) {
        return Err(Error::Invalid("the columns differ in length".into()));
    }
    Ok(match integers(columns, rows, whole_floats, poll)? {
        Some(values) => {
            let (distinct, nodes) = rank_integers(&values, columns.len(), poll)?;
            (Labels::Integers(distinct), nodes)
        }
        None => {
            let (distinct, nodes) = number_texts(columns, rows, poll)?;
            (Labels::Texts(distinct), nodes)
        }
    })
}

/// The cells' values, column by column, if all are integers.
fn integers(
    columns: &[&Column],
    rows: usize,
    whole_floats: bool,
    poll: Poll,
) -> Result<Option<Vec<i64>>> {
    let is_plain = |column: &Column| column.cells(0..1).any(|cell| plain_integer(cell).is_some());
    let is_floats = |column: &Column| {
        whole_floats && column.cells(0..1).any(|cell| whole_float(cell).is_some())
    };
    if rows == 0
        || !columns
            .iter()
            .all(|column| is_plain(column) || is_floats(column))
    {
        return Ok(None);
    }
    let mut values = filled(0, rows * columns.len())?;
    for (column, own) in columns.iter().zip(values.chunks_mut(rows)) {
        let parsed = match is_plain(column) {
            true => column.parse(own, plain_integer, poll)?,
            false => column.parse(own, whole_float, poll)?,
        };
        if parsed < rows {
            return Ok(None);
        }
    }
    Ok(Some(values))
}

/// An integer spelled as it would be printed, so that converting it loses nothing.
#[inline(always)]
fn plain_integer(cell: &str) -> Option<i64> {
    match cell.as_bytes() {
        [b'1'..=b'9', ..] if cell.len() <= MOST_DIGITS => digits(cell.as_bytes()),
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => cell.parse().ok(),
        _ => None,
    }
}

/// A node number as pandas (`7.0`) or NumPy (`7.000000e+00`) saves a float.
fn whole_float(cell: &str) -> Option<i64> {
    let (whole, fraction) = cell.split_once(['.', ','])?;
    let value = match fraction.split_once(['e', 'E']) {
        None if !fraction.is_empty() && fraction.bytes().all(|digit| digit == b'0') => {
            plain_integer(whole)? as f64
        }
        Some((digits, power)) if digits.len() >= 6 && power.starts_with('+') => {
            cell.parse().ok()?
        }
        _ => return None,
    };
    let is_node_number = (0.0..LARGEST_WHOLE_FLOAT).contains(&value) && value.fract() == 0.0;
    is_node_number.then_some(value as i64)
}
