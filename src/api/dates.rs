//! Due dates and durations as people write them, and dates as people read them.

use jiff::civil::{Date, DateTime, Weekday};
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;
use jiff::{Span, SpanRelativeTo, Timestamp, ZonedDateTime};

use super::written_date::{self, Tense};
use crate::failure::Failure;
use crate::normalize::fold;
use crate::room::{CalendarUnit, Repeat};

const DATE_HINT: &str =
    "write it like 2026-03-04, 4 Mar, today, tomorrow, fri, next friday, in 3 days, +2w or none";
const NOT_A_SPAN: &str = "is not a number of days, weeks, months or years";
const PAST_HINT: &str = "write it like yesterday, mon, 2d, 12h, 3 days ago, 4 Mar or 2026-03-04";

pub fn today() -> Date {
    TimeZone::system().to_datetime(Timestamp::now()).date()
}

/// `time` as a query's field `now` has it: in RFC 3339, with the offset of its zone.
pub fn now_text(time: &ZonedDateTime) -> String {
    time.timestamp().display_with_offset(time.offset()).to_string()
}

/// The time of whoever asks, who may be in another zone than the node. With `None` it is the
/// node's.
pub fn parse_now(text: Option<&str>) -> Result<ZonedDateTime, Failure> {
    let Some(text) = text else { return Ok(ZonedDateTime::now()) };
    let offset = Pieces::parse(text).ok().and_then(|pieces| pieces.to_numeric_offset());
    let (Ok(time), Some(offset)) = (text.parse::<Timestamp>(), offset) else {
        return Err(Failure::invalid(format!("the time \"{text}\" is not understood"))
            .with_hint("write it like 2026-03-04T09:30:00+01:00"));
    };
    // An offset alone does not know when the clocks change.
    let own = time.to_zoned_datetime(TimeZone::system());
    Ok(if own.offset() == offset { own } else { time.to_zoned_datetime(offset.to_time_zone()) })
}

/// When `day` begins in the zone of `now`, in milliseconds since 1970.
pub fn start_of(day: Date, now: &ZonedDateTime) -> i64 {
    match day.to_zoned_datetime(now.time_zone().clone()) {
        Ok(start) => start.timestamp().as_millisecond(),
        Err(_) if day < now.date() => i64::MIN,
        Err(_) => i64::MAX,
    }
}

/// How many days it is from `first` to `last`, which is negative if that comes earlier.
pub fn days_between(first: Date, last: Date) -> i64 {
    first.duration_until(last).as_hours() / 24
}

/// Milliseconds since 1970 on the wall clock of `zone`, unless that is outside the calendar.
pub fn local_time(date: i64, zone: &TimeZone) -> Option<DateTime> {
    Timestamp::from_millisecond(date).ok().map(|time| zone.to_datetime(time))
}

/// Gives `None` for no date. A weekday is the next one, which may be `today`.
pub fn parse_due(text: &str, today: Date) -> Result<Option<Date>, Failure> {
    match words_of(text).as_str() {
        "none" | "" => Ok(None),
        words => parse_day(words, today, Tense::Future)
            .map(Some)
            .map_err(|why| refusal(text, why).with_hint(DATE_HINT)),
    }
}

/// A day or a moment that is most likely over. A weekday is the last one, and a span reaches back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PastTime {
    /// When it begins, in milliseconds since 1970.
    pub start: i64,
    /// When it has ended, which for a moment is the same.
    pub end: i64,
}

pub fn parse_past(text: &str, now: &ZonedDateTime) -> Result<PastTime, Failure> {
    let words = words_of(text);
    let span = words.strip_suffix(" ago").or(words.strip_prefix('-')).unwrap_or(&words);
    let moment = if let Ok(span) = span.parse::<Span>()
        && span.signum() >= 0
        && !words.starts_with('+')
    {
        now.checked_sub(span).ok().map(|time| time.timestamp())
    } else if text.contains(':') {
        let local = || text.parse::<DateTime>().and_then(|time| now.time_zone().to_timestamp(time));
        text.parse().or_else(|_| local()).ok()
    } else {
        None
    };
    if let Some(moment) = moment {
        return Ok(PastTime { start: moment.as_millisecond(), end: moment.as_millisecond() });
    }
    let day = parse_day(&words, now.date(), Tense::Past)
        .map_err(|why| refusal(text, why).with_hint(PAST_HINT))?;
    let end = day.tomorrow().map_or(i64::MAX, |next| start_of(next, now));
    Ok(PastTime { start: start_of(day, now), end })
}

/// Gives `None` for a task that does not repeat.
pub fn parse_repeat(text: &str) -> Result<Option<Repeat>, Failure> {
    let words = words_of(text);
    let span = match words.as_str() {
        "none" | "never" | "" => return Ok(None),
        "daily" => "day",
        "weekly" => "week",
        "monthly" => "month",
        "yearly" => "year",
        other => other.strip_prefix("every ").or(other.strip_prefix('+')).unwrap_or(other),
    };
    let span = parse_unit(span).map(|unit| (1, unit)).or_else(|| parse_count_and_unit(span));
    if let Some((count, unit)) = span
        && let Ok(Ok(count)) = u16::try_from(count).map(TryInto::try_into)
    {
        return Ok(Some(Repeat { count, unit }));
    }
    Err(Failure::invalid(format!("\"{text}\" is not a number of days, weeks, months or years"))
        .with_hint("write it like daily, weekly, 2w, 3mo, 1y or none"))
}

fn refusal(text: &str, why: &str) -> Failure {
    Failure::invalid(format!("the date \"{text}\" {why}"))
}

