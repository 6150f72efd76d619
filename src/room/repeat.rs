//! How often a task repeats, and on which day it is due next.
//!
//! Finishing a task that repeats makes no new task. It moves the due date of the same one. Two
//! people who both finish it while they are apart have then only set one field twice, and the later
//! change wins as it does for any field.
//!
//! Every due date of a series is counted from its first. Counting from the last would drift: a
//! month after 31 January is 28 February, and a month after that is not the end of March.

use std::fmt;
use std::num::NonZeroU16;
use std::str::FromStr;

use jiff::Span;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// The time between two due dates. It is written as a number and a unit, such as `2w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Repeat {
    pub count: NonZeroU16,
    pub unit: CalendarUnit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CalendarUnit {
    Day,
    Week,
    Month,
    Year,
}

impl CalendarUnit {
    pub const ALL: [Self; 4] = [Self::Day, Self::Week, Self::Month, Self::Year];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Day => "d",
            Self::Week => "w",
            Self::Month => "mo",
            Self::Year => "y",
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Day => "day",
            Self::Week => "week",
            Self::Month => "month",
            Self::Year => "year",
        }
    }

    /// Gives `None` if no calendar is that long.
    pub fn times(self, count: i64) -> Option<Span> {
        let span = match self {
            Self::Day => Span::new().try_days(count),
            Self::Week => Span::new().try_weeks(count),
            Self::Month => Span::new().try_months(count),
            Self::Year => Span::new().try_years(count),
        };
        span.ok()
    }

    fn most_days(self) -> i64 {
        match self {
            Self::Day => 1,
            Self::Week => 7,
            Self::Month => 31,
            Self::Year => 366,
        }
    }
}

impl Repeat {
    /// The first day of the series that begins on `first` which is later than both that and
    /// `after`. Gives `None` beyond the end of the calendar.
    pub fn next(self, first: Date, after: Date) -> Option<Date> {
        let count = i64::from(self.count.get());
        let days = first.duration_until(after).as_hours() / 24;
        let mut round = (days / (count * self.unit.most_days())).max(1);
        loop {
            let day = first.checked_add(self.unit.times(round * count)?).ok()?;
            if day > after {
                return Some(day);
            }
            round += 1;
        }
    }

    /// As in `every week` and `every 2 weeks`.
    pub fn phrase(self) -> String {
        match self.count.get() {
            1 => format!("every {}", self.unit.word()),
            count => format!("every {count} {}s", self.unit.word()),
        }
    }
}

impl fmt::Display for Repeat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.count, self.unit.symbol())
    }
}

impl FromStr for Repeat {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let with_unit = |unit: CalendarUnit| {
            Some(Self { count: text.strip_suffix(unit.symbol())?.parse().ok()?, unit })
        };
        CalendarUnit::ALL.into_iter().find_map(with_unit).ok_or("not like 1d, 2w, 3mo or 1y")
    }
}

impl TryFrom<String> for Repeat {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Repeat> for String {
    fn from(repeat: Repeat) -> Self {
        repeat.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_day_keeps_to_the_series_and_skips_those_that_were_missed() {
        let cases = [
            ("1w", "2026-03-04", "2026-03-04", "2026-03-11"),
            ("1w", "2026-03-04", "2026-03-26", "2026-04-01"),
            ("3d", "2026-03-04", "2026-03-07", "2026-03-10"),
            ("1mo", "2026-01-31", "2026-01-31", "2026-02-28"),
            ("1mo", "2026-01-31", "2026-02-28", "2026-03-31"),
            ("1y", "2024-02-29", "2027-02-28", "2028-02-29"),
            ("1d", "0001-01-01", "2026-03-04", "2026-03-05"),
        ];
        for (repeat, first, after, next) in cases {
            let repeat: Repeat = repeat.parse().unwrap();
            let found = repeat.next(first.parse().unwrap(), after.parse().unwrap());
            assert_eq!(found.unwrap().to_string(), next);
        }
        let longest: Repeat = "65535y".parse().unwrap();
        assert_eq!(longest.next(Date::ZERO, Date::ZERO), None);
    }
}
