//! The lines across the chat that open a day, or the messages that are new.

use jiff::tz::TimeZone;
use ratatui::text::Line;

use crate::api::Row;
use crate::tui::theme;

/// The line that opens the day of `row`, unless `previous` was written on the same.
pub fn day(
    row: &Row,
    previous: Option<&Row>,
    zone: &TimeZone,
    width: usize,
) -> Option<Line<'static>> {
    let day_of = |row: &Row| row.message.local_time(zone).map(|time| time.date());
    let day = day_of(row);
    if previous.is_some_and(|previous| day_of(previous) == day) {
        return None;
    }
    let caption = match day {
        Some(day) => format!(" {} ", day.strftime("%A %-d %B %Y")),
        None => " a date beyond the calendar ".to_owned(),
    };
    Some(Line::styled(format!("{caption:─^width$}"), theme::FAINT))
}

/// The line above the first of some messages that have come since the room was last read.
pub fn new_messages(row: &Row, rows_above: &[Row], width: usize) -> Option<Line<'static>> {
    if !row.is_new {
        return None;
    }
    // The user's own messages are never new, and do not end a run of those that are.
    let previous = rows_above.iter().rfind(|above| !above.is_own);
    if previous.is_some_and(|previous| previous.is_new) {
        return None;
    }
    Some(Line::styled(format!("{:╌^width$}", " new messages "), theme::PENDING))
}
