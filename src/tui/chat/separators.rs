//! The lines across the chat that open a day, or the messages that are new.

use ratatui::text::Line;

use crate::api::Row;
use crate::tui::calendar::Calendar;
use crate::tui::theme;

/// The line that opens the day of `row`, unless `previous` was written on the same.
pub fn day(
    row: &Row,
    previous: Option<&Row>,
    calendar: &Calendar,
    width: usize,
) -> Option<Line<'static>> {
    let day_of = |row: &Row| row.message.local_time(&calendar.zone).map(|time| time.date());
    let day = day_of(row);
    if previous.is_some_and(|previous| day_of(previous) == day) {
        return None;
    }
    let caption = match day {
        Some(day) => calendar.heading(day),
        None => "a date beyond the calendar".to_owned(),
    };
    Some(Line::styled(format!("{caption:^width$}"), theme::FAINT))
}

pub fn new_messages(width: usize) -> Line<'static> {
    Line::styled(format!("{:─^width$}", " new "), theme::PENDING)
}
