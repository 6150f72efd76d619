//! Due dates and durations as people write them, and dates as people read them.

use jiff::civil::{Date, DateTime, Weekday};
use jiff::tz::TimeZone;
use jiff::{Span, SpanRelativeTo, Timestamp};

use super::written_date;
use crate::failure::Failure;
use crate::normalize::fold;

const DATE_HINT: &str = "write it like 2026-03-04, today, tomorrow, fri, +3d, +2w or none";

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
    let word = fold(text);
    let date = match word.trim() {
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
        word => return written_date::parse(word, today).map(Some).map_err(refuse),
    };
    date.map(Some).map_err(|_| refuse(written_date::NOT_IN_CALENDAR))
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
            ("2027/03/04", "2027-03-04"),
            ("2027.3.4", "2027-03-04"),
            ("2027-3-4", "2027-03-04"),
            ("2027. 3. 4.", "2027-03-04"),
            ("2027–03–04", "2027-03-04"),
            ("20270304", "2027-03-04"),
            ("２０２７／０３／０４", "2027-03-04"),
            ("2027年3月4日", "2027-03-04"),
            ("2027년 3월 4일", "2027-03-04"),
            ("3月4日", "2027-03-04"),
            ("4 Mar 2027", "2027-03-04"),
            ("04-MAR-2027", "2027-03-04"),
            ("March 4th, 2027", "2027-03-04"),
            ("2027-Mar-04", "2027-03-04"),
            ("25/03/2027", "2027-03-25"),
            ("3/25/2027", "2027-03-25"),
            ("4.4.2027", "2027-04-04"),
            ("dec 18", "2026-12-18"),
            ("17 December", "2027-12-17"),
            ("24.12.", "2026-12-24"),
            ("29 feb", "2028-02-29"),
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
            ("03/04/2027", "the day comes first"),
            ("25/03/27", "four digits"),
            ("4 Mar 27", "four digits"),
            ("2027/13/04", "not in the calendar"),
            ("13/13/2027", "not in the calendar"),
            ("30 feb", "not in the calendar"),
            ("March 2027", "not understood"),
            ("2027-03", "not understood"),
            ("2027-03-04T10:00", "not understood"),
            ("-3-4", "not understood"),
            ("next month", "not understood"),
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
