//! Numbers as people write them: with either decimal mark, and perhaps grouped in thousands.

use super::digits::digits;
use super::{Column, Poll};
use crate::Result;
use crate::control::memory::filled;

/// Spaces, no-break spaces and the Swiss apostrophe.
const NEUTRAL_GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// A float holds any integer of so many digits exactly, and so each of these powers of ten.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

/// The correctly rounded values of a column, as far as its first cell that is not a number.
pub fn parse_numbers(column: &Column, decimal: char, poll: Poll) -> Result<Vec<f64>> {
    let parse = |cell: &str| short_decimal(cell, decimal).or_else(|| any_number(cell, decimal));
    let mut values = filled(0.0, column.rows())?;
    let parsed = column.parse(&mut values, parse, poll)?;
    values.truncate(parsed);
    Ok(values)
}

/// A few digits and perhaps a decimal mark, by Clinger's fast path: the quotient of two exact
/// floats is correctly rounded.
#[inline(always)]
fn short_decimal(cell: &str, decimal: char) -> Option<f64> {
    let bytes = cell.as_bytes();
    let (whole, fraction) = match bytes.iter().position(|&byte| char::from(byte) == decimal) {
        Some(mark) => (&bytes[..mark], &bytes[mark + 1..]),
        None => (bytes, &[][..]),
    };
    if !(1..=EXACT_DIGITS).contains(&(whole.len() + fraction.len())) {
        return None;
    }
    let scale = POWERS_OF_TEN[fraction.len()];
    Some((digits(whole)? as f64 * scale + digits(fraction)? as f64) / scale)
}

fn any_number(cell: &str, decimal: char) -> Option<f64> {
    let as_written = (decimal == '.').then(|| cell.parse().ok()).flatten();
    as_written.or_else(|| respell(cell, decimal)?.parse().ok())
}

/// `cell` as Rust spells numbers; `None` if its thousands are misgrouped.
fn respell(cell: &str, decimal: char) -> Option<String> {
    let other_mark = if decimal == '.' { ',' } else { '.' };
    let is_grouper = |c| c == other_mark || NEUTRAL_GROUPERS.contains(&c);
    if cell.contains(is_grouper) {
        let unsigned = cell.trim_start_matches(['+', '-', '−']);
        let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
        if !is_in_thousands(whole, is_grouper) || fraction.contains(is_grouper) {
            return None;
        }
    }
    let plain = cell.chars().filter(|&c| !is_grouper(c)).map(|c| match c {
        _ if c == decimal => '.',
        '−' | '－' => '-',
        '．' => '.',
        '０'..='９' => char::from(b'0' + (c as u32 - '０' as u32) as u8),
        _ => c,
    });
    Some(plain.collect())
}

fn is_in_thousands(whole: &str, is_grouper: impl Fn(char) -> bool) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.split(is_grouper);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && digits(group))
}
