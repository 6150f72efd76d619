//! Days and times as the user would say them.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

/// The user's time zone, and what day it is there.
#[derive(Clone, Debug)]
pub struct Calendar {
    pub zone: TimeZone,
    pub today: Date,
}

impl Calendar {
    pub fn at(now: Timestamp, zone: TimeZone) -> Self {
        Self { today: zone.to_datetime(now).date(), zone }
    }

    /// When today ends, unless the calendar does.
    pub fn midnight(&self) -> Option<Timestamp> {
        self.zone.to_timestamp(self.today.tomorrow().ok()?.into()).ok()
    }

    /// What stands above the messages of `day`.
    pub fn heading(&self, day: Date) -> String {
        match self.days_until(day) {
            0 => "Today".to_owned(),
            -1 => "Yesterday".to_owned(),
            _ if day.year() == self.today.year() => day.strftime("%A %-d %B").to_string(),
            _ => day.strftime("%A %-d %B %Y").to_string(),
        }
    }

    /// A due date, in as few letters as leave no doubt.
    pub fn short_date(&self, day: Date) -> String {
        match self.days_until(day) {
            -1 => "yesterday".to_owned(),
            0 => "today".to_owned(),
            1 => "tomorrow".to_owned(),
            2..=6 => day.strftime("%a").to_string(),
            _ if day.year() == self.today.year() => day.strftime("%-d %b").to_string(),
            _ => day.strftime("%-d %b %Y").to_string(),
        }
    }

    fn days_until(&self, day: Date) -> i64 {
        self.today.duration_until(day).as_hours() / 24
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn near_days_have_names_and_far_ones_dates() {
        let friday = Calendar { zone: TimeZone::UTC, today: date(2026, 12, 18) };
        let days = [(12, 11), (12, 17), (12, 18), (12, 19), (12, 24), (12, 25)];
        let said = days.map(|(month, day)| friday.short_date(date(2026, month, day)));
        assert_eq!(said, ["11 Dec", "yesterday", "today", "tomorrow", "Thu", "25 Dec"]);
        assert_eq!(friday.short_date(date(2027, 3, 4)), "4 Mar 2027");
        assert_eq!(friday.heading(date(2026, 12, 16)), "Wednesday 16 December");
        assert_eq!(friday.heading(Date::MIN), "Monday 1 January -9999");
    }
}
