//! How the work has gone over some days, and who has taken part.

use jiff::ZonedDateTime;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::dates::now_text;
use crate::entry::AuthorId;

/// Asks for figures on the tasks that this profile is in.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct StatsQuery {
    /// Counts only this room and the tasks below it. With `None` or the lobby, all are counted.
    pub room: Option<String>,
    /// How many days to look at, up to and with today. It is 28 by default, and at most 3660.
    pub days: Option<u16>,
    /// The time of whoever asks, as in [`TaskQuery::now`](crate::api::TaskQuery::now).
    pub now: Option<String>,
}

impl StatsQuery {
    /// Asks about `room`, or else all, by the clock and the zone of this process.
    pub fn of(room: Option<String>) -> Self {
        Self { room, days: None, now: Some(now_text(&ZonedDateTime::now())) }
    }
}

/// Figures for some days. A task that was opened again counts as never having been closed.
///
/// Its JSON is what `taskchat stats --json` prints.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stats {
    /// What the room that was counted is called, if it was not all.
    pub title: Option<String>,
    /// How many tasks are neither done nor dropped now.
    pub open: usize,
    /// How many are done or dropped, whenever that was.
    pub closed: usize,
    /// How many of the open ones were due before today.
    pub overdue: usize,
    /// Each of the days, the oldest first.
    pub days: Vec<DayStats>,
    /// How long the tasks took that were done in those days, if there are any.
    pub time_to_done: Option<TimeToDone>,
    /// Those who take part, the most active first.
    pub people: Vec<PersonStats>,
}

/// What happened to the tasks on one day.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DayStats {
    pub(crate) date: Date,
    /// How many were made on it.
    pub created: usize,
    /// How many were done or dropped on it.
    pub closed: usize,
    /// How many were open at its end.
    pub open: usize,
}

impl DayStats {
    /// The day, as an ISO date such as `2026-03-04`.
    pub fn date(&self) -> String {
        self.date.to_string()
    }
}

/// The time from making a task until it is done, in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TimeToDone {
    /// How many tasks were done.
    pub tasks: usize,
    /// Half of them took no longer than this.
    pub median: u64,
    /// Nine in ten took no longer than this.
    pub p90: u64,
}

/// What one person has done in those days.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PersonStats {
    /// Their key.
    pub key: AuthorId,
    /// Their label.
    pub label: String,
    /// How they take part at present.
    pub badge: Badge,
    /// How many messages and changes they wrote on each of the days.
    pub activity: Vec<usize>,
    /// How many of their tasks were done.
    pub done: usize,
    /// How many of their tasks are open now.
    pub open: usize,
}

/// How someone takes part. The first of these that applies is theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Badge {
    /// They came in the last seven days.
    New,
    /// They have written nothing in the last seven days.
    Quiet,
    /// They have written on four or more of the last fourteen days.
    Regular,
    /// They have written on fewer.
    Occasional,
}

impl Badge {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Quiet => "quiet",
            Self::Regular => "regular",
            Self::Occasional => "occasional",
        }
    }
}
