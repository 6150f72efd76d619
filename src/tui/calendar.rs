//! Days and times as the user would say them.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

use crate::api::{days_between, now_text, short_date};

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
        match days_between(self.today, day) {
            0 => "Today".to_owned(),
            -1 => "Yesterday".to_owned(),
            _ if day.year() == self.today.year() => day.strftime("%A %-d %B").to_string(),
            _ => day.strftime("%A %-d %B %Y").to_string(),
        }
    }

    /// A due date, in as few letters as leave no doubt.
    pub fn short_date(&self, day: Date) -> String {
        short_date(day, self.today)
    }

    /// The present time of day on this day, as a query's field `now` has it.
    pub fn now(&self) -> Option<String> {
        let time = self.zone.to_datetime(Timestamp::now()).time();
        self.zone.to_zoned_datetime(self.today.to_datetime(time)).ok().map(|now| now_text(&now))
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
