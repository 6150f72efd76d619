//! Due dates and durations as people write them, and dates as people read them.

use jiff::civil::{Date, DateTime, Weekday};
use jiff::tz::TimeZone;
use jiff::{Span, SpanRelativeTo, Timestamp};

use crate::failure::Failure;

const DATE_HINT: &str = "write it like 2026-03-04, today, tomorrow, fri, +3d, +2w or none";
const ISO_DATE_LENGTH: usize = "2026-03-04".len();

pub fn today() -> Date {
    TimeZone::system().to_datetime(Timestamp::now()).date()
}

/// Milliseconds since 1970 on the wall clock of `zone`, unless that is outside the calendar.
pub fn local_time(date: i64, zone: &TimeZone) -> Option<DateTime> {
    Timestamp::from_millisecond(date).ok().map(|time| zone.to_datetime(time))
}

/// Gives `None` for no date. A weekday is the next one, which may be `today`.
pub fn parse_due(text: &str, today: Date) -> Result<Option<Date>, Failure> {
    let refuse =
        |why: &str| Failure::invalid(format!("the date \"{text}\" {why}")).with_hint(DATE_HINT);
    let word = text.trim().to_lowercase();
    let date = match word.as_str() {
        "none" | "" => return Ok(None),
        "today" => Ok(today),
        "tomorrow" => today.tomorrow(),
        word if let Some(weekday) = parse_weekday(word) => {
            today.yesterday().and_then(|yesterday| yesterday.nth_weekday(1, weekday))
        }
        word if word.starts_with('+') => match parse_calendar_span(word) {
            Some(span) => today.checked_add(span),
            None => return Err(refuse("is not a number of days, weeks, months or years")),
        },
        word if begins_with_day_or_month(word) => {
            let why = "is ambiguous: in some places the day comes first, and in others the month";
            return Err(refuse(why));
        }
        word if word.len() == ISO_DATE_LENGTH => word.parse(),
        _ => return Err(refuse("is not understood")),
    };
    date.map(Some).map_err(|_| refuse("is not in the calendar"))
}

/// Takes the first three or more letters of a weekday's English name, in lower case.
fn parse_weekday(word: &str) -> Option<Weekday> {
    if word.len() < 3 {
        return None;
    }
    let mut week = Weekday::Monday.cycle_forward().take(7);
    week.find(|weekday| format!("{weekday:?}").to_lowercase().starts_with(word))
}

/// Takes only whole days or more. `+3m` would be three minutes, where months were surely meant.
fn parse_calendar_span(word: &str) -> Option<Span> {
    let has_calendar_unit = word.ends_with(['d', 'w', 'y']) || word.ends_with("mo");
    if has_calendar_unit { word.parse().ok() } else { None }
}

/// Whether `word` is like `03/04` or `3.4.2026`.
fn begins_with_day_or_month(word: &str) -> bool {
    let parts: Vec<&str> = word.split(['/', '.', '-']).collect();
    parts.len() > 1 && parts[0].len() <= 2 && parts.iter().all(|part| part.parse::<u32>().is_ok())
}

/// Reads a duration such as `90s`, `10m`, `2h` or `1d`, as a number of seconds above zero.
pub fn parse_duration(text: &str) -> Result<u64, String> {
    if let Ok(span) = text.parse::<Span>()
        && let Ok(duration) = span.to_duration(SpanRelativeTo::days_are_24_hours())
        && let Ok(seconds @ 1..) = u64::try_from(duration.as_secs())
    {
        return Ok(seconds);
    }
    Err("write a duration like 90s, 10m, 2h, 1d or 1w".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::failure::FailureKind;

    /// A Friday.
    const TODAY: Date = jiff::civil::date(2026, 12, 18);

    #[test]
    fn each_form_gives_its_day() {
        let forms = [
            ("2027-03-04", "2027-03-04"),
            ("Today", "2026-12-18"),
            ("tomorrow", "2026-12-19"),
            ("fri", "2026-12-18"),
            ("Thursday", "2026-12-24"),
            ("tues", "2026-12-22"),
            ("+3d", "2026-12-21"),
            ("+2w", "2027-01-01"),
            ("+1mo", "2027-01-18"),
        ];
        for (text, day) in forms {
            assert_eq!(parse_due(text, TODAY).unwrap().unwrap().to_string(), day, "{text}");
        }
        assert_eq!(parse_due("none", TODAY), Ok(None));
    }

    #[test]
    fn each_mistake_is_refused_with_its_reason() {
        let mistakes = [
            ("03/04", "ambiguous"),
            ("3.4.2026", "ambiguous"),
            ("03-04-26", "ambiguous"),
            ("2026-02-30", "not in the calendar"),
            ("+3m", "days, weeks"),
            ("+99999y", "days, weeks"),
            ("+9000y", "not in the calendar"),
            ("soon", "not understood"),
        ];
        for (text, reason) in mistakes {
            let failure = parse_due(text, TODAY).unwrap_err();
            assert!(failure.cause.contains(reason), "{text}");
            assert_eq!(failure.kind, FailureKind::Invalid, "{text}");
        }
    }
}
