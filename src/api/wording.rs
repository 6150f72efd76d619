//! Small parts of sentences.

use std::fmt::Display;

use jiff::civil::Date;

use super::dates::days_between;

/// As in `1 task` and `2 tasks`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    let ending = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// A day, in as few letters as leave no doubt.
pub fn short_date(day: Date, today: Date) -> String {
    match days_between(today, day) {
        -1 => "yesterday".to_owned(),
        0 => "today".to_owned(),
        1 => "tomorrow".to_owned(),
        2..=6 => day.strftime("%a").to_string(),
        _ if day.year() == today.year() => day.strftime("%-d %b").to_string(),
        _ => day.strftime("%-d %b %Y").to_string(),
    }
}
