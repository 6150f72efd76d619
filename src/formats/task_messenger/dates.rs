//! The date of a message, in whichever unit or form its writer chose.
//!
//! A number counts seconds, milliseconds, microseconds or nanoseconds since 1970. Each unit is a
//! thousand times the next, and the years from 1973 to 2286 span only a factor of a hundred, so at
//! most one unit puts a number among them.

use std::ops::Range;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::rfc2822;
use jiff::tz::TimeZone;
use serde_json::value::RawValue;

use super::reader::{Reader, is_null};
use crate::failure::Failure;
use crate::formats::notes::excerpt;

/// From 1973 to 2286.
const LIKELY_MILLISECONDS: Range<f64> = 1e11..1e13;
const MILLISECONDS_PER_UNIT: [f64; 4] = [1e3, 1.0, 1e-3, 1e-6];
/// As JavaScript prints a date, up to the name of its zone.
const JAVASCRIPT_FORMAT: &str = "%a %b %d %Y %H:%M:%S GMT%z";

/// Gives milliseconds since 1970, and a note if there is any doubt.
pub fn read_date<'a>(value: &'a RawValue, reader: &mut Reader<'a>) -> Result<Option<i64>, Failure> {
    let text =
        if value.get().starts_with('"') { reader.as_text(value)? } else { value.get().into() };
    let text = text.trim();
    if is_null(value) || text.is_empty() {
        return Ok(None);
    }
    if let Some(date) = from_number(text).or_else(|| from_zoned_text(text)) {
        return Ok(Some(date));
    }
    let shown = excerpt(text);
    if let Ok(count) = text.parse::<i64>() {
        if count.unsigned_abs() < (LIKELY_MILLISECONDS.start / 1e3) as u64 {
            let doubt = "is before 1973 in any unit, and is read as milliseconds";
            reader.note(value, format_args!("the date {shown} {doubt}"));
            return Ok(Some(count));
        }
    } else if let Ok(time) = text.parse::<DateTime>()
        && let Ok(date) = TimeZone::UTC.to_timestamp(time)
    {
        reader.note(value, format_args!("the date {shown} has no time zone, and is read as UTC"));
        return Ok(Some(date.as_millisecond()));
    }
    reader.note(value, format_args!("the date {shown} is not understood, and is left out"));
    Ok(None)
}

fn from_number(text: &str) -> Option<i64> {
    let count: f64 = text.parse().ok()?;
    let mut candidates = MILLISECONDS_PER_UNIT.into_iter().map(|unit| count * unit);
    candidates.find(|date| LIKELY_MILLISECONDS.contains(date)).map(|date| date.round() as i64)
}

fn from_zoned_text(text: &str) -> Option<i64> {
    let without_zone_name = text.split(" (").next()?;
    let date = text
        .parse::<Timestamp>()
        .or_else(|_| rfc2822::parse(text).map(|zoned| zoned.timestamp()))
        .or_else(|_| Timestamp::strptime(JAVASCRIPT_FORMAT, without_zone_name));
    date.ok().map(Timestamp::as_millisecond)
}