/// In lower case, with one space between each two.
fn words_of(text: &str) -> String {
    let folded = fold(text);
    let words: Vec<&str> = folded.split_whitespace().collect();
    words.join(" ")
}

/// `tense` decides which day is meant if several could be. The error completes a sentence.
fn parse_day(words: &str, today: Date, tense: Tense) -> Result<Date, &'static str> {
    let shifted = |count: i64, unit: CalendarUnit| {
        let span = unit.times(count).ok_or(NOT_A_SPAN)?;
        today.checked_add(span).map_err(|_| written_date::NOT_IN_CALENDAR)
    };
    let nearest = |sign: i32, weekday| {
        today.nth_weekday(sign, weekday).map_err(|_| written_date::NOT_IN_CALENDAR)
    };
    let (first, rest) = words.split_once(' ').unwrap_or((words, ""));
    let sign = match tense {
        _ if first == "next" => 1,
        _ if first == "last" => -1,
        Tense::Future => 1,
        Tense::Past => -1,
    };
    match (first, rest) {
        ("today", "") => Ok(today),
        ("tomorrow", "") => shifted(1, CalendarUnit::Day),
        ("yesterday", "") => shifted(-1, CalendarUnit::Day),
        ("next" | "last", _) if let Some(weekday) = parse_weekday(rest) => nearest(sign, weekday),
        ("next" | "last", _) if let Some(unit) = parse_unit(rest) => shifted(sign.into(), unit),
        _ if let Some(weekday) = parse_weekday(words) => {
            if today.weekday() == weekday {
                Ok(today)
            } else {
                nearest(sign, weekday)
            }
        }
        _ if let Some(span) = words.strip_prefix("in ").or(words.strip_prefix('+')) => today
            .checked_add(parse_calendar_span(span).ok_or(NOT_A_SPAN)?)
            .map_err(|_| written_date::NOT_IN_CALENDAR),
        _ if let Some(span) = words.strip_suffix(" ago").or(words.strip_prefix('-'))
            && let Some((count, unit)) = parse_count_and_unit(span) =>
        {
            shifted(-count, unit)
        }
        _ if let Some((count, unit)) = parse_count_and_unit(words) => {
            shifted(count * i64::from(sign), unit)
        }
        _ => written_date::parse(words, today, tense),
    }
}

/// As in `3d`, `3 days` and `a week`.
fn parse_count_and_unit(words: &str) -> Option<(i64, CalendarUnit)> {
    if let Some(unit) = words.strip_prefix("a ") {
        return Some((1, parse_unit(unit)?));
    }
    let (digits, unit) = words.split_at(words.find(|c: char| !c.is_ascii_digit())?);
    Some((digits.parse().ok()?, parse_unit(unit.trim_start())?))
}

fn parse_unit(word: &str) -> Option<CalendarUnit> {
    let singular = word.strip_suffix('s').unwrap_or(word);
    CalendarUnit::ALL.into_iter().find(|unit| unit.symbol() == word || unit.word() == singular)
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
    if let Some((count, unit)) = parse_count_and_unit(word) {
        return unit.times(count);
    }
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
            ("+1w2d", "2026-12-27"),
            ("next friday", "2026-12-25"),
            ("Next  Sat", "2026-12-19"),
            ("next month", "2027-01-18"),
            ("in 3 days", "2026-12-21"),
            ("in a week", "2026-12-25"),
            ("3d", "2026-12-21"),
            ("-3d", "2026-12-15"),
            ("4 Mar", "2027-03-04"),
            ("yesterday", "2026-12-17"),
        ];
        for (text, day) in forms {
            assert_eq!(parse_due(text, TODAY).unwrap().unwrap().to_string(), day, "{text}");
        }
        assert_eq!(parse_due("none", TODAY), Ok(None));
    }

    #[test]
    fn a_past_time_is_the_last_such_day_or_a_span_back() {
        let now = parse_now(Some("2026-12-18T09:30:00+05:45")).unwrap();
        let forms = [
            ("today", "2026-12-18T00:00:00"),
            ("yesterday", "2026-12-17T00:00:00"),
            ("mon", "2026-12-14T00:00:00"),
            ("fri", "2026-12-18T00:00:00"),
            ("last friday", "2026-12-11T00:00:00"),
            ("24 Dec", "2025-12-24T00:00:00"),
            ("2026-03-04", "2026-03-04T00:00:00"),
            ("2026-03-04 14:00", "2026-03-04T14:00:00"),
            ("2026-03-04T00:00Z", "2026-03-04T05:45:00"),
            ("2d", "2026-12-16T09:30:00"),
            ("-1w", "2026-12-11T09:30:00"),
            ("12h", "2026-12-17T21:30:00"),
            ("3 days ago", "2026-12-15T09:30:00"),
        ];
        for (text, start) in forms {
            let found = local_time(parse_past(text, &now).unwrap().start, now.time_zone());
            assert_eq!(found.unwrap().to_string(), start, "{text}");
        }
        for text in ["", "soon", "99999999999d", "12:"] {
            assert!(parse_past(text, &now).is_err(), "{text}");
        }
    }

    #[test]
    fn a_repeat_is_whole_days_or_more() {
        let forms = [("weekly", "1w"), ("every 2 weeks", "2w"), ("+3mo", "3mo"), ("Day", "1d")];
        for (text, repeat) in forms {
            assert_eq!(parse_repeat(text).unwrap().unwrap().to_string(), repeat);
        }
        assert_eq!(parse_repeat("none"), Ok(None));
        for text in ["0d", "3m", "2h", "-1w", "70000d"] {
            assert!(parse_repeat(text).is_err(), "{text}");
        }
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
            ("next time", "not understood"),
            ("in 3 hours", "days, weeks"),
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
