//! Due dates and durations as people write them.

use jiff::civil::{Date, Weekday};
use jiff::tz::TimeZone;
use jiff::{Span, SpanRelativeTo, Timestamp};

use super::Failure;

const DATE_FORMS: &str = "write it like 2026-03-04, today, tomorrow, fri, +3d, +2w or none";

pub fn today() -> Date {
    TimeZone::system().to_datetime(Timestamp::now()).date()
}

/// Gives `None` for no date. A weekday is the next one, which may be `today`.
pub fn parse_due(text: &str, today: Date) -> Result<Option<Date>, Failure> {
    let word = text.trim().to_lowercase();
    let refuse = |why: &str| Failure::new(format!("the date \"{text}\" {why}"), DATE_FORMS);
    let is_named =
        |day: &Weekday| word.len() >= 3 && format!("{day:?}").to_lowercase().starts_with(&word);
    let numbers: Vec<&str> = word.split(['/', '.', '-']).collect();
    let date = match word.as_str() {
        "none" | "" => return Ok(None),
        "today" => Ok(today),
        "tomorrow" => today.tomorrow(),
        _ if let Some(day) = Weekday::Monday.cycle_forward().take(7).find(is_named) => {
            today.yesterday().and_then(|eve| eve.nth_weekday(1, day))
        }
        _ if word.starts_with('+') => match word.parse::<Span>() {
            Ok(span) if word.ends_with(['d', 'w', 'y']) || word.ends_with("mo") => {
                today.checked_add(span)
            }
            _ => return Err(refuse("is not a number of days, weeks, months or years")),
        },
        _ if numbers.len() > 1
            && numbers.iter().all(|part| part.parse::<u32>().is_ok())
            && numbers[0].len() <= 2 =>
        {
            return Err(refuse(
                "is ambiguous: in some places the day comes first, and in others the month",
            ));
        }
        _ if word.len() == "2026-03-04".len() => word.parse(),
        _ => return Err(refuse("is not understood")),
    };
    date.map(Some).map_err(|_| refuse("is not in the calendar"))
}

/// Reads a duration such as `90s`, `10m`, `2h` or `1d`, as seconds.
pub fn parse_duration(text: &str) -> Result<u64, String> {
    let duration =
        text.parse::<Span>().and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()));
    let seconds = duration.ok().and_then(|duration| u64::try_from(duration.as_secs()).ok());
    seconds
        .filter(|seconds| *seconds > 0)
        .ok_or_else(|| "write a duration like 90s, 10m, 2h, 1d or 1w".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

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
            assert!(parse_due(text, TODAY).unwrap_err().cause.contains(reason), "{text}");
        }
    }
}
