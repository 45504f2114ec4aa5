//! A workbook's cells as text.

use calamine::Data;

use super::page::Place;
use super::{is_error_value, quoted};

/// For an error cell whose own text is not known for one.
pub const UNKNOWN_ERROR: &str = "#ERROR!";

/// A date is spelled out, so that it cannot pass for the number that stores it.
pub fn spell(value: &Data) -> String {
    match value {
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let millis = (time.as_f64() * 86_400_000.0).round() as i64;
            let (hours, minutes) = (millis / 3_600_000, millis / 60_000 % 60);
            format!("{hours}:{minutes:02}:{}", seconds(millis % 60_000))
        }
        Data::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, milli) => {
                let seconds = seconds(1000 * i64::from(second) + i64::from(milli));
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{seconds}")
            }
        },
        Data::Error(error) if !is_error_value(&error.to_string()) => UNKNOWN_ERROR.into(),
        other => {
            let text = other.to_string();
            let text = text.trim().replace("\r\n", "\r").replace('\n', "\r");
            if text.contains(['\t', '"']) {
                quoted(&text)
            } else {
                text
            }
        }
    }
}

fn seconds(millis: i64) -> String {
    match (millis / 1000, millis % 1000) {
        (whole, 0) => format!("{whole:02}"),
        (whole, fraction) => format!("{whole:02}.{fraction:03}"),
    }
}

/// An error value of our own, such as `#UNCALCULATED_C4!`, for a formula that has no value yet.
/// Like any other, it is refused only if its column is used.
pub fn uncalculated((row, column): Place) -> String {
    let (mut letters, mut rest) = (String::new(), u64::from(column) + 1);
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("#UNCALCULATED_{letters}{}!", u64::from(row) + 1)
}
